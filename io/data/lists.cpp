#include "io/data/lists.hpp"

#include <fmt/core.h>

#include "io/data/errors.hpp"
#include "io/data/matrix_market.hpp"
#include "io/data/npy.hpp"
#include "io/data/sheets/sheet.hpp"
#include "io/data/table.hpp"
#include "io/data/text.hpp"

namespace fracheat::cli {
namespace {

[[noreturn]] void refuse_size(const std::filesystem::path& file, std::string_view found,
                              std::size_t size) {
  throw BadFile(file, fmt::format("has {}, but must have one column or row of {}", found, size));
}

std::vector<double> to_vector(const CsrArrays& matrix, const std::filesystem::path& file,
                              std::size_t size) {
  if (matrix.rows * matrix.columns != size || (matrix.rows != 1 && matrix.columns != 1)) {
    refuse_size(file, "shape " + to_tuple({matrix.rows, matrix.columns}), size);
  }
  return to_dense(matrix);
}

Table parse_column(std::string_view content, const ColumnKey& key,
                   const std::filesystem::path& file) {
  if (is_npy(content, file)) {
    const Table table = parse_npy(content, file);
    const std::size_t column = choose_column(std::vector<Heading>(table.columns()), key, file);
    return table.select({&column, 1});
  }
  const Sheet sheet = find_sheet(content, file);
  const std::size_t column = choose_column(sheet.headings, key, file);
  return sheet.numbers({&column, 1});
}

std::vector<double> read_increasing(const std::filesystem::path& file, bool one_is_enough,
                                    std::string_view noun) {
  Table table = parse_table(read_bytes(file), file);
  if (!table.is_list() || (table.values.size() < 2 && !one_is_enough)) {
    throw BadFile(file, fmt::format("has {}, but must have one column or row of {}{}",
                                    table.describe(), one_is_enough ? "" : "two or more ", noun));
  }
  table.require_increasing(noun);
  return std::move(table.values);
}

}  // namespace

std::vector<double> read_nodes(const std::filesystem::path& file) {
  return read_increasing(file, false, "nodes");
}

std::vector<double> read_times(const std::filesystem::path& file) {
  return read_increasing(file, true, "times");
}

std::vector<double> read_vector(const std::filesystem::path& file, std::size_t size,
                                const std::optional<ColumnKey>& column) {
  std::string bytes = read_bytes(file);
  const bool is_text = !bytes.starts_with(npy_signature);
  if (is_text) bytes = decode_text(std::move(bytes), file);
  if (is_text && is_matrix_market(bytes)) {
    if (column) throw BadFile(file, "is a Matrix Market file, so column must be left out");
    return to_vector(parse_matrix_market(bytes, file), file, size);
  }
  Table table = column ? parse_column(bytes, *column, file) : parse_table(std::move(bytes), file);
  if (!table.is_list() || table.values.size() != size) refuse_size(file, table.describe(), size);
  return std::move(table.values);
}

std::optional<SpaceFunction> open_vector(const std::filesystem::path& file, std::size_t size) {
  std::optional<NpyOnDisk> array = open_npy(file);
  if (!array || !Table{.file = file, .shape = array->shape}.is_list() ||
      count_of(array->shape) != size)
    return std::nullopt;
  return SpaceFunction::on_demand({size, std::move(array->read)});
}

}  // namespace fracheat::cli
