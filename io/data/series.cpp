#include "io/data/series.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/data/table.hpp"
#include "io/data/text.hpp"

namespace fracheat::cli {
namespace {

// The share of the range that may be missing at an end, as when pi is saved with six digits.
constexpr double coverage_tolerance = 1e-5;

// A capital T is more often a temperature.
bool names_time(const std::string& name) { return name == "t" || lowercase(name) == "time"; }

}  // namespace

double Series::operator()(double time) const noexcept {
  const std::size_t next =
      std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin();
  // Halved, the differences cannot overflow.
  const double share = (time / 2 - times[next - 1] / 2) / (times[next] / 2 - times[next - 1] / 2);
  return std::lerp(values[next - 1], values[next], share > 0 ? std::min(share, 1.0) : 0.0);
}

Series read_series(const std::filesystem::path& file, Interval range) {
  const Table table = parse_table(read_bytes(file), file, LoneComma::separates);
  if (table.shape.size() != 2 || table.columns() != 2 || table.rows() < 2) {
    throw BadFile(file, fmt::format("has {}, but must have two or more rows of a time and a value",
                                    table.describe()));
  }
  const bool time_is_second =
      !table.names.empty() && !names_time(table.names[0]) && names_time(table.names[1]);
  Series series;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    series.times.push_back(table(row, 0));
    series.values.push_back(table(row, 1));
  }
  if (time_is_second) std::swap(series.times, series.values);
  table.require_increasing(series.times, "times");

  const double slack = coverage_tolerance * (range.high - range.low);
  const bool starts_late = series.times.front() > range.low + slack;
  if (starts_late || series.times.back() < range.high - slack) {
    table.refuse(starts_late ? 0 : table.rows() - 1,
                 fmt::format("the series runs from t = {} to {}, but must cover {} to {}",
                             series.times.front(), series.times.back(), range.low, range.high));
  }
  return series;
}

}  // namespace fracheat::cli
