#include "io/problem/reader.hpp"

#include <cmath>
#include <system_error>

#include <fmt/core.h>

#include "io/data/strings.hpp"
#include "io/problem/keys.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

using Kind = Entry::Kind;

void check_parameter_name(const Entry& parameter) {
  if (!is_name(parameter.name)) {
    parameter.fail(
        fmt::format("the name of {} must be up to {} letters, digits and _, and may not "
                    "start with a digit",
                    parameter.key, max_name_length));
  }
  for (const char* taken : {"x", "y", "z", "t", "u", "e", "pi", "delta"}) {
    if (parameter.name != taken) continue;
    parameter.fail(parameter.key +
                   " needs another name: formulas already know x, y, z, t, u, e, "
                   "pi and delta, which is equation.order");
  }
}

}  // namespace

Reader::Reader(const Entry& root, std::shared_ptr<FileCache> cache, Share share)
    : root_(root), cache_(std::move(cache)), share_(share) {
  const Entry& order = root.require("equation.order", "a number in (0, 1]");
  if (order.as_list().empty()) order.reject("a number in (0, 1], or a list of them");
  undefined_["delta"] = order.as_list().front();
  if (const Entry* parameters = root.find("parameters")) {
    if (parameters->children.size() > max_parameters) {
      parameters->fail(fmt::format("there are {} parameters, where {} are allowed",
                                   parameters->children.size(), max_parameters));
    }
    for (const Entry& parameter : parameters->children) {
      check_parameter_name(parameter);
      undefined_[parameter.name] = &parameter;
    }
  }
  // Every name is known from the start, so that a misspelt one gets the best suggestion.
  for (const auto& [name, entry] : undefined_) scope_.constants[name] = 0;
  while (!undefined_.empty()) define(std::string(undefined_.begin()->first));
}

void Reader::define(const std::string& name) {
  const Entry& entry = *undefined_.at(name);
  if (!waiting_.insert(name).second) entry.reject("a value that does not depend on itself");
  scope_.constants[name] = number(entry);
  undefined_.erase(name);
}

Formula Reader::formula(const Entry& entry, std::string_view variables) {
  if (entry.kind == Kind::number) return Formula(number(entry));
  if (entry.kind != Kind::text) entry.reject("a number, or a formula in quotes");
  try {
    for (const std::string& name : spell(entry.text).names) {
      used_.insert(name);
      if (undefined_.contains(name)) define(name);
    }
    scope_.variables = variables;
    return {entry.text, scope_};
  } catch (const BadFormula& error) {
    entry.fail(fmt::format("{} is {}: {}", entry.key, entry.shown(), error.what()));
  }
}

BoundFunction Reader::function(const Entry& entry, std::string_view variables, char single,
                               std::size_t unknowns) {
  scope_.variables = variables;
  BoundFunction bound = entry.in_memory->function({entry.key, scope_, single, unknowns});
  used_.insert(bound.parameters.begin(), bound.parameters.end());
  return bound;
}

Formula Reader::formula(const Entry& entry, const BoundFunction& function) {
  Entry recorded = entry;
  recorded.kind = Kind::text;
  recorded.text = function.record();
  return formula(recorded, function.variables);
}

double Reader::number(const Entry& entry) {
  if (entry.kind != Kind::number) return formula(entry, "")();
  if (!std::isfinite(entry.number)) entry.reject("finite");
  return entry.number;
}

std::vector<double> Reader::numbers(const Entry& entry) {
  if (array_of(entry) != nullptr) return array_as_list(entry);
  std::vector<double> values;
  for (const Entry* member : entry.as_list()) values.push_back(number(*member));
  if (values.empty()) entry.reject("a list of one number or more");
  return values;
}

std::size_t Reader::count(const Entry& entry, std::size_t lowest, std::size_t highest) {
  const std::string allowed = fmt::format("a whole number, {} or more", lowest);
  if (entry.kind != Kind::number && entry.kind != Kind::text) entry.reject(allowed);
  const double value = number(entry);
  if (value != std::trunc(value) || value < static_cast<double>(lowest)) entry.reject(allowed);
  if (value > static_cast<double>(highest)) entry.reject(fmt::format("at most {}", highest));
  return static_cast<std::size_t>(value);
}

std::filesystem::path Reader::file(const Entry& entry, std::vector<std::string> members) {
  members.insert(members.begin(), "file");
  if (entry.kind == Kind::table) check_members(entry, members);
  constexpr std::string_view allowed = "the name of a file, in quotes";
  const Entry& name = entry.kind == Kind::table ? entry.require("file", allowed) : entry;
  if (name.kind != Kind::text || name.text.empty() || name.text.find('\0') != std::string::npos) {
    name.reject(allowed);
  }
  const std::filesystem::path path = name.file->parent_path() / name.text;
  // TOML reads the Windows path "data\new.csv" as a name with a line break.
  std::error_code ignored;
  if (name.text.find_first_of("\\\b\f\n\r\t") != std::string::npos && !exists(path, ignored)) {
    name.reject("a file that exists; write its path with /, not with a backslash");
  }
  return files_.emplace_back(path);
}

void Reader::add_notes(const Notes& notes) {
  for (const std::string& note : notes) {
    if (!has(notes_, note)) notes_.push_back(note);
  }
}

std::string Reader::spelt_out(const Entry& entry) {
  std::string text =
      fmt::format("({} {} {}:{}", entry.name, entry.number, entry.text.size(), entry.text);
  for (const Entry& child : entry.children) text += spelt_out(child);
  return text + ")";
}

bool is_keyword(const Entry& entry, std::string_view word) {
  return entry.kind == Kind::text && lowercase(trimmed(entry.text)) == lowercase(word);
}

std::size_t keyword(const Entry& entry, const std::vector<std::string>& words) {
  std::vector<std::string> quoted;
  for (const std::string& word : words) {
    if (is_keyword(entry, word)) return quoted.size();
    quoted.push_back('"' + word + '"');
  }
  entry.reject(listing(quoted, "or"));
}

}  // namespace fracheat::cli
