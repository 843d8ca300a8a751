#pragma once

#include <span>
#include <variant>
#include <vector>

#include <fracheat/functions.hpp>

// The values of the library's functions, which it does not offer to evaluate.

namespace fracheat::cli {

/// `f` must be a constant or a callable.
inline double sampled(const SpaceFunction& f, Point point) {
  if (const auto* constant = std::get_if<double>(&f.form())) return *constant;
  return std::get<SpaceFunction::Callable>(f.form())(point);
}

inline std::vector<double> sampled(const SpaceTimeFunction& f, std::span<const double> times,
                                   std::span<const Point> points) {
  std::vector<double> values(times.size() * points.size());
  if (f.rest()) f.rest()(times, points, values);
  for (const auto& [time, space] : f.products()) {
    auto value = values.begin();
    for (const double t : times) {
      for (const Point& point : points) *value++ += time(t) * sampled(space, point);
    }
  }
  return values;
}

inline double sampled(const SpaceTimeFunction& f, Point point, double time) {
  return sampled(f, std::span(&time, 1), std::span(&point, 1)).front();
}

}  // namespace fracheat::cli
