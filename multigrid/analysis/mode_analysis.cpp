#include <fracheat/mode_analysis.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <variant>

#include <fracheat/errors.hpp>

#include "multigrid/analysis/peak_search.hpp"
#include "multigrid/analysis/product_norm.hpp"
#include "multigrid/analysis/two_grid_symbol.hpp"
#include "multigrid/coarsening/geometric.hpp"
#include "operators/terms/terms.hpp"
#include "operators/time/caputo.hpp"
#include "support/checks.hpp"
#include "support/guest.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace fracheat {
namespace {

using detail::LatticePoint;
using detail::ModelGrid;
using detail::StageSymbol;
using detail::TwoGridSymbol;

[[noreturn]] void refuse(const std::string& name, const std::string& value,
                         const std::string& allowed) {
  throw InvalidInput(name, value, allowed + " for the mode analysis");
}

double constant(const std::string& name, const SpaceFunction& function) {
  const double* value = std::get_if<double>(&function.form());
  if (value == nullptr) refuse(name, "a function of position", "a constant");
  if (!std::isfinite(*value)) throw InvalidInput(name, *value, "finite");
  return *value;
}

void require_dirichlet(const std::string& face, const Condition& condition) {
  constexpr std::array kinds{"Dirichlet", "Neumann", "Robin", "periodic", "a flux"};
  if (condition.kind != Condition::Kind::dirichlet) {
    refuse("boundary." + face, kinds.at(static_cast<std::size_t>(condition.kind)), kinds[0]);
  }
}

void require_plain_diffusion(const Problem& problem) {
  if (detail::has_flow(problem)) refuse("equation.velocity", "given", "left out");
  if (detail::if_constant(problem.capacity) != 1) refuse("equation.capacity", "given", "left out");
  if (!problem.diffusivities.empty())
    refuse("equation.diffusivity", "changing or a list", "a constant");
  if (problem.geometry != Geometry::cartesian) refuse("space.geometry", "curved", "cartesian");
  if (problem.active) refuse("space.active", "given", "left out");
}

ModelGrid model_grid(const Problem& problem) {
  const std::vector<Axis>& axes = problem.grid.axes();
  if (axes.empty() || axes.size() > 2) {
    refuse("the dimension of space", std::to_string(axes.size()), "1 or 2");
  }
  require_plain_diffusion(problem);
  const double diffusivity = constant("equation.diffusivity", problem.diffusivity);
  if (diffusivity <= 0) throw InvalidInput("equation.diffusivity", diffusivity, "positive");

  double smallest = std::numeric_limits<double>::infinity();
  for (const Axis& axis : axes) {
    if (axis.cells() > 2) smallest = std::min(smallest, axis.width(0));
  }
  ModelGrid grid;
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const std::string name = a == 0 ? "x" : "y";
    if (!axes[a].is_uniform()) refuse("space." + name, "a list of nodes", "a range of equal cells");
    require_dirichlet(name + "_min", a == 0 ? problem.boundary.x_min : problem.boundary.y_min);
    require_dirichlet(name + "_max", a == 0 ? problem.boundary.x_max : problem.boundary.y_max);
    const double width = axes[a].width(0);
    grid[a] = {axes[a].cells(), diffusivity / width / width,
               detail::is_coarsened(axes[a].cells(), width, smallest)};
    detail::require_range("equation.diffusivity over the squared cell size along " + name,
                          grid[a].coupling, 1e-150, 1e150);
    if (grid[a].coarsened && grid[a].cells % 2 != 0) {
      refuse("space.cells", std::to_string(grid[a].cells) + " along " + name, "even");
    }
  }
  return grid;
}

/// Wave numbers from 1 to cells / 2, about `density` for each factor of e, and closer near the top.
std::vector<std::size_t> sample_waves(const detail::ModelAxis& axis, std::size_t density) {
  const std::size_t last = axis.cells / 2;
  std::vector<std::size_t> waves;
  for (std::size_t k = 1; k + 1 < last; k += 1 + std::min(k, last / 4) / density)
    waves.push_back(k);
  // The last mode has no coarse correction, so it does not stand for the one before it.
  if (last > 1) waves.push_back(last - 1);
  waves.push_back(last);
  return waves;
}

/// The eigenvalues of R with the reaction, in increasing order. R is triangular.
std::vector<double> sorted_diagonal(const detail::Caputo& caputo, double reaction) {
  detail::require_memory(static_cast<double>(caputo.steps()) * sizeof(double));
  std::vector<double> diagonal(caputo.steps());
  for (std::size_t m = 1; m <= diagonal.size(); ++m) diagonal[m - 1] = caputo.diagonal(m);
  std::ranges::sort(diagonal);
  if (reaction < -diagonal.front()) {
    refuse("equation.reaction", detail::to_text(reaction),
           "at least " + detail::to_text(-diagonal.front()) + " on this time mesh");
  }
  for (double& entry : diagonal) entry += reaction;
  diagonal.erase(std::unique(diagonal.begin(), diagonal.end()), diagonal.end());
  return diagonal;
}

/// Places in `diagonal` between which its share of the smoothest mode's line solve grows by 5%.
std::vector<std::size_t> sample_diagonal(const std::vector<double>& diagonal,
                                         const ModelGrid& grid) {
  const double smoothest = detail::eigenvalue(grid, {1, 1});
  const auto share = [&](std::size_t m) {
    return (diagonal[m] + smoothest) / (diagonal[m] + smoothest + detail::centre_weight(grid));
  };
  std::vector<std::size_t> indices{0};
  for (std::size_t m = 1; m < diagonal.size(); ++m) {
    if (m + 1 == diagonal.size() || share(m + 1) > 1.05 * share(indices.back()))
      indices.push_back(m);
  }
  return indices;
}

