#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <fracheat/time.hpp>

namespace fracheat {

/// The memory of a fractional derivative, for a host with a time loop and a solver of its own:
///
///     for (std::size_t m = 1; m <= history.steps(); ++m) {
///       const History::Step step = history.prepare(m);
///       // Solve for u, with D u = step.weight * u + step.history.
///       history.commit(m, u);
///     }
///
/// A host that chooses its steps as it goes makes an adaptive() one, and names times instead.
///
/// It keeps O(log steps) vectors of the size of u, and works on the calling thread alone. A call
/// that throws changes nothing. One that was moved from can only be assigned to or destroyed.
/// All with the same order, time and tolerance share their weights, whichever threads they are on.
class History {
 public:
  struct Step {
    double time;
    double weight;
    /// Owned by the History, and valid until it prepares or commits again.
    std::span<const double> history;
  };

  /// All that an adaptive History must know beforehand.
  struct Limits {
    double start = 0;
    double end = 0;
    /// No step may be shorter, but for the one that reaches the end.
    double shortest = 0;
    Scheme scheme = Scheme::l1;
  };

  /// Copies its arguments. Each weight of the scheme is kept to a relative `tolerance`.
  /// Throws InvalidInput or TooLarge.
  History(const Order& order, const Time& time, std::span<const double> initial,
          double tolerance = 1e-9);
  /// The same for steps that the host chooses. It keeps O(log((end - start) / shortest)) vectors.
  [[nodiscard]] static History adaptive(const Order& order, const Limits& limits,
                                        std::span<const double> initial, double tolerance = 1e-9);
  History(History&&) noexcept;
  History& operator=(History&&) noexcept;
  ~History();

  /// The length of u.
  [[nodiscard]] std::size_t size() const noexcept;
  /// Of the mesh. If it is adaptive, those so far.
  [[nodiscard]] std::size_t steps() const noexcept;
  /// The number of steps that have been committed.
  [[nodiscard]] std::size_t completed() const noexcept;
  /// The time of the last of them, or the start.
  [[nodiscard]] double time() const noexcept;
  /// The u at that time. Owned by the History, until the next commit.
  [[nodiscard]] std::span<const double> latest() const noexcept;

  /// May be called again for the same step. Throws InvalidInput unless step = completed() + 1.
  [[nodiscard]] Step prepare(std::size_t step);
  /// Copies u. Throws InvalidInput for a step out of order, a wrong size or a value not finite.
  void commit(std::size_t step, std::span<const double> u);

  /// For an adaptive History, in place of those two. Preparing changes nothing, so to reject a
  /// step, prepare another. Both throw InvalidInput for a time outside the limits.
  [[nodiscard]] Step prepare_at(double next);
  void commit_at(double next, std::span<const double> u);
  /// Tells an adaptive History that the data jump or kink at time(), so that L2 bends no parabola
  /// across it.
  void mark_break();

  /// A copy of all that restore needs, with a format version and a checksum. It holds only the
  /// committed steps.
  [[nodiscard]] std::vector<std::byte> save() const;
  /// A History that goes on exactly as the saved one would have.
  /// Throws InvalidInput for bytes that are damaged or of a later format.
  [[nodiscard]] static History restore(std::span<const std::byte> saved);

 private:
  class Implementation;
  explicit History(std::unique_ptr<Implementation> implementation) noexcept;

  std::unique_ptr<Implementation> implementation_;
};

/// The derivative of series sampled at increasing times, in O(samples log samples) work.
/// Both `values` and the result are [time][series]; the result is 0 at the first time.
/// Throws InvalidInput.
[[nodiscard]] std::vector<double> caputo_derivative(const Order& order,
                                                    std::span<const double> times,
                                                    std::span<const double> values,
                                                    Scheme scheme = Scheme::l1);

}  // namespace fracheat
