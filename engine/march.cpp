#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/step_solver.hpp"
#include "operators/memory.hpp"

namespace fracheat::detail {
namespace {

/// Forward substitution through the H-matrix over whole slices. The steps of a leaf are solved
/// while other threads prepare the history of the next.
class March final : public Integrator {
 public:
  March(const Setting& setting, std::unique_ptr<StepSolver> solver, std::vector<int> places)
      : setting_(setting),
        tree_(setting.caputo.steps()),
        solver_(std::move(solver)),
        recorder_(setting.caputo, setting.options.output_times, std::move(places)),
        history_(HMatrix<double>::build(*setting.far_field(SliceHistory::delay), 1, setting.device,
                                        in_parallel),
                 layout().size, setting.device),
        start_(setting.host_graph()),
        near_graph_(setting.kernel_graph()),
        leaf_graph_(setting.kernel_graph()),
        end_(setting.host_graph()) {
    const std::size_t tile_blocks =
        setting.tile(tile_points / (layout().size > 4 * tile_points ? 1 : 4)) /
        SliceHistory::block_size;
    for (std::size_t first = 0; first < history_.blocks(); first += tile_blocks) {
      tiles_.push_back({first, std::min(first + tile_blocks, history_.blocks())});
      start_.add({"start", 0, tiles_.size() - 1}, {}, {},
                 [this, tile = tiles_.back()](Context& context) { start(tile, context); });
    }
    const std::size_t result = recorder_.times().size() * recorder_.nodes();
    const std::size_t part = round_up(divide_up(result, most_touches), huge_page / sizeof(double));
    for (std::size_t t = 0; t * part < result; ++t) {
      start_.add({"touch result", 0, t}, {}, {},
                 [this, values = nth_part(t, part, result)](Context&) { touch_result(values); });
    }
    build_graphs();
  }

  [[nodiscard]] const Layout& layout() const override { return solver_->layout(); }
  [[nodiscard]] const Recorder& recorder() const override { return recorder_; }

  void solve(const Job& job) override {
    job_ = &job;
    scratch_.resize(job.forcing != nullptr ? Team::slots() : 0);
    solver_->begin(job);
    job.context.steps = tree_.rows(0);
    start_.run(job.context);
    for (leaf_ = 0; leaf_ < tree_.leaves(); ++leaf_) {
      job.context.steps = tree_.rows(leaf_);
      if (near_graph_.size() > 0) near_graph_.run(job.context);
      leaf_graph_.run(job.context);
      const std::size_t done = tree_.rows(leaf_).end - 1;
      setting_.announce({static_cast<double>(done) / static_cast<double>(tree_.steps()), done, 0});
    }
    end_.run(job.context);

    job.report.method = Method::march;
    job.report.tasks = near_graph_.size() + leaf_graph_.size();
    job.report.hmatrix = {history_.matrix().bytes(), history_.matrix().max_rank};
    solver_->describe(job.report);
  }

 private:
  static constexpr std::size_t most_touches = 64;
  static constexpr std::size_t tile_points = 1024;

  /// The near history and the recording read the slices of the leaf before, which the far history
  /// then replaces. Large slices share them among all threads, in a graph of their own. Those of
  /// modest size keep the near history with the calling thread, in whose cache the solves will want
  /// it, and each tile of the far history follows as soon as it can.
  void build_graphs() {
    const auto near_history = [this](Range tile) {
      return
          [this, tile](Context& context) { history_.subtract_behind(leaf_, tile, context.queue); };
    };
    std::vector<Datum> old_slices(tiles_.size());
    const std::size_t width = setting_.tile(4 * tile_points) / SliceHistory::block_size;
    if (history_.blocks() <= width) {
      std::vector<Datum*> all;
      for (std::size_t t = 0; t < tiles_.size(); ++t) {
        all.push_back(&old_slices[t]);
        leaf_graph_.add_for_caller({"near history", 0, t}, {all[t]}, near_history(tiles_[t]));
      }
      add_recording(leaf_graph_, all);
    } else {
      for (std::size_t t = 0; t * width < history_.blocks(); ++t) {
        near_graph_.add({"near history", 0, t}, {}, {},
                        near_history(nth_part(t, width, history_.blocks())));
      }
      add_recording(near_graph_, {});
    }
    leaf_graph_.add_for_caller({"spatial solves"}, {},
                               [this](Context& context) { solve_steps(context); });
    for (std::size_t t = 0; t < tiles_.size(); ++t) {
      leaf_graph_.add({"far history", 0, t}, {}, {&old_slices[t]}, [this, t](Context& context) {
        if (leaf_ + 1 == tree_.leaves()) return;
        history_.look_ahead(leaf_, tiles_[t], context.queue);
        add_forcing(leaf_ + 1, tiles_[t], context);
      });
    }
    add_recording(end_, {});
  }

