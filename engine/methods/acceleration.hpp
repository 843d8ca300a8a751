#pragma once

#include <span>

#include "engine/methods/integrator.hpp"
#include "multigrid/kernels/krylov.hpp"

namespace fracheat::detail {

/// A KrylovSpace on all threads and ranks.
class Acceleration {
 public:
  Acceleration(const SolverContext& solver, Correction e)
      : ranks_(&solver.ranks),
        space_(e, solver.device),
        products_(solver.kernel_graph()),
        step_(solver.kernel_graph()) {
    const std::size_t width =
        solver.tiles(16384).of(space_.blocks() * KrylovSpace::block_size) / KrylovSpace::block_size;
    for (std::size_t t = 0; t * width < space_.blocks(); ++t) {
      const Range blocks = nth_part(t, width, space_.blocks());
      products_.add({"gmres products", 0, t}, {}, {}, [this, blocks](TaskContext& context) {
        space_.multiply(blocks, context.queue);
      });
      step_.add({"gmres step", 0, t}, {}, {}, [this, blocks](TaskContext& context) {
        space_.advance(blocks, unit_, u_, context.queue);
      });
    }
  }
  Acceleration(const Acceleration&) = delete;
  Acceleration& operator=(const Acceleration&) = delete;

  [[nodiscard]] std::size_t tasks() const noexcept { return products_.size() + step_.size(); }
  void restart() noexcept { space_.restart(); }

  /// Improves u by the correction, which counts in `unit`. The norms are this rank's.
  Norms advance(double unit, std::span<double> u, TaskContext& context) {
    if (unit != unit_) restart();
    unit_ = unit;
    u_ = u;
    if (space_.has_steps()) products_.run(context);
    space_.choose(*ranks_);
    step_.run(context);
    return space_.norms();
  }

 private:
  const Ranks* ranks_;
  KrylovSpace space_;
  TaskGraph products_;
  TaskGraph step_;
  double unit_ = 1;
  std::span<double> u_;
};

}  // namespace fracheat::detail
