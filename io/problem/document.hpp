#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "io/problem/entry.hpp"

namespace fracheat::cli {

/// The most parts that a key may have, and the deepest that values may be nested.
inline constexpr std::size_t max_document_nesting = 16;

/// The root table of a TOML text. Keys are put in lower case, except the names that the user
/// chooses. Throws BadFile, naming `file`.
[[nodiscard]] Entry parse_document(std::string_view text, const std::filesystem::path& file);

/// Applies "KEY=VALUE". A value that is not TOML is taken as a text. Throws InvalidInput for a
/// malformed setting, or BadFile.
void apply_setting(Entry& root, std::string_view setting);

/// Puts `value`, which a program gives, at a dotted key; or removes the key if there is none. The
/// value and its members need no names or places. Throws BadFile.
void apply_value(Entry& root, std::string_view key, std::optional<Entry> value);

/// A document whose keys are all known, as TOML. What is in memory appears as its description.
[[nodiscard]] std::string to_toml(const Entry& root);

}  // namespace fracheat::cli
