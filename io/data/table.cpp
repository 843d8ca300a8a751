#include "io/data/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "io/data/errors.hpp"
#include "io/data/npy.hpp"
#include "io/data/spreadsheet.hpp"
#include "io/data/text.hpp"

namespace fracheat::cli {

std::size_t count_of(const Shape& shape) noexcept {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies());
}

bool Table::is_list() const noexcept {
  return std::ranges::count_if(shape, [](std::size_t extent) { return extent > 1; }) <= 1;
}

Table Table::select(std::span<const std::size_t> chosen) const {
  Table part{.file = file, .shape = {rows(), chosen.size()}, .lines = lines};
  for (std::size_t row = 0; row < rows(); ++row) {
    for (const std::size_t column : chosen) part.values.push_back((*this)(row, column));
  }
  return part;
}

std::string Table::describe() const {
  if (lines.empty()) return "shape " + to_tuple(shape);
  return fmt::format("{} row{} of {} value{}", rows(), rows() == 1 ? "" : "s", columns(),
                     columns() == 1 ? "" : "s");
}

void Table::refuse(std::size_t row, std::string_view cause) const {
  if (lines.empty()) throw BadFile(file, fmt::format("at index {}, {}", row, cause));
  throw BadFile(file, lines[row], cause);
}

void Table::require_increasing(std::string_view noun) const {
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] > values[i - 1]) continue;
    refuse(lines.size() == 1 ? 0 : i,
           fmt::format("{} follows {}, but {} must increase", values[i], values[i - 1], noun));
  }
}

Table parse_table(std::string bytes, const std::filesystem::path& file) {
  if (is_npy(bytes, file)) return parse_npy(bytes, file);
  return parse_spreadsheet(decode_text(std::move(bytes), file), file, LoneComma::detect);
}

std::string to_tuple(const Shape& shape) {
  std::string extents;
  for (const std::size_t extent : shape) {
    extents += fmt::format("{}{}", extents.empty() ? "" : ", ", extent);
  }
  return fmt::format("({}{})", extents, shape.size() == 1 ? "," : "");
}

}  // namespace fracheat::cli
