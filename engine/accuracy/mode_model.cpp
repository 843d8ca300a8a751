#include "engine/accuracy/mode_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "engine/krylov/point_operator.hpp"
#include "engine/methods/integrator.hpp"
#include "hmatrix/sweep/mode_lines.hpp"
#include "operators/terms/changing_operator.hpp"

namespace fracheat::detail {
namespace {

/// The gain of a drive whose strength is not known. Only the size of u then bounds it.
constexpr double unknown_gain = 1e150;

/// The largest of values over the masses, on all ranks.
template <class Value>
double largest_rate(const SpatialOperator& rows, const Ranks& ranks, const ForRanges& for_ranges,
                    Value value) {
  const auto of = [&](Range some) {
    double largest = 0;
    for (std::size_t i = some.first; i < some.end; ++i) {
      if (rows.masses[i] > 0) largest = std::max(largest, std::abs(value(i) / rows.masses[i]));
    }
    return largest;
  };
  return std::min(ranks.largest(reduce(rows.size(), for_ranges, 0.0, of, larger)), unknown_gain);
}

/// The largest D u at a time just after the start. It is large where the data do not fit together.
double find_kick(const Discretisation& given, const PointOperator& spatial,
                 ChangingOperator* changing, double time, const ForRanges& for_ranges) {
  const SpatialOperator& rows = spatial.rows();
  const Layout layout = Layout::in_given_order(rows.size());
  Buffer<double> u = sample("equation.initial", given.problem.initial, given.domain.nodes(),
                            given.domain.own_nodes(for_ranges), for_ranges);
  u = spatial.halo().extended(std::move(u));
  std::vector<double> forcing(layout.size);
  if (!Forcing::is_zero(given.problem)) {
    const Forcing data(given.problem, given.domain, layout, {&time, 1}, for_ranges);
    data.sample({1, 2}, {0, layout.size}, forcing);
  }
  if (changing != nullptr) {
    changing->subtract(0, std::span(u).first(rows.size()), forcing, for_ranges);
    std::ranges::fill(u, 0);
  }
  return largest_rate(rows, given.ranks, for_ranges, [&](std::size_t i) {
    return rows.masses[i] * forcing[i] -
           rows.stiffness_times(i, [&](std::size_t j) { return u[j]; });
  });
}

double find_gain(const Discretisation& given, const SpatialOperator& rows,
                 const Signals::Signal& signal, const ForRanges& for_ranges) {
  if (!signal.is_source) return unknown_gain;
  Buffer<double> factors;
  if (signal.space != nullptr) {
    factors = sample("equation.source", *signal.space, given.domain.nodes(),
                     given.domain.own_nodes(for_ranges), for_ranges);
  }
  const Buffer<double> shares = given.domain.source_factors(for_ranges);
  return largest_rate(rows, given.ranks, for_ranges, [&](std::size_t i) {
    return (factors.empty() ? 1 : factors[i]) * shares[i] * rows.masses[i];
  });
}

/// About a lower bound, from the faces on which u is given.
double find_least_eigenvalue(const Discretisation& given) {
  const Stencil* stencil = given.domain.stencil();
  if (stencil == nullptr || !given.only_diffuses()) return 0;
  double least = given.least_reaction;
  if (stencil->mask || given.problem.geometry != Geometry::cartesian) return least;
  const double capacity = given.ranks.largest(stencil->capacity.largest());
  for (std::size_t axis = stencil->lattice.first_axis; axis < 3; ++axis) {
    const Line& line = stencil->lattice.lines[axis];
    const double quarter_waves = (line.fixed(low) ? 1 : 0) + (line.fixed(high) ? 1 : 0);
    const double wavenumber =
        quarter_waves * std::numbers::pi / 2 / std::reduce(line.widths.begin(), line.widths.end());
    least += 0.8 * given.ranks.least(stencil->diffusivity[axis].least()) * wavenumber * wavenumber /
             capacity;
  }
  return least;
}

/// About a factor of 4 apart. All those far below `slow` act alike.
std::vector<double> spread_eigenvalues(Interval spectrum, double slow) {
  const double largest = std::max(spectrum.high, slow / 100);
  const double least = std::min(std::max(spectrum.low, slow / 4), largest / 4);
  const auto wanted = static_cast<std::size_t>(std::log2(largest / least) / 2);
  std::vector<double> eigenvalues(
      std::min<std::size_t>(round_up(wanted + 1, ModeLines::modes_in_item), 32));
  for (std::size_t k = 0; k < eigenvalues.size(); ++k)
    eigenvalues[k] =
        least * std::pow(largest / least,
                         static_cast<double>(k) / static_cast<double>(eigenvalues.size() - 1));
  return eigenvalues;
}

/// Solves for modes on one mesh.
class ModeSolver {
 public:
  ModeSolver(const Order& order, const TrialMesh& mesh, Scheme scheme, double accuracy)
      : caputo_(order, mesh.mesh(), scheme),
        matrix_(HMatrix<double>::build(*nested_bases(caputo_, accuracy, 0), 1, device_, serially)) {
  }

  [[nodiscard]] const Caputo& caputo() const { return caputo_; }

