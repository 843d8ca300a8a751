#include "io/data/series/series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace fracheat::cli {
namespace {

// The share of the range that may be missing at an end, as when pi is saved with six digits.
constexpr double coverage_tolerance = 1e-5;

// If rows without a value stand at the end that falls short, they are the cause.
[[noreturn]] void refuse_end(const Measurements& rows, bool at_top, std::string_view cause) {
  if (const auto& gap = at_top ? rows.gap_before : rows.gap_after) {
    throw BadFile(rows.file, gap->line, fmt::format("{} has no value, so {}", gap->text, cause));
  }
  rows.refuse(at_top ? 0 : rows.times.size() - 1, cause);
}

void require_cover(const Measurements& rows, const Series& series, Interval range,
                   bool is_backward) {
  if (series.times.size() < 2) {
    refuse_end(rows, !rows.gap_after, "the series has one row, but must have two or more");
  }
  const double slack = coverage_tolerance * (range.high - range.low);
  const bool starts_late = series.times.front() > range.low + slack;
  if (!starts_late && series.times.back() >= range.high - slack) return;
  refuse_end(rows, starts_late != is_backward,
             fmt::format("the series runs from t = {} to {}, but must cover {} to {}{}",
                         series.times.front(), series.times.back(), range.low, range.high,
                         rows.has_stamps ? "; time_unit and time_origin say how t counts" : ""));
}

}  // namespace

double Series::operator()(double time) const noexcept {
  if (time <= times.front()) return values.front();
  if (time > times.back()) return values.back();
  const std::size_t next =
      std::lower_bound(times.begin() + 1, times.end() - 1, time) - times.begin();
  // Halved, the differences cannot overflow.
  const double share = (time / 2 - times[next - 1] / 2) / (times[next] / 2 - times[next - 1] / 2);
  return std::lerp(values[next - 1], values[next], share > 0 ? std::min(share, 1.0) : 0.0);
}

Series to_series(const Measurements& rows, Interval range, Notes& notes) {
  const std::size_t count = rows.times.size();
  const bool is_backward =
      rows.times.back() < rows.times.front() && std::ranges::is_sorted(rows.times, std::greater());
  Series series;
  auto& [times, values] = series;
  bool has_crowd = false;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t row = is_backward ? count - 1 - i : i;
    const double time = rows.times[row];
    if (i > 0 && time < times.back()) {
      rows.refuse(
          row, fmt::format("t = {} follows {}, but times must not decrease", time, times.back()));
    }
    if (i > 0 && time == times.back() && rows.values[row] == values.back()) continue;
    if (times.size() >= 2 && time == times[times.size() - 2]) {
      if (!std::exchange(has_crowd, true)) {
        notes.push_back(note_on(rows.file, rows.lines.empty() ? 0 : rows.lines[row],
                                fmt::format("three or more rows share t = {}; the series jumps "
                                            "from the first of such rows to the last",
                                            time)));
      }
      values.back() = rows.values[row];
      continue;
    }
    times.push_back(time);
    values.push_back(rows.values[row]);
  }
  require_cover(rows, series, range, is_backward);
  return series;
}

}  // namespace fracheat::cli
