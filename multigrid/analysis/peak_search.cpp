#include "multigrid/analysis/peak_search.hpp"

#include <algorithm>
#include <map>

#include "operators/space/box.hpp"

namespace fracheat::detail {
namespace {

/// The part of the box within `reach` of `centre`.
Box around(Box box, const Index& centre, const Index& reach = {1, 1, 1}) {
  for (std::size_t d = 0; d < centre.size(); ++d) {
    const auto [first, end] = box.along[d];
    box.along[d] = {centre[d] - std::min(reach[d], centre[d] - first),
                    std::min(centre[d] + reach[d] + 1, end)};
  }
  return box;
}

/// Moves to the highest of the points a stride away, and halves the strides where none is higher.
template <class Height>
double climb(Height& height, const Box& box, LatticePoint here, LatticePoint stride) {
  constexpr double least_gain = 1 + 1e-9;  // Less may be rounding, and ridges can be long.
  while (true) {
    const LatticePoint start = here;
    const auto [x, y, z] = around(box, start, stride).along;
    for (const std::size_t i : {x.first, start[0], x.end - 1}) {
      for (const std::size_t j : {y.first, start[1], y.end - 1}) {
        for (const std::size_t k : {z.first, start[2], z.end - 1}) {
          if (height({i, j, k}) > least_gain * height(here)) here = {i, j, k};
        }
      }
    }
    if (here != start) continue;
    if (std::ranges::max(stride) <= 1) return height(here);
    for (std::size_t& length : stride) length = (length + 1) / 2;
  }
}

}  // namespace

double find_peak(const std::function<double(LatticePoint)>& height, const LatticeSamples& samples,
                 std::size_t climbs) {
  const auto point = [&](LatticePoint sample) {
    return LatticePoint{samples[0][sample[0]], samples[1][sample[1]], samples[2][sample[2]]};
  };
  const auto points_of = [&](Box some) {
    for (std::size_t d = 0; d < samples.size(); ++d)
      some.along[d] = {samples[d][some.along[d].first], samples[d][some.along[d].end - 1] + 1};
    return some;
  };
  const Box all = Box::whole({samples[0].size(), samples[1].size(), samples[2].size()});
  std::vector<double> heights;
  for_each_index(all, [&](LatticePoint sample) { heights.push_back(height(point(sample))); });
  const auto sampled = [&](LatticePoint sample) { return heights[all.position(sample)]; };

  std::vector<LatticePoint> summits;
  for_each_index(all, [&](LatticePoint sample) {
    bool highest = true;
    for_each_index(around(all, sample), [&](LatticePoint other) {
      if (sampled(other) > sampled(sample)) highest = false;
    });
    if (highest) summits.push_back(sample);
  });
  std::ranges::stable_sort(summits, std::greater{}, sampled);
  summits.resize(std::min(summits.size(), climbs));

  auto remembered = [&, known = std::map<LatticePoint, double>{}](LatticePoint p) mutable {
    const auto [entry, is_new] = known.try_emplace(p);
    if (is_new) entry->second = height(p);
    return entry->second;
  };
  double peak = 0;
  for (const LatticePoint& summit : summits) {
    LatticePoint stride = points_of(around(all, summit)).shape();
    for (std::size_t& length : stride) length = (length + 2) / 4;
    peak = std::max(peak, climb(remembered, points_of(all), point(summit), stride));
  }
  return peak;
}

}  // namespace fracheat::detail
