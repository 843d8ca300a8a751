#include "io/problem/features.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <set>

#include "operators/space/box.hpp"

namespace fracheat::cli {
namespace {

/// Whether a function has a pulse at `time` that is higher than `smallest`, and so narrow that
/// samples of the span could miss it. For a smooth function, the departure from the mean of both
/// sides falls to a quarter at half the distance. It samples no further away than `room`.
bool has_pulse(const std::function<double(double)>& value, double time, Interval span,
               double smallest, double room = INFINITY) {
  const double reach =
      std::min({(span.high - span.low) / 500, time - span.low, span.high - time, room});
  const double own = value(time);
  const auto departure = [&](double distance) {
    return std::abs(own - (value(time - distance) + value(time + distance)) / 2);
  };
  const double near = departure(reach / 2);
  const bool is_step = own == value(time - reach / 2) || own == value(time + reach / 2);
  return !is_step && near > std::max(smallest, 1e-9 * std::abs(own)) &&
         near > 0.4 * departure(reach);
}

/// The distance from `time` to the nearest of `times`, which increase.
double distance_to(const std::vector<double>& times, double time) {
  const auto next = std::ranges::lower_bound(times, time);
  return std::min(next == times.end() ? INFINITY : *next - time,
                  next == times.begin() ? INFINITY : time - *(next - 1));
}

std::size_t cell_at(const Axis& axis, double position) {
  std::size_t cell = 0;
  for (std::size_t end = axis.cells(); end - cell > 1;) {
    const std::size_t middle = (cell + end) / 2;
    (axis[middle] <= position ? cell : end) = middle;
  }
  return cell;
}

/// The width of the cell at a position, or of the narrower of two that meet there.
double width_at(const Axis& axis, double position) {
  const std::size_t cell = cell_at(axis, position);
  const double width = axis.width(cell);
  if (cell > 0 && position - axis[cell] < width / 100) return std::min(width, axis.width(cell - 1));
  if (cell + 1 < axis.cells() && axis[cell + 1] - position < width / 100)
    return std::min(width, axis.width(cell + 1));
  return width;
}

/// By how much the value at a position stands out from those within half a cell on both sides.
/// For a diffusivity, it is the logarithm that counts: a thin layer of nearly 0 blocks the flux.
double prominence(const Transect& line, const Axis& axis, double position, bool by_ratio) {
  const auto value = [&](double at) {
    return by_ratio ? std::log(line.value(at)) : line.value(at);
  };
  const double width = width_at(axis, position);
  const bool has_left = position - 0.45 * width > axis[0];
  const bool has_right = position + 0.45 * width < axis[axis.cells()];
  if (!std::isfinite(value(position))) return 0;
  // A value that holds at one point alone is meant for the node there.
  const double own = value(position + (has_right ? 1e-9 : -1e-9) * width);
  if (!has_left || !has_right) {
    const double inside = value(position + (has_right ? 0.45 : -0.45) * width);
    return by_ratio ? std::abs(own - inside) : std::abs(own) - std::abs(inside);
  }
  double most = 0;
  for (const double share : {0.45, 0.28, 0.11}) {  // A wave may repeat itself at any one distance.
    const double over_left = own - value(position - share * width);
    const double over_right = own - value(position + share * width);
    if (over_left * over_right > 0)
      most = std::max(most, std::min(std::abs(over_left), std::abs(over_right)));
  }
  return most;
}

/// Whether the mask has the value of `place` at the centre of some cell near it. The grid then
/// misses nothing: the line only grazes a curved outline.
bool is_in_mask(const Formula& active, const Grid& grid, const Place& place) {
  detail::Box near = detail::Box::whole({1, 1, 1});
  for (std::size_t a = 0; a < grid.dimension(); ++a) {
    const std::size_t cell = cell_at(grid.axes()[a], place[a]);
    near.along[a] = {std::max<std::size_t>(cell, 1) - 1,
                     std::min(cell + 2, grid.axes()[a].cells())};
  }
  const bool own = active({place[0], place[1], place[2]}) != 0;
  bool is_found = false;
  detail::for_each_index(near, [&](const detail::Index& cell) {
    Place centre{};
    for (std::size_t a = 0; a < grid.dimension(); ++a)
      centre[a] = grid.axes()[a][cell[a]] + grid.axes()[a].width(cell[a]) / 2;
    is_found = is_found || (active({centre[0], centre[1], centre[2]}) != 0) == own;
  });
  return is_found;
}

std::optional<std::string> note_on_axis(const SampledFormula& sampled, const Grid& grid,
                                        std::size_t variable) {
  const Axis& axis = grid.axes()[variable];
  const std::vector<Transect> lines = sampled.formula.transects(sampled.extent, variable);
  const bool by_ratio = sampled.key.starts_with("equation.diffusivity");
  double most = by_ratio ? std::numbers::ln2 : 0;
  for (const Transect& line : lines) most = std::max(most, by_ratio ? 0 : 0.3 * line.magnitude);
  std::optional<Place> worst;
  for (const Transect& line : lines) {
    std::vector<double> positions = line.landmarks;
    positions.insert(positions.begin(), axis[0]);
    positions.push_back(axis[axis.cells()]);
    for (const double position : with_midpoints(positions)) {
      const double size = prominence(line, axis, position, by_ratio);
      Place place = line.through;
      place[variable] = position;
      if (!(size > most * (1 + 1e-6)) ||
          (sampled.key == "space.active" && is_in_mask(sampled.formula, grid, place)))
        continue;
      most = size;
      worst = place;
    }
  }
  if (!worst) return std::nullopt;
  std::string where;
  for (std::size_t a = 0; a < grid.dimension(); ++a)
    where += fmt::format("{}{} = {:.4g}", a == 0 ? "" : ", ", variable_names[a], (*worst)[a]);
  return fmt::format(
      "{} has a layer or a peak near {} that is narrower than the cell of {:.3g} there, so the "
      "answer may be far off; put several nodes across it, with space.{} = {{ nodes = ... }}",
      sampled.key, where, width_at(axis, (*worst)[variable]), variable_names[variable]);
}

}  // namespace

std::vector<double> find_breaks(const SampledFormula& sampled) {
  const Interval span = sampled.extent[time_variable];
  std::set<double> breaks;
  for (const Transect& line : sampled.formula.transects(sampled.extent, time_variable)) {
    breaks.insert(line.switches.begin(), line.switches.end());
    for (const double time : line.landmarks) {
      if (!std::ranges::binary_search(line.switches, time) &&
          has_pulse(line.value, time, span, 0, distance_to(line.switches, time) / 2))
        breaks.insert(time);
    }
  }
  return {breaks.begin(), breaks.end()};
}

std::vector<double> find_breaks(const Series& series, Interval span, double smallest) {
  const auto& [times, values] = series;
  const std::size_t first = std::ranges::upper_bound(times, span.low) - times.begin();
  const std::size_t end = std::ranges::lower_bound(times, span.high) - times.begin();
  Interval range{std::min(series(span.low), series(span.high)),
                 std::max(series(span.low), series(span.high))};
  for (std::size_t i = first; i < end; ++i)
    range = {std::min(range.low, values[i]), std::max(range.high, values[i])};
  smallest *= range.high - range.low;

  std::vector<double> breaks;
  for (std::size_t i = std::max<std::size_t>(first, 1); i < std::min(end, times.size() - 1); ++i) {
    if (times[i] == times[i + 1]) breaks.push_back(times[i]);
    if (times[i] == times[i + 1] || times[i] == times[i - 1]) continue;
    const double share = (times[i] - times[i - 1]) / (times[i + 1] - times[i - 1]);
    const bool kinks =
        std::abs(values[i] - std::lerp(values[i - 1], values[i + 1], share)) > smallest;
    const bool peaks = (values[i] - values[i - 1]) * (values[i] - values[i + 1]) >= 0 &&
                       values[i] != values[i - 1];
    const double room = breaks.empty() ? INFINITY : times[i] - breaks.back();
    if (kinks || (peaks && has_pulse(std::cref(series), times[i], span, 4 * smallest, room)))
      breaks.push_back(times[i]);
  }
  return breaks;
}

std::vector<std::string> notes_on_grid(const std::vector<SampledFormula>& formulas,
                                       const Grid& grid) {
  std::vector<std::string> notes;
  std::set<std::string> noted;
  for (const SampledFormula& sampled : formulas) {
    for (std::size_t variable = 0; variable < grid.dimension() && !noted.contains(sampled.key);
         ++variable) {
      if (const auto note = note_on_axis(sampled, grid, variable)) {
        notes.push_back(*note);
        noted.insert(sampled.key);
      }
    }
  }
  return notes;
}

}  // namespace fracheat::cli
