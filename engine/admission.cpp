#include "engine/admission.hpp"

#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

#include "hmatrix/slice_history.hpp"
#include "multigrid/slice_cycle.hpp"
#include "operators/checks.hpp"
#include "operators/memory.hpp"
#include "operators/sampling.hpp"
#include "operators/text.hpp"

namespace fracheat::detail {
namespace {

/// Places are numbered with an int, and padding can multiply them.
constexpr double most_nodes = 1e9;

void check_cycle(const Cycle& cycle) {
  require_range("solver.pre", cycle.pre, 0, 100);
  require_range("solver.post", cycle.post, 0, 100);
  if (cycle.pre + cycle.post == 0) {
    throw InvalidInput("solver.post", "0", "1 or more where solver.pre is 0");
  }
}

void check_output_times(const std::vector<double>& times, const Time& time) {
  if (times.empty()) return;
  require_increasing("output.times", times, 1);
  const bool given = !time.nodes.empty();
  for (const double kept : {times.front(), times.back()}) {
    require_range("output.times", kept, given ? time.nodes.front() : time.start,
                  given ? time.nodes.back() : time.end);
  }
}

/// How often a cycle visits its levels, in all.
double count_visits(const Problem& problem, const Cycle& cycle) {
  const auto cells = std::ranges::max(problem.grid.axes(), {}, &Axis::cells).cells();
  const double levels = std::log2(static_cast<double>(cells)) + 1;
  if (cycle.shape == Cycle::Shape::W) return std::exp2(levels - 1);
  return cycle.shape == Cycle::Shape::F ? levels * levels / 2 : levels;
}

}  // namespace

void check_options(const Options& options, const Time& time) {
  TimeMesh::count_steps(time);
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw InvalidInput("solver.tolerance", options.tolerance, "between 0 and 1");
  }
  require_range("solver.max_iterations", options.max_iterations, 1, 1e9);
  require_range("solver.rank", options.rank, 1, 64);
  require_range("threads", options.threads, 0, 1024);
  if (options.cycle) check_cycle(*options.cycle);
  check_output_times(options.output_times, time);
  if (const auto key = option_of_wrmg(options); key && options.method == Method::march) {
    throw InvalidInput("solver.method", "march", "wrmg or auto where " + *key + " is set");
  }
}

std::optional<std::string> option_of_wrmg(const Options& options) {
  if (options.cycle) return "solver.cycle, pre or post";
  if (options.stop != Stop::error) return "solver.stop";
  if (options.guess != Guess::automatic) return "solver.guess";
  return std::nullopt;
}

double bytes_needed(const Problem& problem, const Options& options, Method method) {
  const auto steps = static_cast<double>(TimeMesh::count_steps(problem.time));
  const auto nodes = static_cast<double>(problem.grid.size());
  const double kept =
      options.output_times.empty() ? steps + 1 : static_cast<double>(options.output_times.size());
  const double levels = std::log2(steps / leaf_size + 1);
  const double slots = options.compression == Compression::nested
                           ? std::min(steps, 30 + 2 * levels)
                           : 5 * levels * std::max(options.rank, leaf_size);
  const double shared = sizeof(double) * (nodes * kept + steps * (40 + 2.5 * slots));
  if (method == Method::march)
    return shared + SliceHistory::bytes_needed(nodes, steps, slots) + 200 * nodes;

  const Boundary& b = problem.boundary;
  const bool forced = !std::ranges::all_of(
      std::array{&problem.source, &b.x_min.value, &b.x_max.value, &b.y_min.value, &b.y_max.value,
                 &b.z_min.value, &b.z_max.value},
      [](const SpaceTimeFunction* data) { return Sampler::is_zero(*data); });
  const Cycle cycle = options.cycle.value_or(Cycle{});
  const double sweeps = cycle.pre + cycle.post;
  const double grain = std::min(steps, static_cast<double>(options.grain.value_or(32))) + leaf_size;
  const double carried = (options.cycle ? 1 + 2 * sweeps : 1.5) * slots + 4 * grain;
  const double tasks = count_visits(problem, cycle) * (3 + 2 * sweeps) * steps /
                       (options.grain ? grain : std::clamp(65536 / nodes, 32.0, 2048.0));
  const double spatial = 300 * static_cast<double>(problem.grid.dimension() + 1);
  return shared +
         (nodes + 2 * group_size) *
             (sizeof(double) * ((forced ? 2 : 1) * (steps + leaf_size) + carried) + spatial) +
         700 * tasks;
}

void check_size(const Problem& problem, const Options& options) {
  if (problem.grid.dimension() == 0)
    throw InvalidInput("space.x", "missing", "a range or a list of nodes");
  const bool is_wrmg = options.method == Method::wrmg || option_of_wrmg(options);
  require_memory(bytes_needed(problem, options, is_wrmg ? Method::wrmg : Method::march));
  if (static_cast<double>(problem.grid.size()) > most_nodes) {
    throw InvalidInput("space.cells", "a grid of " + std::to_string(problem.grid.size()) + " nodes",
                       "a grid of at most 1e9");
  }
}

void check_reaction(const Stencil& stencil, const Caputo& caputo) {
  const double least = std::ranges::min(stencil.reaction.values());
  const double bound = -caputo.diagonal_range().first;
  if (least <= bound) {
    throw InvalidInput("equation.reaction", least,
                       "above " + to_brief_text(bound) + " with steps this long; raise time.steps");
  }
}

Method choose_method(const Problem& problem, const Options& options, const Stencil& stencil,
                     bool on_host) {
  if (!on_host && options.method == Method::march) {
    throw InvalidInput("solver.method", "march", "wrmg or auto where the back end is a GPU");
  }
  if (options.method != Method::automatic) return options.method;
  if (!on_host || option_of_wrmg(options)) return Method::wrmg;

  // Marching does less work, and wins wherever its spatial solve runs in vectors.
  const bool in_vectors = stencil.lattice.dimension() == 1 || has_row_cycle(stencil);
  const bool wants_wrmg = options.grain || (!in_vectors && options.output_times.empty());
  return wants_wrmg && fits_in_memory(bytes_needed(problem, options, Method::wrmg)) ? Method::wrmg
                                                                                    : Method::march;
}

}  // namespace fracheat::detail
