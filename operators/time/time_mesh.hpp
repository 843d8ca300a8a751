#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/time.hpp>

#include "support/buffer.hpp"

namespace fracheat::detail {

/// The times t_0 < t_1 < ... < t_M. Step m leads from t_{m-1} to t_m.
///
/// Graded times are held as offsets from the start: a start other than 0 would swallow the first
/// steps, which can be as short as 1e-200 of the whole.
class TimeMesh {
 public:
  /// Throws InvalidInput or TooLarge.
  TimeMesh(const Time& time, const Order& order, const ForRanges& for_ranges = serially);

  /// Checks `time` without building its mesh, and returns M.
  static std::size_t count_steps(const Time& time);

  [[nodiscard]] std::size_t steps() const noexcept { return offsets_.size() - 1; }
  /// t_later - t_earlier.
  [[nodiscard]] double between(std::size_t earlier, std::size_t later) const noexcept {
    return offsets_[later] - offsets_[earlier];
  }
  /// tau_m.
  [[nodiscard]] double step(std::size_t m) const noexcept { return between(m - 1, m); }
  /// t_m, rounded.
  [[nodiscard]] double time(std::size_t m) const noexcept {
    return m == steps() ? end_ : origin_ + offsets_[m];
  }
  [[nodiscard]] std::vector<double> times() const;
  /// time - t_m.
  [[nodiscard]] double since(std::size_t m, double time) const noexcept {
    return (time - origin_) - offsets_[m];
  }
  /// The step that ends at `time` or contains it; 0 for the initial time.
  [[nodiscard]] std::size_t step_at(double time) const noexcept;

  /// Set where the grading had to be capped, or the first times round to the start.
  [[nodiscard]] const std::optional<std::string>& note() const noexcept { return note_; }

 private:
  double origin_ = 0;
  double end_ = 0;
  Buffer<double> offsets_;
  std::optional<std::string> note_;
};

}  // namespace fracheat::detail
