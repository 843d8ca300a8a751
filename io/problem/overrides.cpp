#include "io/problem/overrides.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/problem/document.hpp"

namespace fracheat::cli {
namespace {

/// An empty table at a dotted key, in place of whatever stood there.
Entry& make_room(Entry& root, std::string_view key,
                 const std::shared_ptr<const std::filesystem::path>& origin) {
  Entry* entry = &root;
  for (bool is_last = false; !is_last;) {
    // A program cannot quote the name of a curve, which may hold a dot.
    const bool is_curve = entry->key == "observe" && origin->native() == program_origin;
    const std::size_t dot = is_curve ? std::string_view::npos : key.find('.');
    is_last = dot == std::string_view::npos;
    Entry member = member_of(*entry, key.substr(0, dot), 0);
    member.file = origin;
    key.remove_prefix(is_last ? 0 : dot + 1);
    const auto older = std::ranges::find(entry->children, member.name, &Entry::name);
    if (older == entry->children.end()) {
      entry = &entry->children.emplace_back(std::move(member));
    } else {
      if (is_last || older->kind != Entry::Kind::table) *older = std::move(member);
      entry = &*older;
    }
  }
  return *entry;
}

/// Gives `entry`, which has its name and place, a program's value.
void adopt(Entry& entry, Entry value) {
  entry.kind = value.kind;
  entry.number = value.number;
  entry.text = std::move(value.text);
  entry.in_memory = std::move(value.in_memory);
  for (Entry& child : value.children) {
    Entry member = entry.kind == Entry::Kind::table
                       ? member_of(entry, child.name, 0)
                       : Entry{.key = fmt::format("{}[{}]", entry.key, entry.children.size()),
                               .file = entry.file};
    if (entry.find(member.name) != nullptr) member.fail(member.key + " is given twice");
    adopt(member, std::move(child));
    entry.children.push_back(std::move(member));
  }
}

void remove_key(Entry& table, std::string_view key) {
  const std::size_t dot = key.find('.');
  const std::string name = member_of(table, key.substr(0, dot), 0).name;
  const auto member = std::ranges::find(table.children, name, &Entry::name);
  if (member == table.children.end()) return;
  if (dot != std::string_view::npos) remove_key(*member, key.substr(dot + 1));
  if (dot == std::string_view::npos ||
      (member->kind == Entry::Kind::table && member->children.empty()))
    table.children.erase(member);
}

}  // namespace

void apply_setting(Entry& root, std::string_view setting) {
  const std::size_t equals = setting.find('=');
  const std::string_view key = trimmed(setting.substr(0, equals));
  if (equals == std::string_view::npos || key.empty() ||
      std::cmp_greater_equal(std::ranges::count(key, '.'), max_document_nesting)) {
    throw InvalidInput("--set", excerpt(setting), "KEY=VALUE, such as time.steps=64");
  }

  parse_value(make_room(root, key, root.file), trimmed(setting.substr(equals + 1)));
}

void apply_value(Entry& root, std::string_view key, std::optional<Entry> value) {
  if (std::cmp_greater_equal(std::ranges::count(key, '.'), max_document_nesting))
    throw BadFile(program_origin, fmt::format("the key {} has too many parts", excerpt(key)));
  if (!value) return remove_key(root, key);
  const auto origin = std::make_shared<const std::filesystem::path>(program_origin);
  adopt(make_room(root, key, origin), std::move(*value));
}

}  // namespace fracheat::cli
