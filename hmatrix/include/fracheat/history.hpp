#pragma once

/// @file
/// The fractional derivative alone, for a host with its own time loop.

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <fracheat/time.hpp>

namespace fracheat {

/// The memory of a fractional derivative, for a host with a time loop and a solver of its own.
/// On a given mesh, the loop is:
///
///     for (std::size_t m = 1; m <= history.steps(); ++m) {
///       const History::Step step = history.prepare(m);
///       // Solve for u, with D u = step.weight * u + step.history.
///       history.commit(m, u);
///     }
///
/// A host that chooses its steps as it goes makes an adaptive() history, and calls prepare_at() and
/// commit_at() instead.
///
/// A history stores O(log steps) vectors of the size of u, and works on the calling thread alone. A
/// call that throws changes nothing. A history that was moved from can only be assigned to or
/// destroyed. Histories with the same order, time mesh and tolerance share their weights, even
/// across threads.
class History {
 public:
  /// The derivative at the next step, as `D u = weight * u + history`.
  struct Step {
    /// The time at the end of the step.
    double time;
    /// The factor of the unknown u at that time.
    double weight;
    /// The contribution of the past, with a value for each unknown. The History owns it, and it is
    /// valid until the next call that prepares or commits.
    std::span<const double> history;
  };

  /// What an adaptive History must know in advance.
  struct Limits {
    /// The initial time.
    double start = 0;
    /// The final time.
    double end = 0;
    /// The shortest step allowed. Only the step that reaches the end may be shorter.
    double shortest = 0;
    /// The discretisation of the derivative.
    Scheme scheme = Scheme::l1;
  };

  /// Makes a history on a given time mesh, starting from `initial`. It copies its arguments. Each
  /// weight of the scheme is accurate to a relative `tolerance`. Throws InvalidInput or TooLarge.
  History(const Order& order, const Time& time, std::span<const double> initial,
          double tolerance = 1e-9);
  /// Makes a history for steps that the host chooses as it goes. It stores O(log((end - start) /
  /// shortest)) vectors of the size of u.
  [[nodiscard]] static History adaptive(const Order& order, const Limits& limits,
                                        std::span<const double> initial, double tolerance = 1e-9);
  /// Takes over another history.
  History(History&&) noexcept;
  /// Takes over another history.
  History& operator=(History&&) noexcept;
  ~History();

  /// The length of u.
  [[nodiscard]] std::size_t size() const noexcept;
  /// The number of steps in the mesh. For an adaptive history, it is the number so far.
  [[nodiscard]] std::size_t steps() const noexcept;
  /// The number of steps that have been committed.
  [[nodiscard]] std::size_t completed() const noexcept;
  /// The time of the last committed step, or the start if there is none.
  [[nodiscard]] double time() const noexcept;
  /// The value of u at time(). The History owns it, and it is valid until the next commit.
  [[nodiscard]] std::span<const double> latest() const noexcept;

  /// Gives the derivative at the next step. It may be called again for the same step. Throws
  /// InvalidInput unless `step` is `completed() + 1`.
  [[nodiscard]] Step prepare(std::size_t step);
  /// Records a copy of the solution of the next step. Throws InvalidInput for a step out of order,
  /// a wrong size, or a value that is not finite.
  void commit(std::size_t step, std::span<const double> u);

  /// Gives the derivative for a step that ends at the time `next`, in an adaptive history.
  /// Preparing changes nothing, so to reject a step, prepare another. Throws InvalidInput for a
  /// time that the Limits do not allow.
  [[nodiscard]] Step prepare_at(double next);
  /// Records the solution at the time `next`, in an adaptive history. Throws as prepare_at() does.
  void commit_at(double next, std::span<const double> u);
  /// Tells an adaptive history that the data jump or have a kink at time(), so that the L2 scheme
  /// fits no parabola across it.
  void mark_break();

  /// Returns a checkpoint for restore(), with a format version and a checksum. It holds only the
  /// committed steps.
  [[nodiscard]] std::vector<std::byte> save() const;
  /// Makes a history that continues exactly as the saved one would have. Throws InvalidInput for
  /// bytes that are damaged or of a later format.
  [[nodiscard]] static History restore(std::span<const std::byte> saved);

 private:
  class Implementation;
  explicit History(std::unique_ptr<Implementation> implementation) noexcept;

  std::unique_ptr<Implementation> implementation_;
};

/// Differentiates series that are sampled at increasing times, in O(samples log samples) work. Both
/// `values` and the result are indexed `[time][series]`. The result is 0 at the first time. Throws
/// InvalidInput.
[[nodiscard]] std::vector<double> caputo_derivative(const Order& order,
                                                    std::span<const double> times,
                                                    std::span<const double> values,
                                                    Scheme scheme = Scheme::l1);

}  // namespace fracheat
