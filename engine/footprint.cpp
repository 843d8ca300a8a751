#include "engine/footprint.hpp"

#include <algorithm>
#include <cmath>

#include "hmatrix/sweep/slice_history.hpp"
#include "operators/data/forcing.hpp"
#include "operators/space/layout.hpp"

namespace fracheat::detail {
namespace {

constexpr double bytes_per_task = 700;
/// For the stencil, the grids below it and the lists of storage indices.
constexpr double bytes_per_row_point = 200;
constexpr double bytes_per_coupling = 300;
/// Every rank coarsens the whole of each axis.
constexpr double bytes_per_cell_of_axis = 150;

/// The size of the H-matrix's state for one point.
double count_slots(double steps, const Options& options) {
  const double levels = std::log2(steps / leaf_size + 1);
  return options.compression == Compression::nested
             ? std::min(steps, 30 + 2 * levels)
             : 5 * levels * std::max(options.rank, leaf_size);
}

double bytes_of_matrix_and_result(double nodes, double steps, const Options& options) {
  const double kept = !options.keeps_field ? 4
                      : options.output_times.empty()
                          ? steps + 1
                          : static_cast<double>(options.output_times.size());
  return sizeof(double) * (nodes * kept + steps * (40 + 2.5 * count_slots(steps, options)));
}

/// How often a cycle visits its levels, in all.
double count_visits(const Grid& grid, double nodes, const Cycle& cycle) {
  double cells = grid.dimension() == 0 ? std::sqrt(std::max(nodes, 1.0)) : 0;
  for (const Axis& axis : grid.axes()) cells = std::max(cells, static_cast<double>(axis.cells()));
  const double levels = std::log2(cells) + 1;
  if (cycle.shape == Cycle::Shape::W) return std::exp2(levels - 1);
  return cycle.shape == Cycle::Shape::F ? levels * levels / 2 : levels;
}

/// Counts the space-time fields. The solution mostly shares the memory of the result, if that holds
/// every step. The forcing takes one field if there is any. Newton's method takes three more, and
/// otherwise the default cycle keeps a residual in single precision.
double count_fields(const Problem& problem, const Options& options) {
  return (options.output_times.empty() && options.keeps_field ? 0.1 : 1) +
         (Forcing::is_zero(problem) ? 0 : 1) + (nonlinear_key(problem) ? 3 : 0) +
         (nonlinear_key(problem) || options.cycle ? 0 : 0.5);
}

}  // namespace

double bytes_of_march(double nodes, double steps, const Options& options) {
  return bytes_of_matrix_and_result(nodes, steps, options) +
         SliceHistory::bytes_needed(nodes, steps, count_slots(steps, options)) +
         bytes_per_row_point * nodes;
}

double bytes_of_basis(double nodes, std::size_t steps, std::size_t products, std::size_t vectors) {
  // Each vector has its products with M and K, and its time lines.
  return sizeof(double) * static_cast<double>(vectors) *
         (3 * nodes + static_cast<double>(products * steps));
}

double bytes_of_wrmg(const Problem& problem, double all_nodes, double steps, const Options& options,
                     int ranks) {
  const double nodes = all_nodes / ranks;
  const Cycle cycle = options.cycle.value_or(Cycle{});
  const double sweeps = cycle.pre + cycle.post;
  const double tuned = std::clamp(65536 / nodes, 32.0, 2048.0);
  const double grain =
      std::min(steps, options.grain ? static_cast<double>(*options.grain) : tuned) + leaf_size;

  const double states = (options.cycle ? 1 + 2 * sweeps : 1.5) * count_slots(steps, options);
  const double values =
      count_fields(problem, options) * (steps + leaf_size) + states + 4 * grain + leaf_size;
  const double couplings = static_cast<double>(problem.grid.dimension()) + 1;
  const double tasks =
      count_visits(problem.grid, all_nodes, cycle) * (3 + 2 * sweeps) * steps / grain;
  double cells = 0;
  for (const Axis& axis : problem.grid.axes()) cells += static_cast<double>(axis.cells());
  return bytes_of_matrix_and_result(nodes, steps, options) + bytes_per_task * tasks +
         bytes_per_cell_of_axis * cells +
         (nodes + 2 * group_size) * (sizeof(double) * values + bytes_per_coupling * couplings);
}

}  // namespace fracheat::detail
