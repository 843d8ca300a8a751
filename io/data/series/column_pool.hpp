#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "io/data/sheets/sheet.hpp"

namespace fracheat::cli {

using ColumnList = std::vector<std::size_t>;

/// Gives out the columns of a sheet, each once. It refers to the sheet.
class ColumnPool {
 public:
  explicit ColumnPool(const Sheet& sheet);

  [[nodiscard]] const Sheet& sheet() const { return *sheet_; }
  /// The cells of a typical row.
  [[nodiscard]] const Cells& example() const { return example_; }
  [[nodiscard]] const std::string& name(std::size_t c) const { return sheet_->headings[c].name; }
  [[nodiscard]] bool holds(std::size_t c, Content content) const {
    return sheet_->contents[c] == content;
  }
  /// Whether a column only numbers the rows.
  [[nodiscard]] bool counts_rows(std::size_t c) const;
  /// For a message.
  [[nodiscard]] std::string listed(const ColumnList& columns) const {
    return list_columns(sheet_->headings, columns);
  }

  /// The columns that suit, of those that are left.
  [[nodiscard]] ColumnList unclaimed(const std::function<bool(std::size_t)>& suits) const;
  /// Gives out this column, and returns it.
  std::size_t claim(std::size_t column);
  /// Gives out the column that a key means. Throws BadFile if it is gone.
  std::size_t take_named(const ColumnKey& key);

 private:
  const Sheet* sheet_;
  Cells example_;
  std::vector<bool> is_taken_;
};

}  // namespace fracheat::cli
