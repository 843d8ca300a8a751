#include "engine/accuracy/estimate.hpp"

#include <cmath>
#include <utility>

namespace fracheat::detail {

namespace {

/// The extra blame on the first steps of a piece. They are cheap to shorten, and their error is
/// hard to estimate.
constexpr double extra_blame = 8;

}  // namespace

double order_on_mesh(const Caputo& caputo) {
  double longest = 0;
  for (std::size_t m = 1; m <= caputo.steps(); ++m)
    longest = std::max(longest, caputo.mesh().step(m));
  return order_over(caputo.order(), longest);
}

double order_of_convergence(const Caputo& caputo) {
  return (caputo.scheme() == Scheme::l1 ? 2 : 3) - order_on_mesh(caputo);
}

double richardson_divisor(double ratio, double convergence) {
  return std::pow(ratio, 0.4 + 0.6 * convergence) - 1;
}

Estimate::Estimate(const TrialMesh& mesh, const Caputo& caputo)
    : mesh_(mesh),
      largest_order_(largest_order(caputo.order())),
      convergence_(order_of_convergence(caputo)),
      steps_(mesh.steps() + 1),
      errors_(steps_.size()),
      blame_(steps_.size()) {
  const auto rate = [&](double duration) { return rate_over(caputo.order(), duration); };
  // A few steps may agree by chance at a few times. And halving the first step of a piece hardly
  // lowers the error at its end, since u is singular there.
  const double trust = mesh.keeps_its_nodes() ? 1 : 1 - 2 / static_cast<double>(mesh.steps() + 2);
  const double usual_divisor = trust * richardson_divisor(2, convergence_);
  constexpr double first_divisor = 0.7;
  const std::vector<double> offsets = mesh.offsets();
  for (std::size_t m = mesh.steps(), kept = m; m > 0; --m) {
    if (mesh.is_kept(m)) kept = m;
    Step& step = steps_[m];
    const double width = mesh.step(m);
    if (caputo.ends_curved(m)) {
      step.bend = -0.25 * width / (width + mesh.step(m - 1));
      step.bend_before = -step.bend * width / mesh.step(m - 1);
    }
    step.next_kept = kept;
    step.roughness = std::pow(width / offsets[m], 2);
    step.divisor = std::lerp(usual_divisor, first_divisor, width / offsets[m]);
    if (mesh.keeps_its_nodes() && kept == m) {
      // Steps like this one have added to the error since the piece began.
      step.inertia = 1 / rate(offsets[m]);
      step.influence = rate(width) * step.inertia / step.divisor;
    } else {
      // The step acts as an impulse, whose response fades as distance^(delta - 1).
      const double distance = caputo.mesh().between(m - 1, kept);
      step.inertia = 1 / rate(distance);
      step.influence =
          (1 + extra_blame * step.roughness) * width / distance * rate(width) * step.inertia;
      step.share_after = 1 - width / distance;
    }
  }
}

void Estimate::add_difference(std::size_t m, double difference, double eigenvalue) {
  // A mode that relaxes within the first step has a larger error after half of it.
  const Step& step = steps_[m];
  const double factor = 1 + step.roughness * (1 - 1 / (1 + eigenvalue * step.inertia));
  errors_[m] = std::max(errors_[m], factor * std::abs(difference) / step.divisor);
}

void Estimate::add_line(std::span<const double> fine, double weight, double eigenvalue) {
  double rise_before = 0;
  for (std::size_t m = 1; m < steps_.size(); ++m) {
    const Step& step = steps_[m];
    const double rise = fine[2 * m] - fine[2 * m - 2];
    const double off = fine[2 * m - 1] - fine[2 * m - 2] - (0.5 + step.bend) * rise -
                       step.bend_before * rise_before;
    const double stiffness = eigenvalue * step.inertia;
    const double reach = step.influence / (1 + stiffness) / (1 + stiffness * step.share_after);
    blame_[m] = std::max(blame_[m], weight * std::abs(off) * reach);
    rise_before = rise;
  }
}

void Estimate::add_defect(std::size_t m, double size) {
  const Step& step = steps_[m];
  blame_[m] = std::max(blame_[m], size * step.influence);
  errors_[step.next_kept] = std::max(errors_[step.next_kept], size * std::min(step.influence, 1.0));
}

void Estimate::join(const Ranks& ranks) {
  ranks.maximise(errors_);
  ranks.maximise(blame_);
}

void Estimate::allow_for_first_steps(bool can_grow) {
  const double factor = can_grow ? 2 / std::sqrt(largest_order_) : 1.5 * largest_order_;
  double bound = 0;
  for (std::size_t m = 1; m < steps_.size(); ++m) {
    // Where all nodes are kept, the divisor has allowed for it.
    const double roughness = mesh_.keeps_its_nodes() && mesh_.is_kept(m) ? 0 : steps_[m].roughness;
    bound += factor * blame_[m] * roughness / (1 + extra_blame * roughness);
    if (mesh_.is_kept(m)) errors_[m] += std::exchange(bound, 0);
  }
}

double Estimate::time_of_error() const {
  return mesh_.time(std::ranges::max_element(errors_) - errors_.begin());
}

double Estimate::time_of_cause() const {
  return mesh_.time(std::ranges::max_element(blame_) - blame_.begin());
}

std::vector<double> Estimate::tempered_blame() const {
  const std::size_t steps = mesh_.steps();
  std::vector<double> result = blame_;
  // A step that holds an inflection looks better than it is.
  for (std::size_t m = 2; m <= steps; ++m)
    result[m] =
        std::max(blame_[m], std::min(blame_[m - 1], m < steps ? blame_[m + 1] : blame_[m - 1] / 4));
  if (!mesh_.keeps_its_nodes()) return result;

  // The error of the first steps of a piece is their own. The others share theirs by their blame.
  const auto is_first = [&](std::size_t m) { return steps_[m].roughness > 0.01; };
  double later_error = 0;
  double later_blame = 0;
  for (std::size_t m = 1; m <= steps; ++m) {
    if (is_first(m)) continue;
    later_error = std::max(later_error, errors_[m]);
    later_blame = std::max(later_blame, result[m]);
  }
  const double factor =
      later_blame > 0 ? std::clamp(later_error, later_blame, 16 * later_blame) / later_blame : 1;

  // Under periodic data, most of what the steps add cancels. The errors that follow a step show it.
  const std::size_t window = steps / 16 + 4;
  const double largest = error();
  double in_next_window = 0;
  double in_own_window = 0;
  for (std::size_t m = steps; m > 0; --m) {
    if (m % window == 0) in_next_window = std::exchange(in_own_window, 0);
    in_own_window = std::max(in_own_window, mesh_.is_kept(m) ? errors_[m] : largest);
    result[m] = std::clamp(factor * result[m], is_first(m) ? errors_[m] : 0,
                           std::max(in_own_window, in_next_window));
  }
  return result;
}

/// The best mesh shares the blame evenly. Where all nodes are kept, the error is that of the worst
/// step. Otherwise those of all steps add up, and each falls faster by one power of its length.
std::vector<double> Estimate::divisions(double gain) const {
  const bool adds_up = !mesh_.keeps_its_nodes();
  const double power = convergence_ + (adds_up ? 1 : 0);
  std::vector<double> result = tempered_blame();
  const double worst = std::ranges::max(result);
  double steps = 0;
  double blame = 0;
  for (std::size_t m = 1; m < result.size(); ++m) {
    const double share = worst > 0 ? result[m] / worst : 1;
    result[m] = std::pow(share, 1 / power);
    steps += result[m];
    blame += share;
  }
  const double factor = std::pow(gain * (adds_up ? steps / blame : 1), 1 / convergence_);
  for (double& count : result) count *= factor;
  return result;
}

double Estimate::steepest_grading() const {
  return std::min(mesh_.keeps_its_nodes() ? convergence_ / largest_order_ : convergence_ + 1, 25.0);
}

}  // namespace fracheat::detail
