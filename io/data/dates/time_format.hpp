#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/data/dates/stamp.hpp"

namespace fracheat::cli {

/// Whether `format` is one of strptime that parse_stamp can use. It may also have Python's %f.
[[nodiscard]] bool is_time_format(std::string_view format);

/// Whether the format has a part of a date.
[[nodiscard]] bool spells_date(std::string_view format);

/// The stamp that `text` spells in `format`, or in any usual way if the format is empty. Seconds
/// may have a fraction, and a format for the date alone may be followed by any usual clock time.
[[nodiscard]] std::optional<Stamp> parse_stamp(std::string_view text, const std::string& format);

}  // namespace fracheat::cli