/// The largest radius of any time step and wave numbers, with one of the symbol's two corrections.
double spectral_radius(const ModelGrid& grid, const std::vector<double>& diagonal, int sweeps,
                       StageSymbol TwoGridSymbol::*correction) {
  const auto radius = [&](LatticePoint p) {
    const TwoGridSymbol symbol(grid, {p[0], p[1]});
    return symbol.radius(symbol.*correction, sweeps, diagonal[p[2]]);
  };
  return detail::find_peak(
      radius, {sample_waves(grid[0], 4), sample_waves(grid[1], 4), sample_diagonal(diagonal, grid)},
      64);
}

std::vector<StageSymbol> cycles(const TwoGridSymbol& symbol, const AnalysisOptions& options,
                                int count) {
  std::vector<StageSymbol> stages{symbol.existing};
  const auto relax = [&](int sweeps) {
    for (int i = 0; i < sweeps; ++i)
      stages.insert(stages.end(), {symbol.relax_odd, symbol.relax_even});
  };
  for (int i = 0; i < count; ++i) {
    relax(options.pre);
    stages.push_back(symbol.coarse_correction);
    relax(options.post);
  }
  return stages;
}

detail::LatticeSamples norm_samples(const ModelGrid& grid) {
  return {sample_waves(grid[0], 2), sample_waves(grid[1], 2), {0}};
}

void require_affordable_norms(const ModelGrid& grid, const AnalysisOptions& options,
                              std::size_t steps) {
  // A stage costs (steps + overhead)^2, for each sample and each point that the climbs visit.
  constexpr double budget = 2e9;
  constexpr double overhead = 32;
  const auto samples = norm_samples(grid);
  const auto along_x = static_cast<double>(samples[0].size());
  const auto along_y = static_cast<double>(samples[1].size());
  const double modes = along_x * along_y + std::min(along_x, along_y) * (along_x + along_y);
  const double stages =
      (2 * (options.pre + options.post) + 1) * options.powers * (options.powers + 1) / 2.0;
  const double most = std::max(0.0, std::floor(std::sqrt(budget / (modes * stages)) - overhead));
  if (static_cast<double>(steps) > most) {
    throw InvalidInput("time.steps", std::to_string(steps),
                       "at most " + std::to_string(static_cast<std::size_t>(most)) +
                           " for the norms of " + std::to_string(options.powers) +
                           " powers on this grid; fewer powers or sweeps allow more");
  }
}

std::vector<double> power_norms(const ModelGrid& grid, const detail::Caputo& caputo,
                                double reaction, const AnalysisOptions& options) {
  const auto steps = static_cast<Eigen::Index>(caputo.steps());
  detail::require_memory(std::pow(static_cast<double>(steps), 2) * sizeof(double));
  Eigen::MatrixXd time = reaction * Eigen::MatrixXd::Identity(steps, steps);
  for (Eigen::Index j = 0; j < steps; ++j) {
    for (Eigen::Index m = j; m < steps; ++m) time(m, j) += caputo.entry(m + 1, j + 1);
  }
  std::vector<double> norms;
  for (int power = 1; power <= options.powers; ++power) {
    const auto norm = [&](LatticePoint p) {
      return detail::product_norm(cycles({grid, {p[0], p[1]}}, options, power), time, 1e-6);
    };
    norms.push_back(detail::find_peak(norm, norm_samples(grid), 3));
  }
  return norms;
}

ModeAnalysis predict(const Problem& problem, const AnalysisOptions& options) {
  if (problem.nonlinear_source.value) refuse("equation.source", "nonlinear", "independent of u");
  detail::require_range("solver.pre", options.pre, 0, 100);
  detail::require_range("solver.post", options.post, 0, 100);
  detail::require_range("the number of powers", options.powers, 0, 32);
  const int sweeps = options.pre + options.post;
  if (sweeps == 0) throw InvalidInput("solver.pre + solver.post", "0", "1 or more");
  const ModelGrid grid = model_grid(problem);
  const double reaction = constant("equation.reaction", problem.reaction);
  if (options.powers > 0) {
    require_affordable_norms(grid, options, detail::TimeMesh::count_steps(problem.time));
  }
  const detail::Caputo caputo(problem.order, {problem.time, problem.order}, problem.time.scheme);
  const std::vector<double> diagonal = sorted_diagonal(caputo, reaction);

  ModeAnalysis result;
  result.smoothing_factor = std::pow(
      spectral_radius(grid, diagonal, sweeps, &TwoGridSymbol::ideal_correction), 1.0 / sweeps);
  result.two_grid_factor =
      spectral_radius(grid, diagonal, sweeps, &TwoGridSymbol::coarse_correction);
  if (options.powers > 0) result.norms = power_norms(grid, caputo, reaction, options);
  for (std::size_t a = 0; a < problem.grid.dimension(); ++a) {
    result.coarsened.push_back(grid[a].coarsened);
  }
  return result;
}

}  // namespace

ModeAnalysis analyze(const Problem& problem, const AnalysisOptions& options) {
  return detail::as_guest([&] { return predict(problem, options); });
}

}  // namespace fracheat
