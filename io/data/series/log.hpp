#pragma once

#include <filesystem>
#include <string_view>

#include "io/data/series/measurements.hpp"

namespace fracheat::cli {

/// The rows with a time and a value in the decoded text of an instrument's file. Times that are
/// numbers stay as they are, unless `wants_stamps`. Throws BadFile.
[[nodiscard]] Measurements read_log(std::string_view text, const std::filesystem::path& file,
                                    const SeriesKeys& keys, bool wants_stamps, Notes& notes);

}  // namespace fracheat::cli
