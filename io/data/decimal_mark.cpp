#include "io/data/decimal_mark.hpp"

#include <fmt/core.h>

#include <cmath>

#include "io/data/errors.hpp"

namespace fracheat::cli {

double DecimalMark::read(std::string_view cell, std::size_t column, std::size_t line) {
  if (cell.empty()) throw BadFile(*file_, line, fmt::format("column {} is empty", column + 1));
  const auto number = parse_number(cell);
  if (!number || !std::isfinite(number->value)) {
    throw BadFile(*file_, line,
                  fmt::format("{} in column {} is not a {}number", excerpt(cell), column + 1,
                              number ? "finite " : ""));
  }
  if (number->decimal_mark == 0) return number->value;
  if (!first_) first_ = {number->decimal_mark, cell, line};
  if (number->decimal_mark != first_->mark) {
    throw BadFile(*file_, line,
                  fmt::format("{} and {} on line {} differ in their decimal mark; use one, and no "
                              "separator of thousands",
                              excerpt(cell), excerpt(first_->cell), first_->line));
  }
  take_hint(*number);
  return number->value;
}

void DecimalMark::take_hint(const Number& number) {
  point_is_decimal_ |= number.decimal_mark == '.' && !number.might_group;
  comma_is_decimal_ |= number.decimal_mark == ',' && !number.might_group;
}

void DecimalMark::require_certain(char separator) const {
  if (!first_) return;
  const bool is_point = first_->mark == '.';
  if (is_point ? point_is_decimal_ : comma_is_decimal_) return;
  // Spreadsheets write semicolons where the comma is decimal; all else has the point by default.
  const char usual = separator == ';' ? ',' : '.';
  if (first_->mark == usual && !(is_point ? comma_is_decimal_ : point_is_decimal_)) return;
  throw BadFile(*file_, first_->line,
                fmt::format("in {} the '{}' may mark decimals or thousands; add a decimal, or "
                            "remove it",
                            excerpt(first_->cell), first_->mark));
}

}  // namespace fracheat::cli
