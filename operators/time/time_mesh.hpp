#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fracheat/grid.hpp>
#include <fracheat/time.hpp>

#include "support/buffer.hpp"

namespace fracheat::detail {

/// Throws InvalidInput for an Order that was never set, and so has no terms.
void require_order(const Order& order);

/// The largest order decides how singular a solution is, and how fast a scheme converges.
double largest_order(const Order& order);

/// The first and the last time.
Interval span_of(const Time& time);

/// How far from a break the data are sampled, to be sure of being on the right side of it. A break
/// that a host has computed can miss the jump by a few roundings.
double margin_at(double time);

/// The times t_0 < t_1 < ... < t_M. Step m leads from t_{m-1} to t_m.
///
/// Graded times are held as offsets from the start: a start other than 0 would swallow the first
/// steps, which can be as short as 1e-200 of the whole. For the same reason, the times of a chosen
/// mesh are each the sum of two numbers, as steps are as short again after each break.
class TimeMesh {
 public:
  struct Node {
    double time = 0;
    /// What `time` has lost to rounding.
    double remainder = 0;
    /// Whether the data may jump or kink here.
    bool is_break = false;

    /// origin + offset, exactly.
    static Node at(double origin, double offset) noexcept;
    [[nodiscard]] double since(const Node& earlier) const noexcept {
      return (time - earlier.time) + (remainder - earlier.remainder);
    }
  };

  /// Throws InvalidInput or TooLarge.
  TimeMesh(const Time& time, const Order& order, const ForRanges& for_ranges = serially);
  /// The nodes must increase.
  explicit TimeMesh(std::span<const Node> nodes);

  /// Checks `time` without building its mesh, and returns M. It refuses an accuracy.
  static std::size_t count_steps(const Time& time);
  /// The same, but with an accuracy it returns nothing.
  static std::optional<std::size_t> check(const Time& time);

  [[nodiscard]] std::size_t steps() const noexcept { return offsets_.size() - 1; }
  /// t_later - t_earlier.
  [[nodiscard]] double between(std::size_t earlier, std::size_t later) const noexcept {
    const double rounded = offsets_[later] - offsets_[earlier];
    return remainders_.empty() ? rounded : rounded + (remainders_[later] - remainders_[earlier]);
  }
  /// tau_m.
  [[nodiscard]] double step(std::size_t m) const noexcept { return between(m - 1, m); }
  /// t_m, rounded.
  [[nodiscard]] double time(std::size_t m) const noexcept {
    return m == steps() ? end_ : origin_ + offsets_[m];
  }
  [[nodiscard]] std::vector<double> times() const;
  /// The time at which step m takes its data: t_m, but on the step's own side of any break.
  [[nodiscard]] double data_time(std::size_t m) const noexcept {
    return data_times_.empty() ? time(m) : data_times_[m];
  }
  /// Those of the steps from 1 on.
  [[nodiscard]] std::vector<double> data_times() const;
  [[nodiscard]] bool is_break(std::size_t m) const noexcept {
    return !are_breaks_.empty() && are_breaks_[m] != 0;
  }
  /// time - t_m.
  [[nodiscard]] double since(std::size_t m, double time) const noexcept {
    return (time - origin_) - offsets_[m] - (remainders_.empty() ? 0 : remainders_[m]);
  }
  /// The step that ends at `time` or contains it; 0 for the initial time.
  [[nodiscard]] std::size_t step_at(double time) const noexcept;

  /// The same steps, stretched so that each of some increasing times, the start and the end among
  /// them, comes to lie on its counterpart.
  [[nodiscard]] TimeMesh moved(std::span<const double> from, std::span<const double> to) const;

  /// Set where the grading had to be capped, or the first times round to the start.
  [[nodiscard]] const std::optional<std::string>& note() const noexcept { return note_; }

 private:
  double origin_ = 0;
  double end_ = 0;
  Buffer<double> offsets_;
  /// These three are empty unless the mesh was made of Nodes.
  std::vector<double> remainders_;
  std::vector<double> data_times_;
  std::vector<char> are_breaks_;
  std::optional<std::string> note_;
};

}  // namespace fracheat::detail
