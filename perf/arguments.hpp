#pragma once

#include <charconv>
#include <stdexcept>
#include <string>
#include <string_view>

namespace fracheat::perf {

/// Throws std::invalid_argument unless `text` is such a number.
template <class Number>
Number parse(const std::string& name, std::string_view text, Number least, Number most) {
  Number value{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc{} && end == text.end() && value >= least && value <= most) return value;
  throw std::invalid_argument(name + " is '" + std::string(text) + "'; it must be from " +
                              std::to_string(least) + " to " + std::to_string(most));
}

}  // namespace fracheat::perf
