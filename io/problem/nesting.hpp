#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace fracheat::cli {

/// The first line of a TOML text with a key of more than `limit` parts, or with brackets nested
/// deeper than that. toml++ 3.3 sets no limit on keys, and a long one overflows its stack.
[[nodiscard]] std::optional<std::size_t> line_nested_deeper(std::string_view text,
                                                            std::size_t limit);

}  // namespace fracheat::cli
