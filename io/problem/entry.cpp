#include "io/problem/entry.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "io/data/errors.hpp"
#include "io/formula/syntax.hpp"

namespace fracheat::cli {

const Entry* Entry::find(std::string_view path) const {
  if (kind != Kind::table) return nullptr;
  const std::size_t dot = path.find('.');
  const auto child = std::ranges::find(children, path.substr(0, dot), &Entry::name);
  if (child == children.end()) return nullptr;
  return dot == std::string_view::npos ? &*child : child->find(path.substr(dot + 1));
}

const Entry& Entry::require(std::string_view path, std::string_view allowed) const {
  if (const Entry* entry = find(path)) return *entry;
  if (key.empty()) {
    throw BadFile(*file, fmt::format("{} is missing, but must be given: {}", path, allowed));
  }
  fail(fmt::format("{}.{} is missing, but must be given: {}", key, path, allowed));
}

std::vector<const Entry*> Entry::as_list() const {
  if (kind != Kind::list) return {this};
  std::vector<const Entry*> members;
  members.reserve(children.size());
  for (const Entry& child : children) members.push_back(&child);
  return members;
}

std::string Entry::shown() const {
  if (kind == Kind::number) return fmt::format("{}", number);
  if (kind == Kind::text) return excerpt(text);
  if (kind == Kind::other) return text;

  constexpr std::size_t most_shown = 4;
  const bool is_table = kind == Kind::table;
  std::string members;
  for (std::size_t i = 0; i < std::min(children.size(), most_shown); ++i) {
    const Entry& child = children[i];
    if (i > 0) members += ", ";
    if (is_table) members += (is_name(child.name) ? child.name : excerpt(child.name)) + " = ";
    members += child.children.empty() ? child.shown() : "...";
  }
  if (children.size() > most_shown) members += ", ...";
  return is_table ? "{ " + members + " }" : "[" + members + "]";
}

void Entry::fail(std::string_view cause) const {
  if (is_from_program()) throw BadFile(*file, cause);
  if (line == 0) throw BadFile(*file, fmt::format("with --set: {}", cause));
  throw BadFile(*file, line, cause);
}

void Entry::reject(std::string_view allowed) const {
  fail(fmt::format("{} is {}, but must be {}", key, shown(), allowed));
}

}  // namespace fracheat::cli
