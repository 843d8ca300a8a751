#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/methods/step_solver.hpp"
#include "support/memory.hpp"

namespace fracheat::detail {
namespace {

/// Forward substitution through the H-matrix over whole slices. The steps of a leaf are solved
/// while other threads prepare the history of the next.
class March final : public Integrator {
 public:
  March(const SolverContext& solver, const Domain& domain, MatrixProblem::Solve hosts_solve)
      : solver_(solver),
        tree_(solver.caputo.steps()),
        steps_(solver, domain, std::move(hosts_solve)),
        recorder_(solver.caputo, solver.options.output_times,
                  domain.indices_of_nodes(layout(), solver.phase("packing"))),
        history_(solver.hmatrix(SliceHistory::delay), layout().size, solver.device,
                 layout().ghosts),
        start_(solver.host_graph()),
        near_graph_(solver.kernel_graph()),
        leaf_graph_(solver.kernel_graph()),
        end_(solver.host_graph()) {
    const Phase phase = solver.phase("building graphs");
    const std::size_t points = layout().size > 4 * tile_points ? tile_points : tile_points / 4;
    const std::size_t tile_blocks = divide_up(solver.tiles(points).most, SliceHistory::block_size);
    for (std::size_t first = 0; first < history_.blocks(); first += tile_blocks) {
      tiles_.push_back({first, std::min(first + tile_blocks, history_.blocks())});
      start_.add({"start", 0, tiles_.size() - 1}, {}, {},
                 [this, tile = tiles_.back()](TaskContext&) { start(tile); });
    }
    build_graphs();
  }

  [[nodiscard]] const Layout& layout() const override { return steps_.layout(); }
  [[nodiscard]] std::weak_ptr<SpatialSolver> spatial_solver() const override {
    return steps_.spatial_solver();
  }
  [[nodiscard]] const Recorder& recorder() const override { return recorder_; }

  void solve(const Job& job) override {
    job_ = &job;
    steps_.begin(job);
    job.context.steps = tree_.rows(0);
    solver_.device.touch_new_fields(job.out, Phase(job.context, "first touch"));
    start_.run(job.context);
    for (leaf_ = 0; leaf_ < tree_.leaves(); ++leaf_) {
      job.context.steps = tree_.rows(leaf_);
      if (near_graph_.size() > 0) near_graph_.run(job.context);
      leaf_graph_.run(job.context);
      const std::size_t done = tree_.rows(leaf_).end - 1;
      solver_.announce({static_cast<double>(done) / static_cast<double>(tree_.steps()), done, 0});
    }
    end_.run(job.context);

    job.report.method = Method::march;
    job.report.tasks = near_graph_.size() + leaf_graph_.size();
    job.report.hmatrix = {history_.matrix().bytes(), history_.matrix().max_rank};
    steps_.describe();
  }

 private:
  static constexpr std::size_t tile_points = 1024;

  /// The near history and the recording read the slices of the leaf before, which the far history
  /// then overwrites. Only the near history holds up the spatial solves. For large slices, all
  /// threads share it in a graph of its own. For smaller ones the calling thread does it, so that
  /// the solves find the data in its cache, and each tile of the far history starts as soon as it
  /// can.
  void build_graphs() {
    const auto near_history = [this](Range tile) {
      return [this, tile](TaskContext& context) {
        history_.subtract_behind(leaf_, tile, context.queue);
      };
    };
    std::vector<Datum> old_slices(tiles_.size());
    const std::size_t width = solver_.tiles(4 * tile_points).most / SliceHistory::block_size;
    if (history_.blocks() <= width) {
      for (std::size_t t = 0; t < tiles_.size(); ++t)
        leaf_graph_.add_for_caller({"near history", 0, t}, {&old_slices[t]},
                                   near_history(tiles_[t]));
    } else {
      for (std::size_t t = 0; t * width < history_.blocks(); ++t) {
        near_graph_.add({"near history", 0, t}, {}, {},
                        near_history(nth_part(t, width, history_.blocks())));
      }
    }
    leaf_graph_.add_for_caller({"spatial solves"}, {},
                               [this](TaskContext& context) { solve_steps(context); });
    add_recording(leaf_graph_, old_slices);
    for (std::size_t t = 0; t < tiles_.size(); ++t) {
      leaf_graph_.add({"far history", 0, t}, {}, {&old_slices[t]}, [this, t](TaskContext& context) {
        if (leaf_ + 1 == tree_.leaves()) return;
        history_.look_ahead(leaf_, tiles_[t], context.queue);
        add_forcing(leaf_ + 1, tiles_[t]);
      });
    }
    add_recording(end_, {});
  }

