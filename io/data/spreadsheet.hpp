#pragma once

#include <filesystem>
#include <string_view>

#include "io/data/table.hpp"

namespace fracheat::cli {

/// Rows of unequal length are refused, or give one list.
enum class RowLengths { equal, any };

/// The rows of numbers in decoded text, as spreadsheets, scripts and people write them. Throws
/// BadFile.
[[nodiscard]] Table parse_spreadsheet(std::string_view text, const std::filesystem::path& file,
                                      LoneComma lone_comma, RowLengths lengths = RowLengths::equal);

}  // namespace fracheat::cli
