#include "io/problem/document.hpp"

#include <algorithm>
#include <optional>
#include <set>
#include <sstream>
#include <utility>

#include <fmt/core.h>
#include <toml++/toml.h>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/formula/syntax.hpp"
#include "io/problem/nesting.hpp"

namespace fracheat::cli {
namespace {

using Kind = Entry::Kind;

template <class Node>
std::string written(const Node& node) {
  std::ostringstream out;
  out << toml::toml_formatter(node, toml::format_flags::allow_unicode_strings);
  return out.str();
}

/// Gives `entry`, which has its name and place, the value of `node`.
void fill(Entry& entry, const toml::node& node) {
  const auto line_of = [&](const toml::node& child) -> std::size_t {
    return entry.line == 0 ? 0 : child.source().begin.line;
  };
  if (const toml::table* table = node.as_table()) {
    std::set<std::string> names;
    for (const auto& [name, value] : *table) {
      Entry member = member_of(entry, name.str(), line_of(value));
      if (!names.insert(member.name).second) member.fail(member.key + " is given twice");
      fill(member, value);
      entry.children.push_back(std::move(member));
    }
  } else if (const toml::array* list = node.as_array()) {
    entry.kind = Kind::list;
    entry.children.reserve(list->size());
    for (const toml::node& value : *list) {
      Entry member{.key = fmt::format("{}[{}]", entry.key, entry.children.size()),
                   .file = entry.file,
                   .line = line_of(value)};
      fill(member, value);
      entry.children.push_back(std::move(member));
    }
  } else if (const auto* integer = node.as_integer()) {
    entry.kind = Kind::number;
    entry.number = static_cast<double>(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    entry.kind = Kind::number;
    entry.number = real->get();
  } else {
    entry.kind = node.is_string() ? Kind::text : Kind::other;
    entry.text = node.is_string() ? node.as_string()->get() : written(node);
  }
}

/// toml++'s account of an error, with the line and advice on the likeliest mistakes.
std::string cause_of(const toml::parse_error& error, std::string_view text) {
  std::string_view line;
  for (Lines lines(text); lines.number() < error.source().begin.line;) {
    const std::optional<std::string_view> next = lines.next();
    if (!next) break;
    line = *next;
  }
  std::string cause(error.description());
  std::erase_if(cause, [](char c) { return c < ' ' || c > '~'; });
  cause = fmt::format("{} is not valid TOML: {}", excerpt(line), cause);
  if (line.find("\u00A0") != std::string_view::npos) {
    cause += "; the line holds a no-break space, where TOML needs a plain one";
  } else if (line.substr(0, line.find('#')).find('\\') != std::string_view::npos) {
    cause += "; a backslash in double quotes starts an escape, so write paths with /";
  } else if (line.find('=') != std::string_view::npos &&
             cause.find("redefine") == std::string::npos) {
    cause += "; write numbers as 0.5, and formulas and words in straight quotes";
  }
  return cause;
}

std::optional<toml::table> if_toml(std::string_view value) {
  const std::string text = fmt::format("value = {}", value);
  if (line_nested_deeper(text, max_document_nesting)) return {};
  try {
    toml::table table = toml::parse(text);
    if (table.size() == 1) return table;
    return {};
  } catch (const toml::parse_error&) {
    return {};
  }
}

std::string written_name(const Entry& entry) {
  return is_name(entry.name) ? entry.name : written(toml::value<std::string>(entry.name));
}

std::string inline_value(const Entry& entry) {
  if (entry.kind == Kind::text) return written(toml::value<std::string>(entry.text));
  if (entry.kind == Kind::other && entry.in_memory)
    return written(toml::value<std::string>("<" + entry.text + ">"));
  if (entry.children.empty()) return entry.shown();
  const bool is_table = entry.kind == Kind::table;
  std::string members;
  for (const Entry& child : entry.children) {
    if (!members.empty()) members += ", ";
    members += (is_table ? written_name(child) + " = " : "") + inline_value(child);
  }
  return is_table ? "{ " + members + " }" : "[" + members + "]";
}

}  // namespace

Entry member_of(const Entry& table, std::string_view name, std::size_t line) {
  Entry member{.file = table.file, .line = line};
  // The user chooses the names in these tables.
  const bool keeps_case =
      table.key == "parameters" || table.key == "observe" ||
      (table.key.starts_with("fit.") && std::ranges::count(table.key, '.') == 1);
  member.name = keeps_case ? std::string(name) : lowercase(name);
  member.key =
      (table.key.empty() ? "" : table.key + ".") + (is_name(name) ? member.name : excerpt(name));
  return member;
}

void parse_value(Entry& entry, std::string_view value) {
  if (const std::optional<toml::table> parsed = if_toml(value))
    return fill(entry, *parsed->get("value"));
  entry.kind = Kind::text;
  entry.text = value;
}

Entry parse_document(std::string_view text, const std::filesystem::path& file) {
  if (const auto line = line_nested_deeper(text, max_document_nesting)) {
    throw BadFile(file, *line,
                  fmt::format("keys or values are nested more than {} deep", max_document_nesting));
  }
  Entry root{.file = std::make_shared<const std::filesystem::path>(file), .line = 1};
  try {
    fill(root, toml::parse(text));
  } catch (const toml::parse_error& error) {
    throw BadFile(file, error.source().begin.line, cause_of(error, text));
  }
  return root;
}

std::string to_toml(const Entry& root) {
  std::string text;
  for (const Entry& table : root.children) {
    text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", table.name);
    for (const Entry& entry : table.children) {
      text += fmt::format("{} = {}\n", written_name(entry), inline_value(entry));
    }
  }
  return text;
}

}  // namespace fracheat::cli
