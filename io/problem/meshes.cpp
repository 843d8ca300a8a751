#include <algorithm>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "io/data/lists.hpp"
#include "io/problem/keys.hpp"
#include "io/problem/sections.hpp"

namespace fracheat::cli {
namespace {

using Kind = Entry::Kind;

constexpr double default_accuracy = 1e-4;
constexpr const char* axis_forms = "[low, high], { nodes = [...] } or { nodes = \"file.csv\" }";

std::vector<double> read_node_list(Reader& reader, const Entry& entry) {
  if (entry.kind == Kind::list || array_of(entry) != nullptr) return reader.numbers(entry);
  if (entry.kind == Kind::text || entry.kind == Kind::table) {
    return reader.from_file(entry, read_nodes);
  }
  entry.reject("a list, or the name of a file");
}

/// The entry of space.cells that holds for one of `dimension` axes.
const Entry& cells_of(const Entry& cells, std::size_t axis, std::size_t dimension) {
  if (cells.kind != Kind::list) return cells;
  if (cells.children.size() != dimension) {
    cells.reject(fmt::format("one number, or a list of {}: one for each axis", dimension));
  }
  return cells.children[axis];
}

Axis read_axis(Reader& reader, const Entry& entry, std::size_t axis, std::size_t dimension) {
  try {
    if (entry.kind == Kind::table) {
      check_members(entry, {"nodes"});
      return Axis(read_node_list(reader, entry.require("nodes", "a list, or the name of a file")));
    }
    if (array_of(entry) != nullptr && entry.children.size() != 2) return Axis(array_as_list(entry));
    if (entry.kind != Kind::list || entry.children.size() != 2) entry.reject(axis_forms);
    const std::vector<double> ends = reader.numbers(entry);
    const Entry& cells = reader.root().require("space.cells", "a whole number, 2 or more");
    return {{ends[0], ends[1]}, reader.count(cells_of(cells, axis, dimension), 2)};
  } catch (const InvalidInput& error) {
    // An Axis does not know which one it is.
    if (error.name() == "space.cells") throw;
    throw InvalidInput(entry.key, error.value(), error.allowed());
  }
}

/// A number of cells that would be ignored, since nodes are given, has to agree with them.
void check_cells(Reader& reader, const std::vector<Axis>& axes) {
  const Entry* cells = reader.root().find("space.cells");
  if (cells == nullptr) return;
  if (cells->kind != Kind::list && std::ranges::any_of(axes, &Axis::is_uniform)) return;
  for (std::size_t a = 0; a < axes.size(); ++a) {
    const Entry& given = cells_of(*cells, a, axes.size());
    if (reader.count(given, 2) == axes[a].cells()) continue;
    given.reject(fmt::format("left out or {}, as the nodes of space.{} make it", axes[a].cells(),
                             variable_names[a]));
  }
}

std::vector<double> read_breaks(Reader& reader, const Entry& entry) {
  if (entry.kind == Kind::table) return reader.from_file(entry, read_times);
  return entry.as_list().empty() ? std::vector<double>() : reader.numbers(entry);
}

std::optional<double> read_grading(Reader& reader, const Entry& entry) {
  if (is_keyword(entry, "optimal")) return {};
  if (is_keyword(entry, "uniform")) return 1;
  try {
    return reader.number(entry);
  } catch (const BadFile&) {
    // A misspelt keyword is likelier than a malformed formula.
    entry.reject(R"("optimal", "uniform", or an exponent of 1 or more)");
  }
}

}  // namespace

Grid read_grid(Reader& reader) {
  const Entry& root = reader.root();
  if (root.find("space") == nullptr) {
    // A file with terms that act in space has forgotten it.
    const Entry* boundary = root.find("boundary");
    const bool needs_space = root.find("equation.diffusivity") != nullptr ||
                             root.find("equation.velocity") != nullptr ||
                             (boundary != nullptr && !boundary->children.empty());
    if (!needs_space) return {};
  }
  std::vector entries{&root.require("space.x", axis_forms)};
  if (root.find("space.y") != nullptr || root.find("space.z") != nullptr) {
    entries.push_back(&root.require("space.y", "space.z is the third axis"));
  }
  if (const Entry* z = root.find("space.z")) entries.push_back(z);

  std::vector<Axis> axes;
  axes.reserve(entries.size());
  for (const Entry* entry : entries) {
    axes.push_back(read_axis(reader, *entry, axes.size(), entries.size()));
  }
  check_cells(reader, axes);
  return Grid(std::move(axes));
}

Time read_time(Reader& reader) {
  const Entry& root = reader.root();
  Time time;
  const bool has_mesh = root.find("time.steps") != nullptr || root.find("time.nodes") != nullptr;
  const Entry* compression = root.find("solver.compression");
  const bool needs_l1 = compression != nullptr && is_keyword(*compression, "taylor");
  time.scheme = has_mesh || needs_l1 ? Scheme::l1 : Scheme::l2;
  read_keyword(root, "time.scheme", time.scheme, {{"l1", Scheme::l1}, {"l2", Scheme::l2}});
  if (const Entry* breaks = root.find("time.breaks")) time.breaks = read_breaks(reader, *breaks);
  if (const Entry* nodes = root.find("time.nodes")) {
    for (const char* key :
         {"time.start", "time.end", "time.steps", "time.grading", "time.accuracy"}) {
      if (const Entry* other = root.find(key)) other->reject("left out where time.nodes is given");
    }
    time.nodes = read_node_list(reader, *nodes);
    return time;
  }
  if (const Entry* start = root.find("time.start")) time.start = reader.number(*start);
  const Entry& end = root.require("time.end", "the last time");
  time.end = reader.number(end);
  if (time.end <= time.start) end.reject(fmt::format("after time.start, {}", time.start));
  const Entry* accuracy = root.find("time.accuracy");
  const Entry* grading = root.find("time.grading");
  if (!has_mesh) {
    if (grading != nullptr) grading->reject("left out unless time.steps is given");
    time.accuracy = accuracy != nullptr ? reader.number(*accuracy) : default_accuracy;
    return time;
  }
  if (accuracy != nullptr) accuracy->reject("left out where time.steps is given");
  time.steps = reader.count(*root.find("time.steps"), 1);
  if (grading != nullptr) time.grading = read_grading(reader, *grading);
  return time;
}

}  // namespace fracheat::cli
