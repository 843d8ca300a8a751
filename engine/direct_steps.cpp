#include "engine/step_solver.hpp"
#include "multigrid/chain_solver.hpp"

namespace fracheat::detail {
namespace {

class DirectSteps final : public StepSolver {
 public:
  DirectSteps(const Setting& setting, const Stencil& stencil) : chain_(stencil, setting.device) {}

  [[nodiscard]] const Layout& layout() const override { return chain_.layout(); }

  void solve(std::size_t step, const SliceHistory& history, Context& context) override {
    const std::span<double> u = history.slice(step);
    chain_.solve({history.diagonal(step), u, u}, context.queue, history.recent(step));
  }

  void describe(Report& report) const override {
    report.iterations = 1;
    report.levels = {layout().places.size()};
  }

 private:
  ChainSolver chain_;
};

}  // namespace

std::unique_ptr<StepSolver> make_direct_steps(const Setting& setting, const Stencil& stencil) {
  return std::make_unique<DirectSteps>(setting, stencil);
}

}  // namespace fracheat::detail
