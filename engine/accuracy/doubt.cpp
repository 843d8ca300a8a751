#include "engine/accuracy/doubt.hpp"

#include <algorithm>
#include <cmath>

#include "engine/accuracy/estimate.hpp"

namespace fracheat::detail {
namespace {

constexpr std::size_t most_suspects = 16;

/// For each step, whether it is among the first few after the start or a break.
std::vector<char> find_first_steps(const TimeMesh& mesh, std::span<const double> breaks) {
  std::vector<char> are_first(mesh.steps() + 1);
  for (std::size_t piece = 0; piece <= breaks.size(); ++piece) {
    const double from = piece == 0 ? mesh.time(0) : breaks[piece - 1];
    const double to = piece == breaks.size() ? mesh.time(mesh.steps()) : breaks[piece];
    const std::size_t first = std::max<std::size_t>(mesh.step_at(from), 1);
    const std::size_t end = first + std::min<std::size_t>(32, (mesh.step_at(to) + 1 - first) / 2);
    for (std::size_t m = first; m < end && mesh.time(m) - from <= (to - from) / 4; ++m)
      are_first[m] = 1;
  }
  return are_first;
}

}  // namespace

Doubts find_doubts(const Caputo& caputo, const Survey& survey, std::span<const double> times,
                   bool are_chosen) {
  const TimeMesh& mesh = caputo.mesh();
  const std::vector<double> variations = survey.variations(mesh.times());
  const std::vector<char> are_first =
      are_chosen ? std::vector<char>(mesh.steps() + 1) : find_first_steps(mesh, survey.breaks());

  // For each stretch of the kept times, the most that a step spans of the time since the start, and
  // that the data move in one.
  struct Stretch {
    std::size_t kept = 0;
    double stride = 0;
    double first_stride = 0;
    double variation = 0;
    double worst = 0;
  };
  std::vector<Stretch> stretches(std::min(times.size(), most_suspects));
  double longest = 0;
  double variation = 0;
  for (std::size_t k = 0, m = 0; k < times.size(); ++k) {
    const std::size_t step = are_chosen ? mesh.step_at(times[k]) : k;
    double lately = 0;
    while (m < step) {
      longest = std::max(longest, mesh.step(++m));
      lately = std::max(lately, variations[m]);
      // Data such as t^0.4 rise steeply at first, which soon fades like any sudden start.
      if (are_first[m] == 0 || m > 32 ||
          variations[m] > variations[std::max<std::size_t>(m - 1, 1)])
        variation = std::max(variation, variations[m]);
    }
    const double elapsed = are_chosen ? mesh.since(0, times[k]) : mesh.between(0, k);
    if (step == 0 || are_first[step] != 0) continue;
    const double stride = longest / std::max(elapsed, longest);
    Stretch& stretch = stretches[k * stretches.size() / times.size()];
    stretch = {stride + lately >= stretch.worst ? k : stretch.kept,
               std::max(stretch.stride, stride),
               std::max(stretch.first_stride, mesh.step(1) / std::max(elapsed, mesh.step(1))),
               variation, std::max(stretch.worst, stride + lately)};
  }

  const double order = order_on_mesh(caputo);
  const double convergence = order_of_convergence(caputo);
  // Where the data have died away by the kept times, u may have too.
  const double height = are_chosen ? std::clamp(survey.height(times), 0.02, 1.0) : 1;
  Doubts doubts;
  for (const Stretch& stretch : stretches) {
    if (stretch.worst == 0) continue;
    double doubt =
        0.18 * order * (std::pow(stretch.stride, 2 - order) + stretch.first_stride) +
        (0.2 + 0.6 * order) / height * std::pow(std::min(stretch.variation, 2.0), convergence);
    // However low the order, interpolating between the start and the first nodes gives a poor value
    // of u.
    if (are_chosen) doubt += 0.2 * std::pow(stretch.stride, 4);
    doubts.suspects.push_back(stretch.kept);
    doubts.largest = std::max(doubts.largest, doubt);
  }
  return doubts;
}

}  // namespace fracheat::detail
