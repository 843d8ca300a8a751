#include "io/fit/fit_table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <fmt/core.h>

#include "io/problem/data_files.hpp"
#include "io/problem/reader.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace fitting {
namespace {

constexpr const char* vary_forms =
    "a table of bounds, such as { alpha = [0.05, 1], D = [0, inf] }, or a list of names";
constexpr const char* data_form = R"(a table such as { outlet = { file = "column.csv" } })";

/// The place among `known` of a name that `entry` gives.
std::size_t place_of(const Entry& entry, const std::string& name,
                     const std::vector<std::string>& known, const char* heading) {
  const auto found = std::ranges::find(known, name);
  if (found != known.end()) return found - known.begin();
  entry.fail(fmt::format("{}: {} is not in [{}], which {}", entry.key, excerpt(name), heading,
                         known.empty() ? "is missing or empty" : "has " + listing(known, "and")));
}

double read_bound(Reader& reader, const Entry& entry) {
  const bool is_infinite = entry.kind == Entry::Kind::number && std::isinf(entry.number);
  return is_infinite ? entry.number : reader.number(entry);
}

VariedParameter read_varied(Reader& reader, const Entry& guess, const Entry* bounds) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  VariedParameter parameter{guess.name, reader.number(guess), -infinity, infinity};
  if (bounds == nullptr) return parameter;
  constexpr const char* allowed = "[low, high] with low below high; inf and -inf are allowed";
  if (bounds->kind != Entry::Kind::list || bounds->children.size() != 2) bounds->reject(allowed);
  parameter.low = read_bound(reader, bounds->children[0]);
  parameter.high = read_bound(reader, bounds->children[1]);
  if (parameter.low >= parameter.high) bounds->reject(allowed);
  if (parameter.guess < parameter.low || parameter.guess > parameter.high)
    guess.reject(fmt::format("within {}, {}, as the first guess", bounds->key, bounds->shown()));
  return parameter;
}

/// In the order of the lines of [parameters].
std::vector<VariedParameter> read_vary(Reader& reader, const Entry& vary) {
  if (vary.children.empty()) vary.reject(vary_forms);
  std::vector<const Entry*> guesses;
  if (const Entry* table = reader.root().find("parameters")) {
    for (const Entry& guess : table->children) guesses.push_back(&guess);
  }
  std::ranges::stable_sort(guesses, {}, [](const Entry* guess) { return guess->line; });
  std::vector<std::string> names;
  for (const Entry* guess : guesses) names.push_back(guess->name);

  const bool has_bounds = vary.kind == Entry::Kind::table;
  std::vector<const Entry*> members(names.size());
  for (const Entry& member : vary.children) {
    if (!has_bounds && member.kind != Entry::Kind::text) vary.reject(vary_forms);
    const std::size_t i =
        place_of(member, has_bounds ? member.name : member.text, names, "parameters");
    if (members[i] != nullptr) member.fail(fmt::format("fit.vary names {} twice", names[i]));
    members[i] = &member;
  }
  std::vector<VariedParameter> parameters;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (members[i] == nullptr) continue;
    parameters.push_back(read_varied(reader, *guesses[i], has_bounds ? members[i] : nullptr));
  }
  return parameters;
}

void check_rows(const Measurements& rows, Residual residual, Interval span) {
  const double rounding = 1e-9 * (span.high - span.low);
  for (std::size_t row = 0; row < rows.times.size(); ++row) {
    const double time = rows.times[row];
    const double value = rows.values[row];
    if (time < span.low - rounding || time > span.high + rounding) {
      const auto [first, last] = std::ranges::minmax(rows.times);
      rows.refuse(row, fmt::format("the time {:g} is outside [time], which runs from {:g} to {:g}, "
                                   "while the data run from {:g} to {:g}{}",
                                   time, span.low, span.high, first, last,
                                   rows.has_stamps ? "; see also time_unit and time_origin" : ""));
    }
    if (residual == Residual::log && value <= 0)
      rows.refuse(row,
                  fmt::format(R"(the value is {}, but residual = "log" needs more than 0)", value));
    if (residual == Residual::relative && value == 0)
      rows.refuse(row, R"(the value is 0, but residual = "relative" divides by it)");
  }
}

