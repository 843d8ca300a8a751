#include "operators/time/symbol.hpp"

#include <algorithm>
#include <cmath>

#include "operators/time/power_rise.hpp"

namespace fracheat::detail {

double rate_over(const Order& order, double duration) {
  double rate = 0;
  for (std::size_t i = 0; i < order.terms().size(); ++i) {
    const auto [delta, weight] = order.terms()[i];
    const double tempering = order.tempering()[i];
    rate += weight * (tempering > 0 ? rise_of_power(tempering, 1 / duration, delta)
                                    : std::pow(duration, -delta));
  }
  return rate;
}

double duration_at(const Order& order, double rate) {
  double duration = 0;
  for (std::size_t i = 0; i < order.terms().size(); ++i) {
    const auto [delta, weight] = order.terms()[i];
    const double offset = std::pow(order.tempering()[i], delta);
    duration = std::max(duration, offset > 0 ? 1 / rise_of_power(offset, rate / weight, 1 / delta)
                                             : std::pow(weight / rate, 1 / delta));
  }
  return duration;
}

double order_over(const Order& order, double duration) {
  double largest = 0;
  for (std::size_t i = 0; i < order.terms().size(); ++i) {
    const double delta = order.terms()[i].order;
    const double z = order.tempering()[i] * duration;
    // The slope of the symbol on logarithmic axes.
    const double slope =
        z > 0 ? delta * std::pow(z + 1, delta - 1) / rise_of_power(z, 1, delta) : delta;
    largest = std::max(largest, std::min(slope, 1.0));
  }
  return largest;
}

}  // namespace fracheat::detail
