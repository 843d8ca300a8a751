#pragma once

#include <optional>
#include <string_view>

#include "io/problem/entry.hpp"

// Changes to a problem's document, from the command line or from a program.

namespace fracheat::cli {

/// Applies "KEY=VALUE". A value that is not TOML is taken as a text. Throws InvalidInput for a
/// malformed setting, or BadFile.
void apply_setting(Entry& root, std::string_view setting);

/// Puts `value`, which a program gives, at a dotted key; or removes the key if there is none. The
/// value and its members need no names or places. Throws BadFile.
void apply_value(Entry& root, std::string_view key, std::optional<Entry> value);

}  // namespace fracheat::cli
