#pragma once

#include <memory>
#include <vector>

#include "engine/integrator.hpp"
#include "multigrid/slice_cycle.hpp"

namespace fracheat::detail {

/// Points in a tile of a slice: a task of less would cost more than it gains.
inline constexpr std::size_t slice_tile_points = 16384;

/// One iteration on the equation of a step.
class SliceIteration {
 public:
  SliceIteration() = default;
  SliceIteration(const SliceIteration&) = delete;
  SliceIteration& operator=(const SliceIteration&) = delete;
  virtual ~SliceIteration() = default;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  [[nodiscard]] virtual double slowest_rate() const = 0;
  /// Whether its error where u is tiny can be as large as elsewhere, and so needs polishing.
  [[nodiscard]] virtual bool spreads_errors() const { return true; }
  virtual void clear() {}
  virtual Sizes improve(const SliceEquation& equation, Context& context) = 0;
  /// Adds its levels and tasks.
  virtual void describe(Report& report) const = 0;
};

/// A multigrid cycle as a task graph or, in one dimension, a direct Newton step.
std::unique_ptr<SliceIteration> make_slice_iteration(const Setting& setting,
                                                     const Stencil& stencil);

}  // namespace fracheat::detail
