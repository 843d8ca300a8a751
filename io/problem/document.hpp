#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

#include "io/problem/entry.hpp"

namespace fracheat::cli {

/// The most parts that a key may have, and the deepest that values may be nested.
inline constexpr std::size_t max_document_nesting = 16;

/// The root table of a TOML text. Keys are put in lower case, except the names that the user
/// chooses. Throws BadFile, naming `file`.
[[nodiscard]] Entry parse_document(std::string_view text, const std::filesystem::path& file);

/// An empty table that stands in `table` under `name`.
[[nodiscard]] Entry member_of(const Entry& table, std::string_view name, std::size_t line);

/// Gives `entry`, which has its name and place, a value in TOML. Any other is taken as a text.
/// Throws BadFile.
void parse_value(Entry& entry, std::string_view value);

/// A document whose keys are all known, as TOML. What is in memory appears as its description.
[[nodiscard]] std::string to_toml(const Entry& root);

}  // namespace fracheat::cli
