#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

namespace fracheat::detail {

using LatticePoint = std::array<std::size_t, 3>;
/// For each direction of a box of whole numbers, increasing samples that include both ends.
using LatticeSamples = std::array<std::vector<std::size_t>, 3>;

/// The largest value on the box of a function that varies little between samples. It evaluates all
/// samples, and climbs from the highest `climbs` of those that no neighbour exceeds.
[[nodiscard]] double find_peak(const std::function<double(LatticePoint)>& height,
                               const LatticeSamples& samples, std::size_t climbs);

}  // namespace fracheat::detail
