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

/// Applies "KEY=VALUE". A value that is not TOML is taken as a text. Throws InvalidInput for a
/// malformed setting, or BadFile.
void apply_setting(Entry& root, std::string_view setting);

/// A document whose keys are all known, as TOML.
[[nodiscard]] std::string to_toml(const Entry& root);

}  // namespace fracheat::cli
