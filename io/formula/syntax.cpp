#include "io/formula/syntax.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

#include <fmt/core.h>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/formula/graph.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

constexpr std::string_view name_characters =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_0123456789";

/// Returns the end of the number at `start`.
std::size_t read_number(const std::string& text, std::size_t start) {
  double value = 0;
  const auto [end, error] = std::from_chars(&text[start], text.data() + text.size(), value);
  const auto length = std::max<std::size_t>(end - &text[start], 1);
  if (error != std::errc{}) {
    throw BadFormula(excerpt(text.substr(start, length)) + " is not a number of double precision");
  }
  if (name_characters.find(*end) != std::string_view::npos) {
    throw BadFormula("an operator such as * is missing before " +
                     excerpt(text.substr(start + length)));
  }
  return start + length;
}

/// Records the name at `start`, and returns its end.
std::size_t read_name(Spelling& spelling, std::size_t start) {
  std::string& text = spelling.text;
  const std::size_t end = std::min(text.find_first_not_of(name_characters, start), text.size());
  const std::string name = text.substr(start, end - start);
  const std::size_t next = text.find_first_not_of(' ', end);
  if (next == std::string::npos || text[next] != '(') {
    spelling.names.insert(name);
    return end;
  }
  // muparser allows no space between a function and its bracket.
  std::swap(text[end], text[next]);
  text.replace(start, name.size(), lowercase(name));
  spelling.functions.insert(lowercase(name));
  return end;
}

/// muparser refuses a sign that follows a sign, so the one at `place` is merged into the next.
void join_signs(std::string& text, std::size_t place) {
  const std::size_t next = text.find_first_not_of(' ', place + 1);
  if (next == std::string::npos || (text[next] != '+' && text[next] != '-')) return;
  text[next] = text[next] == text[place] ? '+' : '-';
  text[place] = ' ';
}

[[noreturn]] void refuse_character(std::string_view text, std::size_t start) {
  const std::size_t length = std::max<std::size_t>(character_length(text.substr(start)), 1);
  throw BadFormula(
      fmt::format("{} at character {} has no meaning; "
                  "the signs are + - * / ^ ** ( ) , < <= > >= == != && || ? :",
                  excerpt(text.substr(start, length)), start + 1));
}

}  // namespace

Spelling spell(std::string_view formula) {
  if (formula.size() > max_formula_length) {
    throw BadFormula(fmt::format("the formula is too long: {} characters, where {} are allowed",
                                 formula.size(), max_formula_length));
  }
  Spelling spelling{std::string(formula), {}, {}};
  std::string& text = spelling.text;
  for (const std::string_view blank : {"\t", "\r", "\n", "\u00A0"}) {
    for (auto i = text.find(blank); i != std::string::npos; i = text.find(blank, i)) {
      text.replace(i, blank.size(), blank.size(), ' ');
    }
  }
  std::size_t depth = 0;
  for (std::size_t i = 0; i < text.size();) {
    const char c = text[i];
    if (is_digit(c) || c == '.') {
      i = read_number(text, i);
    } else if (name_characters.find(c) != std::string_view::npos) {
      i = read_name(spelling, i);
    } else {
      if (std::string_view(" +-*/^(),<>=!&|?:").find(c) == std::string_view::npos) {
        refuse_character(text, i);
      }
      if (text.compare(i, 2, "**") == 0) text.replace(i, 2, "^ ");
      if (c == '+' || c == '-') join_signs(text, i);
      if (c == ')' && depth > 0) --depth;
      if (c == '(' && ++depth > max_formula_nesting) {
        throw BadFormula(fmt::format("brackets are nested more than {} deep", max_formula_nesting));
      }
      ++i;
    }
  }
  return spelling;
}

void check_names(const Spelling& spelling, const Scope& scope) {
  std::vector<std::string> functions;
  for (const Operation& operation : operations()) {
    if (is_name(operation.name)) functions.emplace_back(operation.name);
  }
  std::vector<std::string> names;
  for (const char variable : scope.variables) names.emplace_back(1, variable);
  const std::string allowed = names.empty() ? "no variable is allowed here"
                                            : "the formula may depend on " + listing(names, "and");
  for (const auto& [name, value] : scope.constants) names.push_back(name);

  for (const std::string& function : spelling.functions) {
    if (has(functions, function)) continue;
    if (std::ranges::any_of(names, [&](auto& name) { return lowercase(name) == function; })) {
      throw BadFormula(excerpt(function) + " is not a function; write * before the bracket");
    }
    throw BadFormula(fmt::format("unknown function {}; the nearest is {}", excerpt(function),
                                 nearest(function, functions)));
  }
  for (const std::string& name : spelling.names) {
    if (has(names, name)) continue;
    if (name.size() == 1 && variable_names.find(name) != std::string_view::npos) {
      throw BadFormula(fmt::format("there is no variable {}; {}", name, allowed));
    }
    if (has(functions, name)) {
      throw BadFormula(fmt::format("the function {} needs its argument in brackets", name));
    }
    throw BadFormula(fmt::format("unknown name {}; the nearest is {}, and {}", excerpt(name),
                                 nearest(name, names), allowed));
  }
}

bool is_name(std::string_view word) {
  return !word.empty() && word.size() <= max_name_length && !is_digit(word[0]) &&
         word.find_first_not_of(name_characters) == std::string_view::npos;
}

}  // namespace fracheat::cli
