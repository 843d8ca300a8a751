#pragma once

namespace fracheat::detail {

/// What a scheme needs to know of a kernel on one step: its mean, and the mean of its product with
/// the ramp that rises from -1 to 1 over the step.
struct Moments {
  double mean = 0;
  double first_moment = 0;
};

}  // namespace fracheat::detail
