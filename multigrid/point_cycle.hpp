#pragma once

#include <span>
#include <vector>

#include "multigrid/gather.hpp"
#include "multigrid/slice_cycle.hpp"

namespace fracheat::detail {

/// The stages of a Plan with one value at each point, where the time operator is just the shift.
class PointCycle final : public SliceCycle {
 public:
  PointCycle(const Hierarchy& hierarchy, bool has_slopes, Device& device);

  [[nodiscard]] const Layout& layout() const override { return plan_.layouts[0]; }
  [[nodiscard]] std::vector<std::size_t> level_sizes() const override { return level_sizes_; }
  [[nodiscard]] double slowest_rate() const override { return slowest_rate_; }
  [[nodiscard]] std::vector<Piece> split(std::size_t tile_size) const override;

  void begin(const SliceEquation& equation) override;
  void run(const Piece& piece, Queue queue) const override;
  [[nodiscard]] Sizes sizes() const override { return largest(sizes_); }

  /// For use as the coarse levels of another cycle: fill right_side(), begin, and get the
  /// correction.
  [[nodiscard]] std::span<double> right_side() const {
    return fields_[Field{0, Field::Role::right_side}.number()];
  }
  [[nodiscard]] std::span<const double> find_correction(Queue queue) const;

 private:
  void run(std::size_t stage, Range groups, Queue queue) const;

  Plan plan_;
  std::vector<std::size_t> level_sizes_;
  double slowest_rate_;
  double fastest_rate_;
  std::vector<DeviceOperation<double>> operations_;
  /// By Field::number.
  std::vector<std::span<double>> fields_;
  std::span<Sizes> sizes_;
  double shift_ = 0;
  double dead_rate_ = 0;
};

}  // namespace fracheat::detail
