#include "io/data/matrix_market.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <functional>
#include <initializer_list>
#include <numeric>
#include <utility>

#include "io/data/errors.hpp"
#include "io/data/number.hpp"
#include "io/data/strings.hpp"
#include "io/data/table.hpp"
#include "io/data/text.hpp"

namespace fracheat::cli {
namespace {

constexpr std::size_t max_rows = std::size_t{1} << 24;

struct Triplet {
  int row;
  int column;
  double value;
};

// The words of a file, line by line.
class Scanner {
 public:
  // The text may go on in the pieces that `more` gives: whole lines, until an empty piece.
  Scanner(std::string_view text, const std::filesystem::path& file,
          std::function<std::string()> more = {})
      : lines_(text), file_(file), more_(std::move(more)), rest_(any_line().value_or("")) {}

  // Moves to the next line that is not a comment. False at the end of the file.
  bool next_line() {
    if (rest_ = trimmed(rest_); !rest_.empty() && !rest_.starts_with('%')) {
      refuse(fmt::format("{} follows where the line should end", excerpt(rest_)));
    }
    while (const auto line = any_line()) {
      rest_ = *line;
      if (!rest_.starts_with('%')) return true;
    }
    return false;
  }

  void skip_line() { rest_ = {}; }

  std::string_view word() { return take_word(rest_); }

  [[nodiscard]] std::size_t words_left() const {
    std::string_view rest = rest_.substr(0, rest_.find('%'));
    std::size_t count = 0;
    while (!take_word(rest).empty()) ++count;
    return count;
  }

  std::string keyword(std::string_view name, std::initializer_list<std::string_view> known,
                      std::string_view allowed) {
    const std::string_view text = word();
    if (std::ranges::count(known, lowercase(text)) == 0) refuse(name, text, allowed);
    return lowercase(text);
  }

  std::size_t integer(std::string_view name, std::size_t low, std::size_t high) {
    const std::string_view text = word();
    const auto number = parse_number(text);
    if (!number || number->might_group || number->value != std::trunc(number->value) ||
        number->value < static_cast<double>(low) || number->value > static_cast<double>(high)) {
      refuse(name, text, fmt::format("a whole number from {} to {}", low, high));
    }
    return static_cast<std::size_t>(number->value);
  }

  double value() {
    const std::string_view text = word();
    const auto number = parse_number(text);
    if (!number || !std::isfinite(number->value)) refuse("the value", text, "a finite number");
    if (number->decimal_mark == ',') refuse("the value", text, "written with a decimal point");
    return number->value;
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    throw BadFile(file_, std::max<std::size_t>(lines_.number(), 1), cause);
  }

 private:
  std::optional<std::string_view> any_line() {
    while (true) {
      if (const auto line = lines_.next()) return line;
      if (!more_ || (piece_ = more_()).empty()) return std::nullopt;
      lines_ = Lines(piece_, lines_.number());
    }
  }

  [[noreturn]] void refuse(std::string_view name, std::string_view text,
                           std::string_view allowed) const {
    refuse(fmt::format("{} is {}, but must be {}", name, text.empty() ? "missing" : excerpt(text),
                       allowed));
  }

