#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/accuracy/survey.hpp"
#include "operators/time/caputo.hpp"

namespace fracheat::detail {

/// A rule of thumb for the error of diffusion on a given mesh, over the largest u. It needs no
/// solution, and errs on the high side.
struct Doubts {
  /// The numbers of a few kept times, in increasing order, each the most doubtful of its stretch.
  std::vector<std::size_t> suspects;
  double largest = 0;
};

/// No mesh is right in its first steps after the start or a break, so those count only if the times
/// `are_chosen` by the user.
Doubts find_doubts(const Caputo& caputo, const Survey& survey, std::span<const double> times,
                   bool are_chosen);

}  // namespace fracheat::detail
