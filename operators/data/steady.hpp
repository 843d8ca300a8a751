#pragma once

namespace fracheat::detail {

/// The time factor of a product that does not change. Its type shows that without a call.
struct Steady {
  double value = 1;

  double operator()(double /*time*/) const noexcept { return value; }
};

}  // namespace fracheat::detail
