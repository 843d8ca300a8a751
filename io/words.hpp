#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fracheat::cli {

/// The first of `known`, which may not be empty, that takes the fewest edits to reach from `word`.
[[nodiscard]] std::string nearest(std::string_view word, std::span<const std::string> known);

/// Such as "x, y and t", where `conjunction` is "and".
[[nodiscard]] std::string listing(std::span<const std::string> words, std::string_view conjunction);

bool has(const std::vector<std::string>& words, const std::string& word);

[[nodiscard]] std::vector<std::string> concatenated(std::vector<std::string> first,
                                                    const std::vector<std::string>& second);

}  // namespace fracheat::cli