DataCurve read_curve(Reader& reader, const Entry& entry, std::string name, Interval span) {
  DataCurve curve{std::move(name)};
  for (const Entry* table : {reader.root().find("fit"), &entry}) {
    using enum Residual;
    read_keyword(
        *table, "residual", curve.residual,
        {{name_of(absolute), absolute}, {name_of(relative), relative}, {name_of(log), log}});
  }
  const Entry* error = entry.find("error");
  for (const char* each : {"error_column", "errors"}) {
    if (error != nullptr && entry.find(each) != nullptr)
      error->reject(fmt::format("left out where {} is given", each));
  }
  if (error == nullptr) error = reader.root().find("fit.error");
  const double common_error = error != nullptr ? reader.number(*error) : 0;
  if (error != nullptr && common_error <= 0) error->reject("positive");

  const Measurements rows = read_measurements(reader, entry, {"residual", "error"});
  try {
    check_rows(rows, curve.residual, span);
  } catch (const BadFile& bad) {
    entry.fail(entry.key + ": " + bad.what());
  }
  std::vector<std::size_t> order(rows.times.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return rows.times[row]; });
  for (const std::size_t row : order) {
    curve.times.push_back(std::clamp(rows.times[row], span.low, span.high));
    curve.values.push_back(rows.values[row]);
    const double unit = curve.residual == Residual::absolute ? 1 : std::abs(rows.values[row]);
    if (!rows.errors.empty()) {
      curve.errors.push_back(rows.errors[row] / unit);
    } else if (error != nullptr) {
      curve.errors.push_back(common_error);
    }
  }
  return curve;
}

/// In the order of [observe].
std::vector<DataCurve> read_data(Reader& reader, const Entry& data, const ProblemFile& file) {
  if (data.kind != Entry::Kind::table || data.children.empty()) data.reject(data_form);
  std::vector<std::string> names;
  for (const Observation& observation : file.options.observe) names.push_back(observation.name);
  if (data.find("file") != nullptr && !has(names, "file")) data.reject(data_form);
  std::vector<const Entry*> members(names.size());
  for (const Entry& member : data.children)
    members[place_of(member, member.name, names, "observe")] = &member;

  const Time& time = file.problem.time;
  const Interval span = time.nodes.empty() ? Interval{time.start, time.end}
                                           : Interval{time.nodes.front(), time.nodes.back()};
  std::vector<DataCurve> curves;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (members[i] == nullptr) continue;
    curves.push_back(read_curve(reader, *members[i], names[i], span));
    if (curves.back().errors.empty() == curves.front().errors.empty()) continue;
    members[i]->fail(fmt::format(
        "only one of the curves {} and {} has errors; give error or error_column for all or none",
        curves.front().name, names[i]));
  }
  return curves;
}

}  // namespace
}  // namespace fitting

const char* name_of(Residual residual) {
  return residual == Residual::absolute   ? "absolute"
         : residual == Residual::relative ? "relative"
                                          : "log";
}

std::size_t FitTable::rows() const {
  std::size_t count = 0;
  for (const DataCurve& curve : curves) count += curve.times.size();
  return count;
}

FitTable read_fit_table(const ProblemFile& file) {
  Reader reader(file.root);
  const Entry& vary = file.root.require("fit.vary", fitting::vary_forms);
  const Entry& data = file.root.require("fit.data", fitting::data_form);
  FitTable table{.parameters = fitting::read_vary(reader, vary)};
  if (const Entry* most = file.root.find("fit.max_iterations"))
    table.max_iterations = reader.count(*most, 0);
  table.curves = fitting::read_data(reader, data, file);
  if (table.rows() < table.parameters.size()) {
    data.fail(fmt::format("fit.data has fewer values, {}, than fit.vary has parameters, {}",
                          table.rows(), table.parameters.size()));
  }
  table.notes = reader.notes();
  return table;
}

}  // namespace fracheat::cli
