#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/decimal_mark.hpp"
#include "io/data/sheets/cells.hpp"
#include "io/data/sheets/headings.hpp"
#include "io/data/sheets/pattern.hpp"
#include "io/data/table.hpp"

namespace fracheat::cli {

/// A table as instruments write it: columns of numbers, dates and words, under any amount of text.
/// It refers to the text and the path that it was found with.
struct Sheet {
  const std::filesystem::path* file;
  RowPattern pattern;
  /// The rows, and the remarks between them.
  SheetLines body;
  /// These three have an entry for each column. The last two go by the first thousand rows.
  std::vector<Heading> headings{};
  std::vector<Content> contents{};
  /// Whether the column's numbers rise from row to row, and whether they do so by 1.
  struct Trend {
    bool rises = true;
    bool counts = true;
  };
  std::vector<Trend> trends{};
  /// Knows the marks that the columns show to be decimal.
  DecimalMark mark;
  /// The line at which the file goes on with another table, or 0.
  std::size_t next_table = 0;

  [[nodiscard]] bool has_header() const;
  [[noreturn]] void refuse(const SheetLine& line, std::string_view cause) const;
  /// Throws BadFile if the row has too many or too few cells to tell which column each is in.
  void require_aligned(const SheetLine& line, const Cells& cells) const;
  /// These columns, which must have a finite number in every row. Throws BadFile.
  [[nodiscard]] Table numbers(std::span<const std::size_t> columns) const;
};

/// The table of this number, from 1, in decoded text. Throws BadFile if there is none.
[[nodiscard]] Sheet find_sheet(std::string_view text, const std::filesystem::path& file,
                               const std::string& time_format = "", std::size_t table = 1);

}  // namespace fracheat::cli
