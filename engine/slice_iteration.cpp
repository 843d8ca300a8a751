#include "engine/slice_iteration.hpp"

#include <algorithm>
#include <cmath>

#include "multigrid/chain_solver.hpp"

namespace fracheat::detail {
namespace {

class ChainIteration final : public SliceIteration {
 public:
  ChainIteration(const Setting& setting, const Stencil& stencil)
      : chain_(stencil, setting.device), before_(chain_.layout().size) {}

  [[nodiscard]] const Layout& layout() const override { return chain_.layout(); }
  [[nodiscard]] double slowest_rate() const override { return 0; }
  [[nodiscard]] bool spreads_errors() const override { return false; }
  void describe(Report& report) const override { report.levels = {layout().places.size()}; }

  Sizes improve(const SliceEquation& equation, Context& context) override {
    std::ranges::copy(equation.u, before_.begin());
    chain_.solve(equation, context.queue);
    Sizes sizes;
    for (std::size_t i = 0; i < before_.size(); ++i) {
      sizes = {larger(sizes.correction, std::abs(equation.u[i] - before_[i])),
               larger(sizes.solution, std::abs(equation.u[i]))};
    }
    return sizes;
  }

 private:
  ChainSolver chain_;
  std::vector<double> before_;
};

class CycleIteration final : public SliceIteration {
 public:
  CycleIteration(const Setting& setting, const Stencil& stencil)
      : cycle_(make_slice_cycle(stencil, setting.caputo.diagonal_range().first,
                                setting.is_nonlinear, setting.device)),
        pieces_(cycle_->split(setting.tile(slice_tile_points))),
        graph_(setting.kernel_graph()) {
    // Successive stages that have one tile each run as one task.
    const auto is_alone = [&](std::size_t p) {
      return (p == 0 || pieces_[p - 1].stage != pieces_[p].stage) &&
             (p + 1 == pieces_.size() || pieces_[p + 1].stage != pieces_[p].stage);
    };
    std::vector<Datum> data(count_data(pieces_));
    for (std::size_t first = 0, end = 1; first < pieces_.size(); first = end++) {
      while (end < pieces_.size() && is_alone(first) && is_alone(end)) ++end;
      add_task(std::span(pieces_).subspan(first, end - first), data);
    }
  }

  [[nodiscard]] const Layout& layout() const override { return cycle_->layout(); }
  [[nodiscard]] double slowest_rate() const override { return cycle_->slowest_rate(); }
  void clear() override { cycle_->clear(); }

  void describe(Report& report) const override {
    report.levels = cycle_->level_sizes();
    report.tasks += graph_.size();
  }

  Sizes improve(const SliceEquation& equation, Context& context) override {
    cycle_->begin(equation);
    graph_.run(context);
    return cycle_->sizes();
  }

 private:
  void add_task(std::span<const Piece> run, std::vector<Datum>& data) {
    std::vector<Datum*> reads;
    std::vector<Datum*> writes;
    for (const Piece& piece : run) {
      for (const std::size_t datum : piece.reads) reads.push_back(&data[datum]);
      writes.push_back(&data[piece.writes]);
    }
    graph_.add({run.size() > 1 ? "small levels" : run[0].name, run[0].level, run[0].tile}, reads,
               writes, [this, run](Context& context) {
                 for (const Piece& piece : run) cycle_->run(piece, context.queue);
               });
  }

  std::unique_ptr<SliceCycle> cycle_;
  std::vector<Piece> pieces_;
  TaskGraph graph_;
};

}  // namespace

std::unique_ptr<SliceIteration> make_slice_iteration(const Setting& setting,
                                                     const Stencil& stencil) {
  if (stencil.lattice.dimension() == 1) return std::make_unique<ChainIteration>(setting, stencil);
  return std::make_unique<CycleIteration>(setting, stencil);
}

}  // namespace fracheat::detail
