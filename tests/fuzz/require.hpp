#pragma once

#include <cstdlib>
#include <string_view>

#include "io/data/strings.hpp"

namespace fracheat::cli {

inline void require(bool holds) {
  if (!holds) std::abort();
}

inline bool is_utf8(std::string_view text) { return valid_utf8_length(text) == text.size(); }

/// A message is one line of text that cannot drive a terminal.
inline void require_clean(std::string_view message) {
  require(is_utf8(message) && message.find_first_of("\n\r\x1B") == std::string_view::npos);
}

}  // namespace fracheat::cli
