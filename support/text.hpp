#pragma once

#include <string>

namespace fracheat::detail {

/// The shortest text that reads back as `value`.
std::string to_text(double value);

/// `value` to so many significant digits.
std::string to_brief_text(double value, int digits = 3);

/// Such as "1.5 GB".
std::string bytes_to_text(double bytes);

}  // namespace fracheat::detail
