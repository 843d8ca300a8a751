#include "io/data/series/column_pool.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "io/data/errors.hpp"

namespace fracheat::cli {

ColumnPool::ColumnPool(const Sheet& sheet)
    : sheet_(&sheet),
      example_(sheet.pattern.dialect.split(sheet.pattern.example.text)),
      is_taken_(sheet.headings.size()) {}

bool ColumnPool::counts_rows(std::size_t c) const {
  constexpr std::array<std::string_view, 12> names{
      "#", "record", "rec", "no", "no.", "nr", "nr.", "index", "row", "scan", "frame", "slice"};
  // A logger's own count has gaps, and starts over with its program.
  if (name(c) == "RECORD" || name(c) == "#") return true;
  const bool is_unnamed = name(c).empty() && c == sheet_->pattern.lead() && sheet_->has_header();
  return is_unnamed ? sheet_->trends[c].counts
                    : sheet_->trends[c].counts && std::ranges::count(names, bare_name(name(c))) > 0;
}

ColumnList ColumnPool::unclaimed(const std::function<bool(std::size_t)>& suits) const {
  ColumnList columns;
  for (std::size_t column = 0; column < is_taken_.size(); ++column) {
    if (!is_taken_[column] && suits(column)) columns.push_back(column);
  }
  return columns;
}

std::size_t ColumnPool::claim(std::size_t column) {
  is_taken_[column] = true;
  return column;
}

std::size_t ColumnPool::take_named(const ColumnKey& key) {
  const std::size_t column = choose_column(sheet_->headings, key, *sheet_->file);
  if (is_taken_[column]) {
    throw BadFile(*sheet_->file, fmt::format("{} means column {}, as another key does", key.key,
                                             listed({column})));
  }
  return claim(column);
}

}  // namespace fracheat::cli
