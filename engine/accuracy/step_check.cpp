#include "engine/accuracy/step_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "engine/accuracy/doubt.hpp"
#include "engine/accuracy/mesh_search.hpp"
#include "engine/accuracy/spread.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

constexpr double tolerated = 0.01;
/// In the first steps, and by the rule of thumb alone, only so much is worth a note.
constexpr double gross = 0.1;

/// An error over the largest u, and where it is.
struct Finding {
  double error = 0;
  double time = 0;
  /// Whether it rests on a coarser solution, which understates a large error.
  bool may_be_more = false;
};

/// The solve that was asked for has succeeded, so no failure here is an error. The host's data need
/// not even be defined between its nodes.
void attempt(const Ranks& ranks, const std::function<void()>& work) {
  try {
    ranks.attempt(work);
  } catch (const std::exception&) {
    return;
  }
}

class StepCheck {
 public:
  StepCheck(const Discretisation& given, const Options& options, const Caputo& caputo,
            std::span<const double> times, std::span<const double> u)
      : given_(given),
        options_(options),
        caputo_(caputo),
        times_(times),
        u_(u),
        signals_(given,
                 std::clamp<std::size_t>(given.domain.size() * caputo.steps() / 200'000, 4, 64)),
        survey_(signals_, span_of(given.problem.time), given.problem.time.breaks,
                {256, 4096 + 16 * caputo.steps(), 4e-3}),
        doubts_(find_doubts(caputo, survey_, times, !options.output_times.empty())) {
    doubts_.largest = given.ranks.largest(doubts_.largest);  // Processors may round differently.
    may_hide_a_wave_ = given.may_oscillate() && !options.output_times.empty();
    if (doubts_.suspects.empty()) return;
    skips_relaxation_ =
        options.output_times.empty() && doubts_.suspects.front() > 1 && relaxes_in_one_step();
    if (skips_relaxation_) doubts_.suspects.insert(doubts_.suspects.begin(), 1);
    measure();
    if (given.is_nonlinear() && options.output_times.empty()) suspect_sudden_change();
    options_.output_times.clear();
    for (const std::size_t k : doubts_.suspects) options_.output_times.push_back(times[k]);
    options_.observe.clear();
    options_.keeps_field = true;
    options_.progress = nullptr;
    options_.trace = false;
    options_.tolerance = 1e-4;
  }

  /// By the rule of thumb.
  [[nodiscard]] double doubt() const { return doubts_.largest / size_.share(); }

  /// Estimates the error by other solves. Returns nothing if none was needed, or none succeeded.
  [[nodiscard]] std::optional<Finding> find_error() {
    if (doubts_.suspects.empty() || given_.hosts_solve) return std::nullopt;
    std::optional<Finding> finding;
    if (doubt() < 0.9 * tolerated && !skips_relaxation_ && !may_hide_a_wave_ && !has_leap_) {
      if (given_.only_diffuses()) return std::nullopt;
      for (const std::size_t stride : {16, 4, 2}) {
        finding.reset();
        if (caputo_.steps() >= 8 * stride)
          attempt(given_.ranks, [&] { finding = by_fewer_steps(stride); });
        if (finding && (stride == 2 || finding->error < tolerated / 2)) return finding;
      }
    } else if (given_.only_diffuses()) {
      attempt(given_.ranks, [&] { finding = by_better_mesh(false); });
      if (finding && finding->error < tolerated) return finding;
    }
    attempt(given_.ranks, [&] { finding = by_better_mesh(true); });
    if (!finding && (may_hide_a_wave_ || has_leap_))
      doubts_.largest = 1;  // It takes far more steps to follow.
    return finding;
  }

 private:
  [[nodiscard]] std::span<const double> slice(std::size_t k) const {
    const std::size_t nodes = given_.domain.part().size();
    return u_.subspan(k * nodes, nodes);
  }

  /// Whether most of what u ever does happens in the first step, which is then no mere start.
  [[nodiscard]] bool relaxes_in_one_step() const {
    std::array<double, 2> sums{};
    for (const Witness& witness : spread_over(given_.domain, 64)) {
      if (!witness.in_part) continue;
      const auto at = [&](std::size_t k) { return slice(k)[*witness.in_part]; };
      sums[0] += std::abs(at(1) - at(0));
      sums[1] += std::max(std::abs(at(0)), std::abs(at(times_.size() - 1)));
    }
    given_.ranks.add_up(sums);
    return given_.ranks.any(sums[0] > sums[1] / 2);
  }

  /// Measures u at a few nodes, since a pass over all of it would cost as much as the whole check
  /// may.
  void measure() {
    for (const auto& [node, in_part] : spread_over(given_.domain, 64)) {
      if (!in_part) continue;
      const auto initial = sample("equation.initial", given_.problem.initial, given_.domain.nodes(),
                                  {&node, 1}, serially);
      size_.overall = std::max(size_.overall, std::abs(initial.front()));
      size_.at_kept_times = std::max(size_.at_kept_times, std::abs(slice(0)[*in_part]));
      for (const std::size_t k : doubts_.suspects)
        size_.at_kept_times = std::max(size_.at_kept_times, std::abs(slice(k)[*in_part]));
    }
    size_.at_kept_times = given_.ranks.largest(size_.at_kept_times);
    size_.overall = given_.ranks.largest(std::max(size_.overall, size_.at_kept_times));
  }

  /// A solution can leap by itself, as where it ignites, and long steps put that at the wrong time.
  void suspect_sudden_change() {
    std::vector<double> leaps(times_.size());
    for (const Witness& witness : spread_over(given_.domain, 4)) {
      for (std::size_t k = 1; k < leaps.size() && witness.in_part; ++k)
        leaps[k] = std::max(leaps[k],
                            std::abs(slice(k)[*witness.in_part] - slice(k - 1)[*witness.in_part]));
    }
    given_.ranks.maximise(leaps);
    const auto k = static_cast<std::size_t>(std::ranges::max_element(leaps) - leaps.begin());
    if (k < 3 || size_.relative(leaps[k]) < gross) return;
    // A leap just after a break comes from the data, and not from the solution itself.
    const auto is_just_before = [&](double time) {
      return time >= times_[k - 3] && time <= times_[k];
    };
    if (std::ranges::any_of(survey_.breaks(), is_just_before)) return;
    has_leap_ = true;
    std::set suspects(doubts_.suspects.begin(), doubts_.suspects.end());
    suspects.insert({k - 1, k});
    doubts_.suspects.assign(suspects.begin(), suspects.end());
  }

  /// Replaces that rough measure by one from all of u.
  void measure_fully() {
    size_.at_kept_times = given_.ranks.largest(largest_magnitude(u_));
    size_.overall = std::max(size_.overall, size_.at_kept_times);
  }

  /// Richardson's rule, from a solve whose steps each join `stride` of the given ones.
  Finding by_fewer_steps(std::size_t stride) {
    const TimeMesh& mesh = caputo_.mesh();
    std::vector<TimeMesh::Node> nodes{{mesh.time(0)}};
    for (std::size_t m = (mesh.steps() - 1) % stride + 1; m < mesh.steps(); m += stride)
      nodes.push_back(TimeMesh::Node::at(mesh.time(0), mesh.between(0, m)));
    nodes.push_back({mesh.time(mesh.steps())});
    Options rough = options_;
    rough.tolerance = 1e-3 * size_.share();
    Probes none;
    const Caputo fewer(caputo_.order(), TimeMesh(nodes), caputo_.scheme());
    Finding finding = compare(MeshSolver(given_, rough, fewer).solve(none), size_);
    finding.may_be_more = true;
    const double convergence = order_of_convergence(fewer);
    // Far fewer steps can only clear the mesh, so they are judged with caution.
    finding.error /= stride == 2 ? std::exp2(convergence) - 1
                                 : richardson_divisor(static_cast<double>(stride), convergence);
    return finding;
  }

  Finding by_better_mesh(bool verifies) {
    measure_fully();
    Options any = options_;
    any.compression = Compression::nested;
    if (any.method == Method::march) any.method = Method::automatic;
    const std::size_t most_steps =
        4 * caputo_.steps() + 256 + 20'000'000 / std::max<std::size_t>(given_.domain.size(), 500);
    MeshSearch search(given_, any, signals_, survey_, {tolerated / 4, Scheme::l2, most_steps});
    const Result better = verifies ? search.solve() : search.solve_unverified(size_);
    // Where u is far too large, it is no measure of its own error.
    Magnitudes size = size_;
    const double of_better = given_.ranks.largest(largest_magnitude(better.values()));
    const bool is_all_compared = doubts_.suspects.size() == times_.size();
    size.at_kept_times = is_all_compared ? of_better : std::max(of_better, size.at_kept_times);
    return compare(better, size);
  }

  [[nodiscard]] Finding compare(const Result& other, Magnitudes size) const {
    std::vector<double> errors;
    for (const std::size_t k : doubts_.suspects)
      errors.push_back(largest_difference(slice(k), other.slice(errors.size())).size);
    given_.ranks.maximise(errors);
    if (skips_relaxation_ && size.relative(errors.front()) < gross) errors.front() = 0;
    const auto worst = std::ranges::max_element(errors);
    return {size.relative(*worst), other.times[worst - errors.begin()]};
  }

  const Discretisation& given_;
  /// For the other solves.
  Options options_;
  const Caputo& caputo_;
  std::span<const double> times_;
  std::span<const double> u_;
  Signals signals_;
  Survey survey_;
  Doubts doubts_;
  Magnitudes size_;
  bool skips_relaxation_ = false;
  bool has_leap_ = false;
  /// Whether the steps may have damped a wave away by the kept times. A solve with fewer steps
  /// would not show that.
  bool may_hide_a_wave_ = false;
};

std::string describe_error(const Finding& finding, double start) {
  const double percent = 100 * finding.error;
  const double rounded = percent < 10 ? std::round(10 * percent) / 10 : std::round(percent);
  const std::string size = percent > 99.5
                               ? "as large as u itself"
                               : "about " + to_brief_text(rounded) + "% of the largest u" +
                                     (finding.may_be_more ? " or more" : "");
  // Three digits of the time since the start.
  const double lead = std::abs(finding.time) / std::max(finding.time - start, margin_at(start));
  const int digits =
      (std::abs(finding.time) < 999 ? 3 : 5) + static_cast<int>(std::log10(std::max(lead, 1.0)));
  return "the error in time is " + size +
         " near t = " + to_brief_text(finding.time, std::min(digits, 17));
}

}  // namespace

void check_steps(const Discretisation& given, const Options& options, const Caputo& caputo,
                 std::span<const double> times, std::span<const double> u, Report& report) {
  const Stopwatch stopwatch;
  const std::string remedy = std::string("; set time.accuracy in place of ") +
                             (given.problem.time.nodes.empty() ? "time.steps" : "time.nodes");
  attempt(given.ranks, [&] {
    StepCheck check(given, options, caputo, times, u);
    const std::optional<Finding> finding = check.find_error();
    if (finding && finding->error > tolerated) {
      report.time.error = finding->error;
      report.notes.push_back(describe_error(*finding, caputo.mesh().time(0)) + remedy);
    } else if (!finding && check.doubt() > gross) {
      report.notes.push_back(
          "the steps are long for the data and the kept times, so the error in time may be far "
          "above 1%" +
          remedy);
    }
  });
  report.time.seconds = given.ranks.largest(stopwatch.seconds());
  report.seconds.solve += report.time.seconds;
}

}  // namespace fracheat::detail
