#pragma once

#include <optional>
#include <string_view>

namespace fracheat::cli {

/// A number as it stands in a file.
struct Number {
  /// Not finite for "nan", "inf" and overflow.
  double value = 0;
  /// '.' or ',', or 0 where the text shows none.
  char decimal_mark = 0;
  /// Whether that mark might separate thousands instead, as in "1,234".
  bool might_group = false;
};

/// Reads numbers such as "-1.5e3", "+1,5", "1.0D-3" and "1.234,5"; nothing for any other text.
[[nodiscard]] std::optional<Number> parse_number(std::string_view text);

}  // namespace fracheat::cli