  void add_recording(TaskGraph& graph, const std::vector<Datum*>& reads) {
    for (std::size_t t = 0; t * 4 * tile_points < recorder_.nodes(); ++t) {
      const Range nodes = nth_part(t, 4 * tile_points, recorder_.nodes());
      graph.add({"record", 0, t}, reads, {}, [this, nodes](Context&) { record(nodes); });
    }
  }

  /// Faulting in the result's pages as they are written would stall one leaf in every few.
  void touch_result(Range values) const {
    for (auto i = values.first; i < values.end; i += 4096 / sizeof(double)) job_->out[i] = 0;
  }

  void start(Range tile, Context& context) {
    history_.clear(tile);
    const Range places = history_.places(tile);
    std::copy_n(&job_->initial[places.first], places.size(), &history_.slice(0)[places.first]);
    add_forcing(0, tile, context);
  }

  void add_forcing(std::size_t leaf, Range tile, Context& context) {
    if (job_->forcing == nullptr || solver_->adds_forcing()) return;
    constexpr std::size_t at_once = 1024;
    std::vector<double>& values = scratch_[context.queue.slot];
    values.resize(leaf_size * at_once);
    const Range steps = tree_.rows(leaf);
    const Range all = history_.places(tile);
    for (std::size_t first = all.first; first < all.end; first += at_once) {
      const Range places{first, std::min(first + at_once, all.end)};
      isolate([&] { job_->forcing->sample(steps, places, values); });
      for (std::size_t m = 0; m < steps.size(); ++m) {
        double* slice = &history_.slice(steps.first + m)[first];
        for (std::size_t i = 0; i < places.size(); ++i) slice[i] += values[m * places.size() + i];
      }
    }
  }

  void solve_steps(Context& context) {
    const Range steps = tree_.rows(leaf_);
    for (std::size_t step = steps.first; step < steps.end; ++step)
      solver_->solve(step, history_, context);

    // A value that is not finite spoils every later step, so the last one tells. Zero times such a
    // value is NaN, and a sum needs no branch.
    const auto is_finite = [&](std::size_t step) {
      const auto u = history_.slice(step);
      return std::transform_reduce(u.begin(), u.end(), 0.0, std::plus(),
                                   [](double x) { return x * 0; }) == 0;
    };
    if (is_finite(steps.end - 1)) return;
    std::size_t step = steps.first;
    while (is_finite(step)) ++step;
    throw BlowUp(setting_.caputo.mesh().time(step));
  }

  void record(Range nodes) const {
    if (leaf_ == 0) return;
    recorder_.record(
        tree_.rows(leaf_ - 1), nodes,
        [&](std::size_t step) {
          return Recorder::Source{history_.slice(step).data(), 1};
        },
        job_->out);
  }

  Setting setting_;
  ClusterTree tree_;
  std::unique_ptr<StepSolver> solver_;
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
  /// For each slot.
  std::vector<std::vector<double>> scratch_;
};

}  // namespace

std::unique_ptr<Integrator> make_march(const Setting& setting, std::unique_ptr<StepSolver> solver,
                                       std::vector<int> places) {
  return std::make_unique<March>(setting, std::move(solver), std::move(places));
}

std::unique_ptr<Integrator> make_march(const Setting& setting, const Stencil& stencil) {
  const bool is_direct = stencil.lattice.dimension() == 1 && !setting.is_nonlinear;
  auto solver =
      is_direct ? make_direct_steps(setting, stencil) : make_iterated_steps(setting, stencil);
  auto places = places_of_nodes(stencil, solver->layout());
  return make_march(setting, std::move(solver), std::move(places));
}

}  // namespace fracheat::detail
