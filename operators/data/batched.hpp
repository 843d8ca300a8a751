#pragma once

#include <algorithm>
#include <functional>
#include <span>

#include <fracheat/functions.hpp>

namespace fracheat::detail {

/// A function of space alone or of time alone whose calls are dear, such as an interpreter's. It
/// fits wherever a plain callable does, and its type tells a sampler to ask for many values at
/// once.
struct Batched {
  SpaceTimeFunction::Batch batch;

  void operator()(std::span<const Point> points, std::span<double> values) const {
    const double time = 0;
    batch({&time, 1}, points, values);
  }
  void operator()(std::span<const double> times, std::span<double> values) const {
    const Point point;
    batch(times, {&point, 1}, values);
  }
  double operator()(Point point) const { return at(point); }
  double operator()(double time) const { return at(time); }

 private:
  template <class Where>
  [[nodiscard]] double at(const Where& where) const {
    double value = 0;
    (*this)(std::span(&where, 1), {&value, 1});
    return value;
  }
};

/// The time factor of a product at each of the times.
inline void sample_factor(const std::function<double(double)>& factor,
                          std::span<const double> times, std::span<double> values) {
  if (const auto* batched = factor.target<Batched>()) return (*batched)(times, values);
  std::ranges::transform(times, values.begin(), std::cref(factor));
}

}  // namespace fracheat::detail
