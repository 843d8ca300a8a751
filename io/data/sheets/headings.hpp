#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fracheat::cli {

/// What stands above a column.
struct Heading {
  std::string name{};
  /// Its cells in the header's other lines, such as a unit.
  std::vector<std::string> labels{};
};

/// The value of a key such as `column`: a number from 1, or else a heading or a part of one.
struct ColumnKey {
  /// The key's own name, for messages.
  std::string key = "column";
  std::size_t number = 0;
  std::string text{};
};

/// The place of the one column that `key` means. Throws BadFile, which calls them by `noun`.
[[nodiscard]] std::size_t choose_column(std::span<const Heading> headings, const ColumnKey& key,
                                        const std::filesystem::path& file,
                                        std::string_view noun = "column");

/// Such as `2 "level" or 3 "temperature"`.
[[nodiscard]] std::string list_columns(std::span<const Heading> headings,
                                       std::span<const std::size_t> columns);

/// In lower case and without its unit: "time" for "Time [s]".
[[nodiscard]] std::string bare_name(std::string_view name);

/// Whether the name starts with a word for time or date, as "Time [s]" and "t_min" do.
[[nodiscard]] bool names_time(std::string_view name);

/// Whether it has any word for time, as "Elapsed" and "Relative time" do.
[[nodiscard]] bool mentions_time(std::string_view name);

}  // namespace fracheat::cli