  /// `slices` has a datum for each tile, or none.
  void add_recording(TaskGraph& graph, std::span<Datum> slices) {
    const std::size_t width = NodeSum::block_size;
    std::vector<std::vector<Datum*>> reads(divide_up(recorder_.nodes(), width));
    const std::size_t tile_size = tiles_.empty() ? 1 : history_.indices(tiles_.front()).size();
    solver_.phase("building graphs").loop(slices.empty() ? 0 : reads.size(), 4, [&](Range some) {
      for (std::size_t t = some.first; t < some.end; ++t) {
        const Range indices = recorder_.indices_read(nth_part(t, width, recorder_.nodes()));
        for (auto tile = indices.first / tile_size; tile * tile_size < indices.end; ++tile)
          reads[t].push_back(&slices[tile]);
      }
    });
    for (std::size_t t = 0; t < reads.size(); ++t) {
      graph.add(
          {"record", 0, t}, reads[t], {},
          [this, nodes = nth_part(t, width, recorder_.nodes())](TaskContext&) { record(nodes); });
    }
  }

  void start(Range tile) {
    history_.clear(tile);
    const Range indices = history_.indices(tile);
    std::copy_n(&job_->initial[indices.first], indices.size(), &history_.slice(0)[indices.first]);
    add_forcing(0, tile);
  }

  void add_forcing(std::size_t leaf, Range tile) {
    if (job_->forcing == nullptr || steps_.adds_forcing()) return;
    constexpr std::size_t at_once = 1024;
    const Scratch values(leaf_size * at_once);
    const Range steps = tree_.rows(leaf);
    const Range all = history_.indices(tile);
    for (std::size_t first = all.first; first < all.end; first += at_once) {
      const Range indices{first, std::min(first + at_once, all.end)};
      isolate([&] { job_->forcing->sample(steps, indices, values); });
      for (std::size_t m = 0; m < steps.size(); ++m) {
        double* slice = &history_.slice(steps.first + m)[first];
        for (std::size_t i = 0; i < indices.size(); ++i) slice[i] += values[m * indices.size() + i];
      }
    }
  }

  void solve_steps(TaskContext& context) {
    const Range steps = tree_.rows(leaf_);
    for (std::size_t step = steps.first; step < steps.end; ++step)
      steps_.solve(step, history_, context);

    // A value that is not finite spoils every later step, so the last one tells. Zero times such a
    // value is NaN, and a sum needs no branch.
    const Phase phase(context, "spatial solves");
    const auto is_finite = [&](std::size_t step) {
      const double* u = history_.slice(step).data();
      const auto poison = [=](Range some) {
        return std::transform_reduce(u + some.first, u + some.end, 0.0, std::plus(),
                                     [](double x) { return x * 0; });
      };
      return reduce(layout().size, phase, 0.0, poison, std::plus()) == 0;
    };
    if (is_finite(steps.end - 1)) return;
    std::size_t step = steps.first;
    while (is_finite(step)) ++step;
    throw BlowUp(solver_.caputo.mesh().time(step));
  }

  void record(Range nodes) const {
    if (leaf_ == 0) return;
    const std::function source = [&](std::size_t step) {
      return Recorder::Source{history_.slice(step).data(), 1};
    };
    recorder_.record(tree_.rows(leaf_ - 1), nodes, source, job_->probes);
    recorder_.record(tree_.rows(leaf_ - 1), nodes, source, job_->out);
  }

  SolverContext solver_;
  ClusterTree tree_;
  StepSolver steps_;
  Recorder recorder_;
  SliceHistory history_;
  /// Ranges of the history's blocks.
  std::vector<Range> tiles_;
  TaskGraph start_;
  TaskGraph near_graph_;
  TaskGraph leaf_graph_;
  TaskGraph end_;

  const Job* job_ = nullptr;
  std::size_t leaf_ = 0;
};

}  // namespace

std::unique_ptr<Integrator> make_march(const SolverContext& solver, const Domain& domain,
                                       MatrixProblem::Solve hosts_solve) {
  return std::make_unique<March>(solver, domain, std::move(hosts_solve));
}

}  // namespace fracheat::detail