  /// [mode][step], from 0 at step 0, for the forcing at the steps from 1 on.
  std::vector<std::vector<double>> solve(std::vector<double> forcing,
                                         std::span<const double> eigenvalues) {
    forcing.resize(round_up(forcing.size(), leaf_size));
    std::vector lines(eigenvalues.size(), std::vector<double>(forcing.size() + 1));
    std::vector<double*> from_step_1;
    from_step_1.reserve(lines.size());
    for (std::vector<double>& line : lines) from_step_1.push_back(&line[1]);
    const std::vector<double> ones(eigenvalues.size(), 1);
    const ModeLines modes{&matrix_, eigenvalues, ones, forcing, from_step_1};
    modes.run({0, modes.items()}, {&device_});
    return lines;
  }

 private:
  Device device_{Device::Kind::plain};
  Caputo caputo_;
  HMatrix<double> matrix_;
};

/// The largest factor up to `gain` that leaves a mode no larger than u. At a kept time, the start
/// may have cancelled all but its distance from `rest`.
double weigh(std::span<const double> fine, const TrialMesh& mesh, double gain, double rest,
             Magnitudes u) {
  double overall = 0;
  double from_zero = 0;
  double from_rest = 0;
  for (std::size_t m = 1; m <= mesh.steps(); ++m) {
    overall = std::max(overall, std::abs(fine[2 * m]));
    if (!mesh.is_kept(m)) continue;
    from_zero = std::max(from_zero, std::abs(fine[2 * m]));
    from_rest = std::max(from_rest, std::abs(fine[2 * m] - rest));
  }
  const auto at_most = [&](double limit, double size) {
    if (gain * std::min(size, 1e150) > limit) gain = limit / size;
  };
  at_most(u.overall, overall);
  at_most(u.scale(), std::min(from_zero, from_rest));
  return gain;
}

}  // namespace

ModeModel::ModeModel(const Discretisation& given, const Signals& signals, const Survey& survey,
                     const ForRanges& for_ranges)
    : given_(&given), signals_(&signals) {
  const auto [start, end] = span_of(given.problem.time);
  const double just_after = start + std::max(margin_at(start), 1e-9 * (end - start));
  const PointOperator spatial(given.domain, for_ranges);
  const SpatialOperator& rows = spatial.rows();
  spectrum_.low = find_least_eigenvalue(given);
  spectrum_.high = 4 * largest_rate(rows, given.ranks, for_ranges,
                                    [&](std::size_t i) { return rows.diagonal[i]; });
  std::optional<ChangingOperator> changing;
  if (given.changes())
    changing.emplace(given.problem, *given.domain.stencil(), std::span(&just_after, 1), for_ranges);
  drives_.push_back({std::nullopt, find_kick(given, spatial, changing ? &*changing : nullptr,
                                             just_after, for_ranges)});
  if (given.hosts_solve && spectrum_.high == 0) {  // The host has kept its stiffness to itself.
    spectrum_.high = 100 * rate_over(given.problem.order, end - start);
    drives_.front().gain = unknown_gain;
  }
  if (changing) {  // The coefficients may well grow.
    const Buffer<double> diagonal = changing->jacobian_diagonal(for_ranges);
    spectrum_.high = std::max(16 * given.ranks.largest(largest_magnitude(diagonal)),
                              1e3 * rate_over(given.problem.order, end - start));
  }
  for (const std::size_t s :
       survey.liveliest(std::clamp<std::size_t>(given.domain.size() / 512, 4, 32)))
    drives_.push_back({s, find_gain(given, rows, signals[s], for_ranges),
                       signals.sample(s, {&just_after, 1}).front()});
}

Estimate ModeModel::estimate(const TrialMesh& mesh, Scheme scheme, Magnitudes u,
                             double accuracy) const {
  const Order& order = given_->problem.order;
  const double weights_accuracy = 1e-2 * accuracy * u.share();
  ModeSolver on_coarse(order, mesh, scheme, weights_accuracy);
  ModeSolver on_fine(order, mesh.bisected(), scheme, weights_accuracy);
  const std::vector<double> eigenvalues =
      spread_eigenvalues(spectrum_, rate_over(order, mesh.duration()));

  Estimate estimate(mesh, on_coarse.caputo());
  // The drives act on a mode together, with signs that are unknown. [mode][node].
  std::vector differences(eigenvalues.size(), std::vector<double>(mesh.steps() + 1));
  for (const Drive& drive : drives_) {
    const auto solve = [&](ModeSolver& solver) {
      const std::vector<double> times = solver.caputo().mesh().data_times();
      std::vector<double> forcing = drive.signal ? signals_->sample(*drive.signal, times)
                                                 : std::vector<double>(times.size(), 1);
      for (double& value : forcing) value -= drive.at_start;
      return solver.solve(std::move(forcing), eigenvalues);
    };
    const auto coarse = solve(on_coarse);
    const auto fine = solve(on_fine);
    for (std::size_t k = 0; k < eigenvalues.size(); ++k) {
      const double rest = (drive.signal ? -drive.at_start : 1) / eigenvalues[k];
      const double weight = weigh(fine[k], mesh, drive.gain, rest, u);
      estimate.add_line(fine[k], weight, eigenvalues[k]);
      for (std::size_t m = 1; m <= mesh.steps(); ++m) {
        if (mesh.is_kept(m))
          differences[k][m] =
              std::hypot(differences[k][m], weight * (fine[k][2 * m] - coarse[k][m]));
      }
    }
  }
  for (std::size_t k = 0; k < eigenvalues.size(); ++k) {
    for (std::size_t m = 1; m <= mesh.steps(); ++m)
      estimate.add_difference(m, differences[k][m], eigenvalues[k]);
  }
  estimate.join(given_->ranks);
  estimate.allow_for_first_steps(!given_->only_diffuses());
  return estimate;
}

}  // namespace fracheat::detail
