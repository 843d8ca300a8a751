#include "engine/accuracy/trials.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "engine/accuracy/curve_errors.hpp"
#include "engine/accuracy/spread.hpp"
#include "engine/validation.hpp"

namespace fracheat::detail {
namespace {

/// The largest at each node of the coarser mesh, times a factor.
std::vector<double> differences_on_the_way(const Probes& coarse, const Probes& fine,
                                           std::size_t steps, double factor) {
  std::vector<double> differences(steps + 1);
  for (std::size_t p = 0; p < coarse.lines.size(); ++p) {
    for (std::size_t m = 1; m <= steps; ++m)
      differences[m] =
          std::max(differences[m], factor * std::abs(coarse.lines[p][m] - fine.lines[p][2 * m]));
  }
  return differences;
}

/// How far a function lies off the parabola through its ends and its middle, at so many samples.
double largest_surprise(const std::function<double(double)>& function, Interval range,
                        std::size_t samples) {
  const auto at = [&](double share) { return function(std::lerp(range.low, range.high, share)); };
  const double first = at(0);
  const double last = at(1);
  const double bend = 4 * at(0.5) - 2 * (first + last);
  double largest = 0;
  for (std::size_t k = 1; k < samples; ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(samples);
    const double off =
        std::abs(at(share) - std::lerp(first, last, share) - bend * share * (1 - share));
    if (std::isfinite(off)) largest = std::max(largest, off);
  }
  return largest;
}

}  // namespace

Trials::Trials(const Discretisation& given, Options options, Scheme scheme, double accuracy)
    : given_(&given),
      options_(std::move(options)),
      scheme_(scheme),
      accuracy_(accuracy),
      workspace_(roughly(1)) {}

Magnitudes Trials::pilot(const TrialMesh& mesh) {
  spread_probes(mesh.steps());
  const Result result = solve(mesh, roughly(mesh.keeps_its_nodes() ? 1e-2 : 1e-4), 0.1, probes_);
  Magnitudes u = measure(result);
  if (!options_.observe.empty()) u.curve_share = 0.01;  // Most are no smaller.
  return u;
}

Trials::Verdict Trials::compare(const TrialMesh& mesh, Magnitudes u) {
  // The tolerance is relative to the largest u of all times.
  const double allowed = accuracy_ * u.least_share();
  const double floor = 2 * rounding_over(2 * static_cast<double>(mesh.steps()));
  spread_probes(2 * mesh.steps());
  const bool watches_all_times = given_->may_oscillate() && !mesh.keeps_its_nodes();
  Probes on_coarse = watches_all_times ? probes_ : Probes{};
  const Result coarse = solve(mesh, roughly(std::max(allowed / 30, floor)), 0.3, on_coarse);
  Options exactly = options_;
  exactly.tolerance = std::min(options_.tolerance, std::max(allowed / 100, floor));
  Result fine = solve(mesh.bisected(), std::move(exactly), 0.8, probes_);

  Magnitudes magnitudes = measure(fine);
  std::vector<double> differences = find_differences(mesh, coarse, fine);
  std::vector<std::vector<double>> curve_lines;
  if (given_->observer && !options_.observe.empty()) {
    const std::vector<bool> marked = nodes_for_curves(mesh, options_.curve_times);
    ScaledCurves curves(fine.report.curves, marked, *given_->observer, magnitudes);
    curves.compare(coarse.report.curves, marked, differences);
    curves.compare_between_nodes(coarse.report, fine.report, given_->problem.order,
                                 options_.curve_times, differences);
    magnitudes.curve_share = curves.share;
    curve_lines = std::move(curves.lines);
  }
  const TrialMesh judged = as_judged(mesh);
  Estimate estimate = judge(judged, differences, curve_lines);
  const auto consider = [&](Estimate other) {
    if (other.error() >= estimate.error()) estimate = std::move(other);
  };
  // Errors that grow add up towards the end, which each step on its own does not show.
  if (!given_->only_diffuses() && judged.keeps_its_nodes())
    consider(judge(mesh.keeping(false), differences));
  // Once both meshes have damped a wave away they agree again, so they must agree all along.
  if (watches_all_times)
    consider(judge(mesh.keeping(true),
                   differences_on_the_way(on_coarse, probes_, mesh.steps(), 3 * u.share())));
  return {std::move(fine), magnitudes, std::move(estimate)};
}

TrialMesh Trials::as_judged(const TrialMesh& mesh) const {
  return options_.observe.empty() ? mesh
                                  : mesh.keeping_too(nodes_for_curves(mesh, options_.curve_times));
}

Result Trials::solve(const TrialMesh& mesh, double tolerance) {
  Probes none;
  return solve(mesh, roughly(tolerance), 1, none);
}

Options Trials::roughly(double tolerance) const {
  Options options = options_;
  options.tolerance =
      options.stop == Stop::error ? tolerance : std::min(tolerance, options.tolerance);
  options.trace = false;
  return options;
}

Result Trials::solve(const TrialMesh& mesh, Options options, double share, Probes& probes) {
  const double done = std::exchange(progress_, std::lerp(progress_, 1.0, share));
  if (options_.progress) {
    options.progress = [&](Progress progress) {
      progress.fraction = std::lerp(done, progress_, progress.fraction);
      return options_.progress(progress);
    };
  }
  options.output_times = mesh.output_times();
  require_room(given_->problem, static_cast<double>(given_->domain.nodes().count), mesh.steps(),
               given_->method, options, given_->ranks);
  Caputo caputo(given_->problem.order, mesh.mesh(), scheme_);
  // A rough solve needs few vectors, so krylov pays on fewer steps.
  const std::size_t steps_of_choice = options.tolerance > options_.tolerance ? 4 * mesh.steps() : 0;
  return MeshSolver(*given_, std::move(options), std::move(caputo), nullptr, steps_of_choice)
      .solve(probes);
}

void Trials::spread_probes(std::size_t steps) {
  const std::size_t count = std::clamp<std::size_t>((std::size_t{1} << 23) / steps, 8, 192);
  probes_.nodes = suspects_;
  placed_probes_.clear();
  const std::vector<Witness> witnesses = spread_over(given_->domain, count);
  for (std::size_t k = 0; k < witnesses.size(); ++k) {
    if (!witnesses[k].in_part) continue;
    if (k % divide_up(witnesses.size(), 8) == 0)
      placed_probes_.emplace_back(probes_.nodes.size(), witnesses[k].node);
    probes_.nodes.push_back(witnesses[k].in_part.value_or(0));
  }
}

/// A step sees a nonlinear source only at its ends, and may leap over a narrow range of u in which
/// that does something else.
void Trials::look_between_values(const TrialMesh& mesh, Estimate& estimate) const {
  constexpr double samples_on_path = 4096;
  const Problem& problem = given_->problem;
  for (const auto& [probe, node] : placed_probes_) {
    const Point point = given_->domain.nodes().position(node);
    const double factor = given_->domain.rate_of_source(node);
    const std::vector<double>& line = probes_.lines[probe];
    double path = 0;
    for (std::size_t m = 1; m <= mesh.steps(); ++m) path += std::abs(line[2 * m] - line[2 * m - 2]);
    for (std::size_t m = 1; m <= mesh.steps() && path > 0; ++m) {
      const Interval passed{line[2 * m - 2], line[2 * m]};
      const auto samples =
          static_cast<std::size_t>(std::abs(passed.high - passed.low) / path * samples_on_path);
      if (samples < 3) continue;
      const auto source = [&, time = mesh.time(m) - mesh.step(m) / 2](double value) {
        return factor * problem.nonlinear_source.value(point, time, value);
      };
      estimate.add_defect(
          m, largest_surprise(source, passed, samples) / rate_over(problem.order, mesh.step(m)));
    }
  }
}

Magnitudes Trials::measure(const Result& result) {
  const double kept = largest_magnitude(result.values(), phase());
  double overall = kept;
  for (const std::vector<double>& line : probes_.lines)
    overall = std::max(overall, largest_magnitude(line));
  // Rounding leaves no room for errors far below 1e-10 of the largest u.
  return {given_->ranks.largest(options_.keeps_field ? kept : overall),
          given_->ranks.largest(overall), std::clamp(1e-10 / accuracy_, 1e-5, 1e-2)};
}

std::vector<double> Trials::find_differences(const TrialMesh& mesh, const Result& coarse,
                                             const Result& fine) {
  std::vector<double> differences(mesh.steps() + 1);
  Difference worst;
  std::size_t k = 0;
  for (std::size_t m = 0; m <= mesh.steps(); ++m) {
    if (!mesh.is_kept(m)) continue;
    const std::size_t in_fine =
        std::ranges::lower_bound(fine.times, mesh.time(m)) - fine.times.begin();
    const Difference difference =
        largest_difference(coarse.slice(k++), fine.slice(in_fine), phase());
    differences[m] = difference.size;
    if (difference.size > worst.size) worst = difference;
  }
  const Ranks& ranks = given_->ranks;
  const bool is_worst = worst.size == ranks.largest(worst.size) && worst.size > 0;
  if (ranks.least(is_worst ? ranks.rank() : ranks.size()) == ranks.rank())
    suspects_.push_back(worst.node);
  return differences;
}

Estimate Trials::judge(const TrialMesh& mesh, std::span<const double> differences,
                       std::span<const std::vector<double>> curves) const {
  Estimate estimate(mesh, Caputo(given_->problem.order, mesh.mesh(), scheme_));
  for (std::size_t m = 1; m <= mesh.steps(); ++m) {
    if (mesh.is_kept(m)) estimate.add_difference(m, differences[m]);
  }
  for (const std::vector<double>& line : probes_.lines) estimate.add_line(line, 1, 0);
  for (const std::vector<double>& line : curves) estimate.add_line(line, 1, 0);
  if (given_->problem.nonlinear_source.value) look_between_values(mesh, estimate);
  estimate.join(given_->ranks);
  if (given_->only_diffuses()) return estimate;  // The model has seen to the rest.
  if (!mesh.keeps_its_nodes()) allow_for_growth(mesh, estimate);
  estimate.allow_for_first_steps(true);
  return estimate;
}

/// An early error may grow as much as the solution does. A solution that rises from zero amplifies
/// nothing by doing so, so growth is measured from its size after the first sixteenth of the time.
void Trials::allow_for_growth(const TrialMesh& mesh, Estimate& estimate) const {
  std::vector<double> so_far(mesh.steps() + 1);
  for (const std::vector<double>& line : probes_.lines) {
    for (std::size_t m = 0; m < so_far.size(); ++m)
      so_far[m] = std::max(so_far[m], std::abs(line[2 * m]));
  }
  given_->ranks.maximise(so_far);
  double at_first = 0;
  for (std::size_t m = 1; m < so_far.size(); ++m) {
    so_far[m] = std::max(so_far[m], so_far[m - 1]);
    if (mesh.time(m - 1) - mesh.time(0) <= mesh.duration() / 16) at_first = so_far[m];
  }
  for (std::size_t m = 1; m < so_far.size() && at_first > 1e-100 * so_far.back(); ++m) {
    // An error stops fading once growth takes over, which happens sooner the more e-foldings are
    // left.
    const double growth = so_far.back() / std::max(so_far[m], at_first);
    estimate.amplify(m, growth * (1 + std::log(growth)));
  }
}

Difference largest_difference(std::span<const double> a, std::span<const double> b,
                              const ForRanges& for_ranges) {
  const auto of = [&](Range some) {
    Difference largest;
    for (std::size_t node = some.first; node < some.end; ++node) {
      if (const double size = std::abs(a[node] - b[node]); size > largest.size)
        largest = {size, node};
    }
    return largest;
  };
  return reduce(a.size(), for_ranges, Difference{}, of, [](Difference one, Difference other) {
    return other.size > one.size || (other.size == one.size && other.node < one.node) ? other : one;
  });
}

}  // namespace fracheat::detail
