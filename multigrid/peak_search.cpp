#include "multigrid/peak_search.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace fracheat::detail {
namespace {

struct Box {
  LatticePoint first{};
  LatticePoint last{};

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t i = first[0]; i <= last[0]; ++i) {
      for (std::size_t j = first[1]; j <= last[1]; ++j) {
        for (std::size_t k = first[2]; k <= last[2]; ++k) visit(LatticePoint{i, j, k});
      }
    }
  }

  /// The part of the box within `reach` of `centre`.
  [[nodiscard]] Box around(LatticePoint centre, LatticePoint reach = {1, 1, 1}) const {
    Box part;
    for (std::size_t d = 0; d < centre.size(); ++d) {
      part.first[d] = centre[d] - std::min(reach[d], centre[d] - first[d]);
      part.last[d] = std::min(centre[d] + reach[d], last[d]);
    }
    return part;
  }
};

/// Moves to the highest of the points a stride away, and halves the strides where none is higher.
template <class Height>
double climb(Height& height, const Box& box, LatticePoint here, LatticePoint stride) {
  constexpr double least_gain = 1 + 1e-9;  // Less may be rounding, and ridges can be long.
  while (true) {
    const LatticePoint start = here;
    const Box near = box.around(start, stride);
    for (const std::size_t i : {near.first[0], start[0], near.last[0]}) {
      for (const std::size_t j : {near.first[1], start[1], near.last[1]}) {
        for (const std::size_t k : {near.first[2], start[2], near.last[2]}) {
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
  const Box all{.last = {samples[0].size() - 1, samples[1].size() - 1, samples[2].size() - 1}};
  std::vector<double> heights;
  all.for_each([&](LatticePoint sample) { heights.push_back(height(point(sample))); });
  const auto sampled = [&](LatticePoint sample) {
    return heights[(sample[0] * samples[1].size() + sample[1]) * samples[2].size() + sample[2]];
  };

  std::vector<LatticePoint> summits;
  all.for_each([&](LatticePoint sample) {
    bool highest = true;
    all.around(sample).for_each([&](LatticePoint other) {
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
    const Box near = all.around(summit);
    LatticePoint stride;
    for (std::size_t d = 0; d < stride.size(); ++d) {
      stride[d] = (point(near.last)[d] - point(near.first)[d] + 3) / 4;
    }
    const Box box{point(all.first), point(all.last)};
    peak = std::max(peak, climb(remembered, box, point(summit), stride));
  }
  return peak;
}

}  // namespace fracheat::detail
