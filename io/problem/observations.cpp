#include <fmt/format.h>

#include <algorithm>

#include "io/problem/data_reader.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/sections.hpp"

namespace fracheat::cli {
namespace {

/// It becomes a column's heading, and a dataset's name.
void check_curve_name(const Entry& entry) {
  const std::string& name = entry.name;
  const auto is_unfit = [](unsigned char c) {
    return c < ' ' || c == 127 || c == '/' || c == ',' || c == ';' || c == '"';
  };
  if (name.empty() || name == "t" || name.ends_with(' ') || name.find_first_of("=+-@.# ") == 0 ||
      std::ranges::any_of(name, is_unfit))
    entry.fail(
        entry.key +
        R"( needs another name: one that starts with a letter, has none of / , ; " in it, and is not t)");
}

Observation read_observation(Reader& reader, DataReader& data, const Entry& entry,
                             const ProblemFile& file) {
  using enum Observation::Kind;
  check_curve_name(entry);
  if (entry.kind == Entry::Kind::table)
    check_members(entry, {"point", "mean", "total", "flux", "sum"});
  if (entry.kind != Entry::Kind::table || entry.children.size() != 1)
    entry.reject(
        R"({ point = [x, ...] }, { mean = weight }, { total = weight } or { flux = "face" })");
  const Entry& given = entry.children.front();
  if (given.name == "flux") {
    const std::size_t face =
        keyword(given, {"x_min", "x_max", "y_min", "y_max", "z_min", "z_max", "walls"});
    return Observation::flux(entry.name, static_cast<Face>(face));
  }
  if (given.name == "point") {
    const std::size_t count = file.matrices ? 1 : file.problem.grid.dimension();
    if (given.as_list().size() != count)
      given.reject(file.matrices ? "the index of an unknown"
                                 : fmt::format("a list of {}: a position along each axis", count));
    std::vector<double> at = count > 0 ? reader.numbers(given) : std::vector<double>();
    at.resize(3);
    return Observation::point(entry.name, {at[0], at[1], at[2]});
  }
  return {entry.name,
          given.name == "mean"    ? mean
          : given.name == "total" ? total
                                  : sum,
          {},
          data.as_table(given, Sampling::nodes_or_cells)};
}

}  // namespace

std::vector<Observation> read_observations(Reader& reader, const ProblemFile& file) {
  const Entry* table = reader.root().find("observe");
  if (table == nullptr) return {};
  std::vector<const Entry*> entries;
  for (const Entry& entry : table->children) entries.push_back(&entry);
  // In the file's order, and those from --set or a program last.
  std::ranges::stable_sort(entries, {}, [](const Entry* entry) { return entry->line - 1; });
  DataReader data(reader, file);
  std::vector<Observation> observations;
  observations.reserve(entries.size());
  for (const Entry* entry : entries)
    observations.push_back(read_observation(reader, data, *entry, file));
  return observations;
}

}  // namespace fracheat::cli
