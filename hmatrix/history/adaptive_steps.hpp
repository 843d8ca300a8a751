#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <fracheat/history.hpp>

#include "hmatrix/history/archive.hpp"
#include "operators/time/caputo.hpp"

namespace fracheat::detail {

/// A History whose host chooses each step as it goes.
///
/// The kernel is an ExponentialSum, and each of its modes holds the integral over all steps but the
/// latest. That one, whose parabola depends on the next value, is weighed exactly with the next.
class AdaptiveSteps {
 public:
  static constexpr int format_version = 2;

  /// Throws InvalidInput or TooLarge.
  AdaptiveSteps(const Order& order, const History::Limits& limits, std::span<const double> initial,
                double tolerance);
  explicit AdaptiveSteps(ArchiveReader& archive);
  void write(ArchiveWriter& archive) const;

  [[nodiscard]] const Order& order() const { return order_; }
  [[nodiscard]] std::size_t steps() const { return completed_; }
  [[nodiscard]] std::size_t completed() const { return completed_; }
  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] std::span<const double> latest() const { return latest_; }

  /// Throws InvalidInput unless `prepare` and `commit` may be called for this time.
  void require_next(double next) const;
  History::Step prepare(double next);
  void commit(double next, std::span<const double> u);
  void mark_break() { is_break_ = true; }

 private:
  /// The discrete derivative on a mesh of the latest step, if there is one, and the next.
  [[nodiscard]] Caputo near_field(double next) const;
  [[nodiscard]] std::span<double> mode(std::size_t k) {
    return std::span(modes_).subspan(k * latest_.size(), latest_.size());
  }

  Order order_;
  History::Limits limits_;
  std::vector<double> rates_;
  std::vector<double> masses_;
  std::size_t completed_ = 0;
  /// The two ends of the latest step, and whether the later one is a break.
  double time_before_ = 0;
  double time_ = 0;
  bool is_break_ = false;
  std::vector<double> latest_;
  /// What u has gained in that step.
  std::vector<double> rise_;
  /// [mode][value], as they stand at its beginning.
  std::vector<double> modes_;
  std::vector<double> terms_;
};

}  // namespace fracheat::detail
