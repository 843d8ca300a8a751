#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>

#include "io/data/sheets/headings.hpp"
#include "io/data/table.hpp"

// The keyword files of reservoir simulators, such as "PERMX 4*0.25 1.5 /".

namespace fracheat::cli {

/// Whether decoded text has the repeats or the closing slash of such a file.
[[nodiscard]] bool is_keyword_file(std::string_view text);

/// A word in capitals, alone above values that no slash closes. It may also be a table's title.
struct OpenKeyword {
  std::string_view name;
  std::size_t line = 0;
  /// Whether simulators have an array of this name.
  bool is_usual = false;
};

[[nodiscard]] std::optional<OpenKeyword> find_open_keyword(std::string_view text);

/// The values, in the file's order, of the keyword that `column` names, or of the only one that
/// could be meant. They fill one of `shapes`, or else BadFile is thrown.
[[nodiscard]] Table parse_keyword(std::string_view text, const std::filesystem::path& file,
                                  const std::optional<ColumnKey>& column,
                                  std::span<const Shape> shapes);

}  // namespace fracheat::cli
