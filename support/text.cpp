#include "support/text.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace fracheat::detail {
namespace {

template <class... Format>
std::string write(double value, Format... format) {
  if (std::isnan(value)) return "nan";
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), value, format...).ptr};
}

}  // namespace

std::string to_text(double value) {
  const bool whole = std::abs(value) < 1e15 && value == std::trunc(value);
  return whole ? write(value, std::chars_format::fixed) : write(value);
}

std::string to_brief_text(double value, int digits) {
  return write(value, std::chars_format::general, digits);
}

std::string bytes_to_text(double bytes) {
  constexpr std::array units{" B", " kB", " MB", " GB", " TB", " PB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return to_brief_text(bytes) + units[unit];
}

}  // namespace fracheat::detail
