#include "engine/step_solver.hpp"
#include "multigrid/chain_solver.hpp"

namespace fracheat::detail {
namespace {

class DirectSteps final : public StepSolver {
 public:
  DirectSteps(const Setting& setting, const Stencil& stencil)
      : chain_(stencil, setting.device),
        right_(setting.device.allocate<double>(chain_.layout().size)) {}

  [[nodiscard]] const Layout& layout() const override { return chain_.layout(); }

  void solve(std::size_t step, const SliceHistory& history, Context& context) override {
    history.right_side(step, {0, history.blocks()}, right_, {}, context.queue);
    chain_.solve({history.diagonal(step), right_, history.slice(step)}, context.queue);
  }

  void describe(Report& report) const override {
    report.iterations = 1;
    report.levels = {layout().places.size()};
  }

 private:
  ChainSolver chain_;
  std::span<double> right_;
};

}  // namespace

std::unique_ptr<StepSolver> make_direct_steps(const Setting& setting, const Stencil& stencil) {
  return std::make_unique<DirectSteps>(setting, stencil);
}

}  // namespace fracheat::detail