  Lines lines_;
  const std::filesystem::path& file_;
  std::function<std::string()> more_;
  std::string piece_;
  std::string_view rest_;
};

struct Header {
  bool has_columns = true;
  bool dense = false;
  bool symmetric = false;
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t entries = 0;
};

Header read_header(Scanner& scanner) {
  Header header;
  scanner.keyword("the first word", {"%%matrixmarket", "%matrixmarket"}, "%%MatrixMarket");
  const bool is_vector =
      scanner.keyword("the object", {"matrix", "vector"}, "matrix or vector") == "vector";
  header.dense =
      scanner.keyword("the format", {"coordinate", "array"}, "coordinate or array") == "array";
  scanner.keyword("the field", {"real", "double", "integer", "unsigned-integer"},
                  "real or integer");
  if (is_vector) {
    scanner.keyword("the symmetry", {"general", ""}, "general");
  } else {
    header.symmetric = scanner.keyword("the symmetry", {"general", "symmetric"},
                                       "general or symmetric") == "symmetric";
  }
  if (!scanner.next_line()) scanner.refuse("the file ends before the size of the matrix");
  header.rows = scanner.integer("the number of rows", 1, max_rows);
  // Some writers give a vector the sizes of a matrix with one column.
  header.has_columns = !is_vector || scanner.words_left() > (header.dense ? 0 : 1);
  header.columns = header.has_columns
                       ? scanner.integer("the number of columns", 1, is_vector ? 1 : max_rows)
                       : 1;
  if (header.symmetric && header.rows != header.columns) {
    scanner.refuse(fmt::format("a symmetric matrix must be square, but this one is {} by {}",
                               header.rows, header.columns));
  }
  if (!header.dense) {
    header.entries = scanner.integer("the number of entries", 0, max_values);
    return header;
  }
  header.entries =
      header.symmetric ? header.rows * (header.rows + 1) / 2 : header.rows * header.columns;
  if (header.entries > max_values) {
    scanner.refuse(fmt::format("the matrix passes the limit of {} values", max_values));
  }
  return header;
}

std::vector<Triplet> read_entries(Scanner& scanner, const Header& header, detail::Range own) {
  std::vector<Triplet> entries;
  Triplet entry{.row = -1, .column = 0, .value = 0};
  bool below = false;
  bool above = false;
  for (std::size_t count = 0; count < header.entries; ++count) {
    if (!scanner.next_line()) {
      scanner.refuse(fmt::format("the file ends after {} of {} entries", count, header.entries));
    }
    if (!header.dense) {
      entry.row = static_cast<int>(scanner.integer("the row", 1, header.rows) - 1);
      if (header.has_columns) {
        entry.column = static_cast<int>(scanner.integer("the column", 1, header.columns) - 1);
      }
    } else if (std::cmp_equal(++entry.row, header.rows)) {
      ++entry.column;
      entry.row = header.symmetric ? entry.column : 0;
    }
    const bool is_mirrored = header.symmetric && entry.row != entry.column;
    if (own.contains(entry.row) || (is_mirrored && own.contains(entry.column))) {
      entry.value = scanner.value();
      if (header.dense && entry.value == 0) continue;
      if (own.contains(entry.row)) entries.push_back(entry);
      if (is_mirrored && own.contains(entry.column))
        entries.push_back({entry.column, entry.row, entry.value});
    } else {
      scanner.skip_line();  // The rank whose row it is checks the value.
    }
    if (!is_mirrored) continue;
    (entry.row > entry.column ? below : above) = true;
    if (below && above) {
      scanner.refuse(
          "there are entries on both sides of the diagonal, but a symmetric file must list one "
          "side; if it lists the whole matrix, write general in its first line");
    }
  }
  if (scanner.next_line()) {
    scanner.refuse(fmt::format("there are more than the declared {} entries", header.entries));
  }
  return entries;
}

CsrArrays compress(std::vector<Triplet> entries, const Header& header, detail::Range own,
                   const std::filesystem::path& file) {
  std::ranges::stable_sort(entries, {},
                           [](const Triplet& e) { return std::pair(e.row, e.column); });
  CsrArrays matrix{header.rows, header.columns, std::vector<int>(own.size() + 1), {},
                   {},          own.first};
  for (const auto& [row, column, value] : entries) {
    int& row_length = matrix.row_starts[row - own.first + 1];
    if (row_length == 0 || matrix.column_indices.back() != column) {
      ++row_length;
      matrix.column_indices.push_back(column);
      matrix.values.push_back(0);
    }
    matrix.values.back() += value;
    if (!std::isfinite(matrix.values.back())) {
      throw BadFile(file, fmt::format("the entries at ({}, {}) overflow", row + 1, column + 1));
    }
  }
  std::partial_sum(matrix.row_starts.begin(), matrix.row_starts.end(), matrix.row_starts.begin());
  return matrix;
}

CsrArrays scan_rows(Scanner scanner, const std::filesystem::path& file, Share share) {
  const Header header = read_header(scanner);
  const detail::Range own = share.of(header.rows);
  return compress(read_entries(scanner, header, own), header, own, file);
}

// About a megabyte of whole lines.
std::string read_piece(std::istream& stream, const std::filesystem::path& file) {
  std::string piece(std::size_t{1} << 20, 0);
  stream.read(piece.data(), std::ssize(piece));
  piece.resize(stream.gcount());
  if (std::string rest; std::getline(stream, rest)) piece += rest + (stream.eof() ? "" : "\n");
  if (stream.bad()) throw BadFile(file, "cannot be read to its end");
  // The scanner refuses a zero byte, and knows its line.
  return piece.find('\0') == std::string::npos ? decode_text(std::move(piece), file) : piece;
}

}  // namespace

bool is_matrix_market(std::string_view text) {
  std::string_view first_line = Lines(text).next().value_or("");
  return lowercase(take_word(first_line)).ends_with("%matrixmarket");
}

CsrArrays parse_matrix_market(std::string_view text, const std::filesystem::path& file) {
  return scan_rows({text, file}, file, {});
}

std::vector<double> to_dense(const CsrArrays& matrix) {
  std::vector<double> dense(matrix.rows * matrix.columns);
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    for (int entry = matrix.row_starts[row]; entry < matrix.row_starts[row + 1]; ++entry) {
      dense[row * matrix.columns + matrix.column_indices[entry]] = matrix.values[entry];
    }
  }
  return dense;
}

CsrArrays read_matrix_market(const std::filesystem::path& file, Share share) {
  std::error_code ignored;
  std::ifstream stream;
  if (is_regular_file(file, ignored)) stream.open(file, std::ios::binary);
  // Any other beginning may mean gzip, UTF-16 or a byte-order mark.
  if (stream.get() != '%' || stream.get() != '%' || !stream.seekg(0))
    return scan_rows({read_text(file), file}, file, share);
  return scan_rows({"", file, [&] { return read_piece(stream, file); }}, file, share);
}

}  // namespace fracheat::cli
