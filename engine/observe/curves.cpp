#include "engine/observe/curves.hpp"

#include <algorithm>
#include <set>

#include <fracheat/errors.hpp>

#include "hmatrix/sweep/slice_history.hpp"

namespace fracheat::detail {

std::vector<double> derivative_of(std::span<const double> line, const Caputo& caputo) {
  std::vector<double> derivative(line.size());
  if (std::ranges::count(line, line.front()) == std::ssize(line)) return derivative;

  Device device(Device::Kind::plain);
  const auto matrix = HMatrix<double>::build(*nested_bases(caputo, 1e-12, SliceHistory::delay), 1,
                                             device, serially);
  const SliceHistory history(matrix, group_size, device);
  const Range all{0, history.blocks()};
  const ClusterTree tree(caputo.steps());
  history.clear(all);
  std::array<double, group_size> right{};
  for (std::size_t leaf = 0; leaf < tree.leaves(); ++leaf) {
    history.subtract_behind(leaf, all, {&device});
    if (leaf + 1 < tree.leaves()) history.look_ahead(leaf, all, {&device});
    for (std::size_t m = tree.rows(leaf).first; m < tree.rows(leaf).end; ++m) {
      history.right_side(m, all, right, {}, {&device});
      // Changes since the start have the same derivative, and lose less to rounding in it.
      const double change = history.slice(m)[0] = line[m] - line.front();
      derivative[m] = history.diagonal(m) * change - right[0];
    }
  }
  return derivative;
}

Curves interpolated(const Curves& curves, const Caputo& caputo, std::vector<double> times) {
  Curves result{std::move(times), curves.names,
                std::vector<std::vector<double>>(curves.names.size())};
  for (const double time : result.times) {
    const Caputo::Interpolation mix =
        caputo.interpolate(std::clamp(time, curves.times.front(), curves.times.back()));
    for (std::size_t c = 0; c < curves.values.size(); ++c) {
      std::array<double, 4> around{};
      std::ranges::transform(mix.steps, around.begin(),
                             [&](std::size_t m) { return curves.values[c][m]; });
      result.values[c].push_back(mix(around));
    }
  }
  return result;
}

void check_observations(const Options& options) {
  std::set<std::string> names{"", "t"};
  for (const Observation& observation : options.observe) {
    if (!names.insert(observation.name).second)
      throw InvalidInput("the name of an observation", '"' + observation.name + '"',
                         "one of its own, and not t");
  }
  if (!options.keeps_field && options.observe.empty())
    throw InvalidInput("observe", "empty", "given where the field is not kept");
}

}  // namespace fracheat::detail

std::span<const double> fracheat::Curves::operator[](std::string_view name) const {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return values[found - names.begin()];
  std::string known;
  for (const std::string& own : names) known += (known.empty() ? ": " : ", ") + own;
  throw InvalidInput("the curve", '"' + std::string(name) + '"', "one that was observed" + known);
}
