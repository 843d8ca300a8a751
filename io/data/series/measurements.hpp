#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/dates/timeline.hpp"
#include "io/data/errors.hpp"
#include "io/data/sheets/headings.hpp"

namespace fracheat::cli {

/// What a problem file says beside the name of a file with data in time.
struct SeriesKeys {
  std::optional<ColumnKey> column{};
  std::optional<ColumnKey> error_column{};
  std::vector<ColumnKey> time_columns{};
  /// Which of the file's tables, from 1.
  std::optional<std::size_t> table{};
  /// The number that stands for no value.
  std::optional<double> missing{};
  TimeKeys time{};
};

/// The one or more rows of a file that have a time and a value, in the file's order. All are
/// finite.
struct Measurements {
  std::vector<double> times{};
  std::vector<double> values{};
  /// Positive; none without an error_column.
  std::vector<double> errors{};

  std::filesystem::path file{};
  /// The line of each row; none for a .npy file.
  std::vector<std::uint32_t> lines{};
  /// Whether the times come from dates or clock times.
  bool has_stamps = false;
  /// A row with a time but no value.
  struct Gap {
    std::size_t line = 0;
    std::string text{};
  };
  /// The first of those before all rows, and the first after them.
  std::optional<Gap> gap_before{};
  std::optional<Gap> gap_after{};

  /// Throws BadFile, naming the place of `row`.
  [[noreturn]] void refuse(std::size_t row, std::string_view cause) const;
};

/// From a table or a .npy file. Throws BadFile.
[[nodiscard]] Measurements read_measurements(const std::filesystem::path& file,
                                             const SeriesKeys& keys, Notes& notes);

}  // namespace fracheat::cli
