#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <numbers>
#include <set>
#include <string>
#include <string_view>

#include <fracheat/errors.hpp>

namespace fracheat::cli {

inline constexpr std::size_t max_formula_length = 10'000;
inline constexpr std::size_t max_formula_nesting = 100;
inline constexpr std::size_t max_name_length = 64;

/// A formula that cannot be read. The message is the cause alone.
class BadFormula : public Error {
 public:
  using Error::Error;
};

/// The names that a formula may use, beside functions.
struct Scope {
  /// Some of the letters x, y, z, t and u.
  std::string variables{};
  std::map<std::string, double, std::less<>> constants{{"e", std::numbers::e},
                                                       {"pi", std::numbers::pi}};
};

/// A formula as muparser wants it spelt, with every character still in its place.
struct Spelling {
  std::string text;
  std::set<std::string> functions;
  /// The variables and constants.
  std::set<std::string> names;
};

/// Throws BadFormula for a stray character, or a formula that is too long or nested too deeply.
[[nodiscard]] Spelling spell(std::string_view formula);

/// Throws BadFormula, naming the nearest known word, for a name or function that is unknown.
void check_names(const Spelling& spelling, const Scope& scope);

/// Whether `word` is a letter or _, followed by letters, digits and _, and is not too long.
[[nodiscard]] bool is_name(std::string_view word);

}  // namespace fracheat::cli
