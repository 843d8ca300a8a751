#include "io/fit/model.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <future>
#include <utility>

#include <fmt/core.h>

#include <fracheat/errors.hpp>
#include <fracheat/solver.hpp>

#include "engine/graph/team.hpp"
#include "io/data/errors.hpp"
#include "io/words.hpp"
#include "support/ranks.hpp"

namespace fracheat::cli::fitting {
namespace {

/// Relative residuals of very small data tighten the accuracy and the tolerance, down to these.
constexpr double finest_accuracy = 1e-7;
constexpr double finest_tolerance = 1e-12;
/// Differences of looser solves would be mostly noise.
constexpr double loosest_tolerance = 1e-8;

struct Misfit {
  double value;
  /// Its derivative by the model.
  double slope;
};

Misfit misfit(Residual kind, double model, double datum) {
  if (kind == Residual::absolute) return {model - datum, 1};
  if (kind == Residual::relative) return {(model - datum) / std::abs(datum), 1 / std::abs(datum)};
  // Far below the datum the logarithm goes on as its tangent, since a model may be 0 or less.
  const double least = 1e-3 * datum;
  if (model >= least) return {std::log(model / datum), 1 / model};
  return {std::log(least / datum) + model / least - 1, 1 / least};
}

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

Report solve_for_curves(const ProblemFile& file) {
  return (file.matrices ? solve(file.matrices->with(file.problem), file.options)
                        : solve(file.problem, file.options))
      .report();
}

std::string describe(const FitTable& table, const Vector& values) {
  std::vector<std::string> parts;
  for (std::size_t j = 0; j < values.size(); ++j)
    parts.push_back(fmt::format("{} = {:.6g}", table.parameters[j].name, values[j]));
  return listing(parts, "and");
}

}  // namespace

double norm(std::span<const double> values) {
  const double largest = largest_magnitude(values);
  if (largest == 0) return 0;
  double sum = 0;
  for (const double value : values) sum += (value / largest) * (value / largest);
  return largest * std::sqrt(sum);
}

double distance(std::span<const double> from, std::span<const double> to) {
  Vector change(from.size());
  std::ranges::transform(to, from, change.begin(), std::minus());
  return norm(change);
}

bool runs_in_streaks(const Evaluation& at, std::span<const double> residuals) {
  // Data without noise leave a smooth residual, from the errors of the grid and the steps.
  if (norm(at.residuals) <= 1e-3 * at.size) return false;
  const double length = norm(residuals);
  double correlation = 0;
  for (std::size_t i = 1; i < residuals.size(); ++i)
    correlation += (residuals[i - 1] / length) * (residuals[i] / length);
  return correlation > std::max(0.5, 3 / std::sqrt(residuals.size()));
}

struct Model::Attempt {
  std::optional<Evaluation> evaluation{};
  std::string failure{};
  bool lacks_memory = false;
};

Model::Model(const ProblemFile& file, const FitTable& table, const FitCallback& callback)
    : file_(&file), table_(&table), callback_(&callback), accuracy_(file.problem.time.accuracy) {
  for (const DataCurve& curve : table.curves) {
    times_.insert(times_.end(), curve.times.begin(), curve.times.end());
    if (curve.residual == Residual::absolute) continue;
    const double largest = largest_magnitude(curve.values);
    for (const double value : curve.values) depth_ = std::min(depth_, std::abs(value) / largest);
  }
  std::ranges::sort(times_);
  times_.erase(std::unique(times_.begin(), times_.end()), times_.end());
  tolerance_ =
      std::min(file.options.tolerance, std::max(loosest_tolerance * depth_, finest_tolerance));
}

std::size_t Model::index_of(double time) const {
  return std::ranges::lower_bound(times_, time) - times_.begin();
}

ProblemFile Model::problem_at(const Vector& parameters) const {
  std::vector<std::pair<std::string, double>> values;
  for (std::size_t j = 0; j < parameters.size(); ++j)
    values.emplace_back(table_->parameters[j].name, parameters[j]);
  ProblemFile file = with_parameters(*file_, values, cache_);
  Options& options = file.options;
  options.threads = file_->options.threads;
  options.backend = file_->options.backend;
  options.communicator = file_->options.communicator;
  options.progress = file_->options.progress;
  options.tolerance = tolerance_;
  options.keeps_field = false;
  options.output_times.clear();
  options.curve_times = times_;
  std::erase_if(options.observe, [&](const Observation& observation) {
    return std::ranges::count(table_->curves, observation.name, &DataCurve::name) == 0;
  });
  return file;
}

Evaluation Model::weigh(const Vector& parameters, const Curves& curves) const {
  Evaluation result{parameters};
  Vector sizes;
  Vector peaks;
  for (const DataCurve& data : table_->curves) {
    const std::span<const double> model = curves[data.name];
    const double peak = largest_magnitude(model);
    result.curves.emplace_back(model.begin(), model.end());
    for (std::size_t row = 0; row < data.times.size(); ++row) {
      const double value = model[index_of(data.times[row])];
      const double error = data.errors.empty() ? 1 : data.errors[row];
      const auto [residual, slope] = misfit(data.residual, value, data.values[row]);
      if (!std::isfinite(residual / error)) {
        throw Error(fmt::format("the curve {} is {} at t = {:g}, where the datum is {:g}",
                                data.name, value, data.times[row], data.values[row]));
      }
      result.residuals.push_back(residual / error);
      const double size = data.residual == Residual::log
                              ? 1
                              : slope * std::max(std::abs(value), std::abs(data.values[row]));
      sizes.push_back(size / error);
      peaks.push_back(slope * peak / error);
    }
  }
  result.size = norm(sizes);
  result.noise =
      std::clamp(tolerance_ * norm(peaks), finest_tolerance * result.size, 1e-6 * result.size);
  return result;
}

Model::Attempt Model::attempt(const Vector& parameters, int threads) const {
  Attempt result;
  try {
    ranks_of(file_->options.communicator).attempt([&] {
      ProblemFile file = problem_at(parameters);
      file.options.threads = threads;
      file.options.mesh = report_.time.mesh;
      file.options.check_steps = false;
      result.evaluation = weigh(parameters, solve_for_curves(file).curves);
    });
  } catch (const Error& error) {
    return {.failure = error.what(),
            .lacks_memory = dynamic_cast<const TooLarge*>(&error) != nullptr};
  }
  return result;
}

Evaluation Model::solve_on_new_mesh(const Vector& parameters) {
  ++progress_.solves;
  Evaluation result;
  Report report;
  ranks_of(file_->options.communicator).attempt([&] {
    ProblemFile file = problem_at(parameters);
    file.problem.time.accuracy = accuracy_;
    report = solve_for_curves(file);
    report.notes.insert(report.notes.begin(), file.notes.begin(), file.notes.end());
    result = weigh(parameters, report.curves);
  });
  report_ = std::move(report);
  return result;
}

bool Model::has_tail() const {
  return accuracy_ && *accuracy_ > 20 * *file_->problem.time.accuracy * depth_;
}

std::optional<Evaluation> Model::choose_finer_mesh(const Vector& parameters) {
  const double before = accuracy_.value();
  if (before < 2 * finest_accuracy) return {};
  accuracy_ = std::max(before / 10, finest_accuracy);
  std::optional<Evaluation> result = choose_mesh(parameters);
  if (!result) accuracy_ = before;
  return result;
}

Evaluation Model::start() {
  Vector guesses;
  for (const VariedParameter& parameter : table_->parameters) guesses.push_back(parameter.guess);
  try {
    return solve_on_new_mesh(guesses);
  } catch (const InvalidInput&) {
    throw;
  } catch (const BadFile&) {
    throw;
  } catch (const TooLarge&) {
    throw;
  } catch (const Error& error) {
    throw Error(fmt::format("the fit cannot start from its first guess, {}: {}",
                            describe(*table_, guesses), error.what()));
  }
}

std::optional<Evaluation> Model::choose_mesh(const Vector& parameters) {
  try {
    return solve_on_new_mesh(parameters);
  } catch (const Error& error) {
    record_failure(parameters, error.what());
    return {};
  }
}

std::vector<std::optional<Evaluation>> Model::evaluate(const std::vector<Vector>& points) {
  const Options& options = file_->options;
  const int threads = options.threads > 0 ? options.threads : detail::Team::threads();
  const bool takes_turns =
      ranks_of(options.communicator).are_several() || options.backend == Backend::kokkos;
  const std::size_t most_at_once = takes_turns ? 1 : threads;

  std::vector<std::optional<Evaluation>> results;
  while (results.size() < points.size()) {
    const std::size_t first = results.size();
    const int count = static_cast<int>(std::min(most_at_once, points.size() - first));
    const auto run = [&](int k) { return attempt(points[first + k], (threads + k) / count); };
    std::vector<std::future<Attempt>> others;
    // With both policies, a solve for which no thread can be started runs later on this one.
    for (int k = 1; k < count; ++k) others.push_back(std::async(run, k));
    std::vector<Attempt> attempts{run(0)};
    for (std::future<Attempt>& other : others) attempts.push_back(other.get());

    for (Attempt& own : attempts) {
      const Vector& point = points[results.size()];
      if (own.lacks_memory && count > 1) own = attempt(point, threads);
      if (!own.evaluation) record_failure(point, own.failure);
      results.push_back(std::move(own.evaluation));
    }
    progress_.solves += count;
    call_back();
  }
  return results;
}

void Model::record_failure(const Vector& parameters, const std::string& cause) {
  ++failures_;
  last_failure_ = fmt::format("at {}: {}", describe(*table_, parameters), cause);
}

void Model::announce(std::size_t iterations, const Evaluation& best) {
  progress_.iterations = iterations;
  progress_.rms_residual = norm(best.residuals) / std::sqrt(best.residuals.size());
  call_back();
}

void Model::call_back() const {
  const bool stops = *callback_ && !(*callback_)(progress_);
  if (ranks_of(file_->options.communicator).any(stops)) throw Cancelled();
}

}  // namespace fracheat::cli::fitting
