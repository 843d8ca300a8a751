#include "io/problem/keys.hpp"

#include <map>

#include <fmt/core.h>

#include "io/data/errors.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

using Names = std::vector<std::string>;

/// The keys of each table. Users choose those of [observe] and [parameters].
const std::map<std::string, Names>& known_keys() {
  static const std::map<std::string, Names> keys{
      {"equation",
       {"order", "weight", "tempering", "initial", "capacity", "diffusivity", "velocity",
        "reaction", "source", "exact"}},
      {"space", {"x", "y", "z", "cells", "geometry", "active", "stiffness", "mass"}},
      {"boundary", {"all", "x_min", "x_max", "y_min", "y_max", "z_min", "z_max", "walls"}},
      {"time", {"start", "end", "steps", "grading", "nodes", "scheme", "accuracy", "breaks"}},
      {"solver",
       {"method", "cycle", "pre", "post", "stop", "tolerance", "max_iterations", "guess",
        "compression", "rank", "grain", "check_steps"}},
      {"output", {"times"}},
      {"observe", {}},
      {"fit", {"vary", "data", "residual", "error", "max_iterations"}},
      {"parameters", {}}};
  return keys;
}

[[noreturn]] void refuse(const Entry& member, const std::string& suggestion, const Names& known) {
  member.fail(fmt::format("unknown key {}; the nearest is {}, and here may stand {}", member.key,
                          suggestion, listing(known, "or")));
}

/// Catches a known key under the wrong heading, for which no neighbour is a good suggestion.
void check_misplaced(const Entry& table, const Names& known) {
  for (const Entry& member : table.children) {
    if (has(known, member.name)) continue;
    for (const auto& [heading, names] : known_keys()) {
      if (has(names, member.name)) refuse(member, heading + "." + member.name, known);
    }
  }
}

}  // namespace

std::string full_key(const std::string& name, const std::string& preferred) {
  if (name.find('.') != std::string::npos || known_keys().contains(name)) return name;
  if (has(known_keys().at(preferred), name)) return preferred + "." + name;
  Names all;
  for (const auto& [heading, names] : known_keys()) {
    if (has(names, name)) return heading + "." + name;
    all.push_back(heading);
    all.insert(all.end(), names.begin(), names.end());
  }
  throw BadFile(program_origin, fmt::format("unknown key {}; the nearest is {}", excerpt(name),
                                            nearest(name, all)));
}

void check_members(const Entry& table, const Names& known) {
  for (const Entry& member : table.children) {
    if (has(known, member.name)) continue;
    refuse(member, (table.key.empty() ? "" : table.key + ".") + nearest(member.name, known), known);
  }
}

void check_keys(const Entry& root) {
  Names headings;
  for (const auto& [heading, names] : known_keys()) headings.push_back(heading);
  check_misplaced(root, headings);
  check_members(root, headings);
  for (const Entry& table : root.children) {
    if (table.kind != Entry::Kind::table) table.reject("a table, headed [" + table.name + "]");
    if (known_keys().at(table.name).empty()) continue;
    check_misplaced(table, known_keys().at(table.name));
    check_members(table, known_keys().at(table.name));
  }
}

void fail_at_key(const Entry& root, const InvalidInput& error) {
  const std::string& name = error.name();
  if (const Entry* observed = root.find("observe")) {
    for (const Entry& entry : observed->children) {
      if (name == "observe." + entry.name) entry.fail(error.what());
    }
  }
  for (const Entry& table : root.children) {
    for (const Entry& entry : table.children) {
      if (name.find(entry.key) != std::string::npos) entry.fail(error.what());
    }
  }
  if (const Entry* all = root.find("boundary.all");
      all != nullptr && name.starts_with("boundary")) {
    all->fail(error.what());
  }
  throw BadFile(*root.file, error.what());
}

}  // namespace fracheat::cli
