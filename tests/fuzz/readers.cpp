// Whatever the bytes, a reader throws BadFile or returns what its header promises.

#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "io/data/dates/time_format.hpp"
#include "io/data/errors.hpp"
#include "io/data/fields/field.hpp"
#include "io/data/lists.hpp"
#include "io/data/matrix_market.hpp"
#include "io/data/npy.hpp"
#include "io/data/series/series.hpp"
#include "io/data/text.hpp"
#include "tests/fuzz/require.hpp"

namespace fracheat::cli {
namespace {

using Path = std::filesystem::path;

bool all_finite(const std::vector<double>& values) {
  return std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); });
}

bool increases(auto first, auto last) {
  return std::adjacent_find(first, last, std::greater_equal()) == last;
}

// The last line of an input may give keys, as in "@c=level;o=12:00": a letter and a value for each.
class Keys {
 public:
  explicit Keys(std::string_view& input) {
    const std::size_t mark = input.rfind("\n@");
    if (mark == input.npos) return;
    line_ = ';' + std::string(input.substr(mark + 2));
    input = input.substr(0, mark);
  }

  [[nodiscard]] std::string text(char letter) const {
    const std::size_t at = line_.find({';', letter, '='});
    return at == line_.npos ? "" : line_.substr(at + 3, line_.find(';', at + 3) - (at + 3));
  }

  [[nodiscard]] std::optional<std::size_t> number(char letter) const {
    const std::string value = text(letter);
    if (value.size() != 1 || value[0] < '1' || value[0] > '9') return std::nullopt;
    return value[0] - '0';
  }

  [[nodiscard]] std::optional<ColumnKey> column(char letter) const {
    if (single_spaced(text(letter)).empty()) return std::nullopt;
    return ColumnKey{.number = number(letter).value_or(0), .text = text(letter)};
  }

 private:
  std::string line_;
};

// A mutation would otherwise always fail at the checksum of its chunk.
std::string with_png_checksums(std::string bytes) {
  for (std::size_t at = 8; bytes.starts_with("\x89PNG") && at + 12 <= bytes.size();) {
    const std::size_t covered = 4 + read_unsigned(bytes.substr(at, 4), true);
    if (at + covered + 8 > bytes.size()) break;
    const uLong sum = crc32_z(0, reinterpret_cast<const Bytef*>(&bytes[at + 4]), covered);
    at += 4 + covered;
    for (const int shift : {24, 16, 8, 0}) bytes[at++] = static_cast<char>(sum >> shift);
  }
  return bytes;
}

int feed(const char* bytes, std::size_t size, const std::function<void(const Path&)>& read) {
  static const int descriptor = memfd_create("input", 0);
  require(ftruncate(descriptor, 0) == 0 &&
          std::cmp_equal(pwrite(descriptor, bytes, size, 0), size));
  try {
    read("/proc/self/fd/" + std::to_string(descriptor));
  } catch (const BadFile& error) {
    require_clean(error.what());
  }
  return 0;
}

}  // namespace

extern "C" int fuzz_text(const char* bytes, std::size_t size) {
  return feed(bytes, size, [](const Path& file) {
    const std::string text = read_text(file);
    require(is_utf8(text) && text.find('\r') == text.npos && text.find('\0') == text.npos);
  });
}

extern "C" int fuzz_field(const char* bytes, std::size_t size) {
  std::string_view input(bytes, size);
  const Keys given(input);
  FieldKeys keys{.column = given.column('c')};
  if (!given.text('o').empty()) {
    keys.order = given.text('o') == "x" ? ListOrder::x_fastest : ListOrder::z_fastest;
  }
  const Sampling sampling = given.number('s') ? Sampling::cells : Sampling::nodes_or_cells;
  const std::string content = with_png_checksums(std::string(input));
  for (std::size_t dimension = 1; dimension <= 3; ++dimension) {
    const Grid grid(std::vector(dimension, Axis({0, 1}, 2)));
    feed(content.data(), content.size(), [&](const Path& file) {
      Notes notes;
      const std::vector<double> field = read_field(file, grid, sampling, keys, notes);
      const bool on_nodes = sampling != Sampling::cells && field.size() == grid.size();
      require(all_finite(field) && (on_nodes || field.size() == 1U << dimension));
      for (const std::string& note : notes) require_clean(note);
    });
  }
  return 0;
}

extern "C" int fuzz_nodes(const char* bytes, std::size_t size) {
  return feed(bytes, size, [](const Path& file) {
    const std::vector<double> nodes = read_nodes(file);
    require(nodes.size() >= 2 && all_finite(nodes) && increases(nodes.begin(), nodes.end()));
  });
}

extern "C" int fuzz_vector(const char* bytes, std::size_t size) {
  std::string_view input(bytes, size);
  const Keys given(input);
  return feed(input.data(), input.size(), [&](const Path& file) {
    const std::vector<double> vector = read_vector(file, 3, given.column('c'));
    require(vector.size() == 3 && all_finite(vector));
  });
}

extern "C" int fuzz_series(const char* bytes, std::size_t size) {
  std::string_view input(bytes, size);
  const Keys given(input);
  SeriesKeys keys{.column = given.column('c'),
                  .error_column = given.column('e'),
                  .table = given.number('n'),
                  .missing = given.number('m'),
                  .time = {.unit = given.number('u'), .origin = given.text('o')}};
  for (const char letter : {'d', 't'}) {
    if (const auto column = given.column(letter)) keys.time_columns.push_back(*column);
  }
  if (is_time_format(given.text('f'))) keys.time.format = given.text('f');
  return feed(input.data(), input.size(), [&](const Path& file) {
    Notes notes;
    const Measurements rows = read_measurements(file, keys, notes);
    const std::size_t count = rows.values.size();
    require(count > 0 && rows.times.size() == count && all_finite(rows.times) &&
            all_finite(rows.values) && rows.errors.size() == (keys.error_column ? count : 0));
    for (const double error : rows.errors) require(error > 0 && std::isfinite(error));
    const Series series = to_series(rows, {0, 1}, notes);
    require(std::is_sorted(series.times.begin(), series.times.end()));
    for (std::size_t i = 2; i < series.times.size(); ++i) {
      require(series.times[i] > series.times[i - 2]);
    }
    require(all_finite({series(0), series(0.3), series(1)}));
    for (const std::string& note : notes) require_clean(note);
  });
}

extern "C" int fuzz_matrix(const char* bytes, std::size_t size) {
  return feed(bytes, size, [](const Path& file) {
    const CsrArrays matrix = read_matrix_market(file);
    require(matrix.row_starts.size() == matrix.rows + 1 && all_finite(matrix.values));
    require(std::cmp_equal(matrix.row_starts.back(), matrix.values.size()));
    const auto columns = matrix.column_indices.begin();
    for (std::size_t row = 0; row < std::min<std::size_t>(matrix.rows, 100); ++row) {
      require(increases(columns + matrix.row_starts[row], columns + matrix.row_starts[row + 1]));
    }
    for (const int column : matrix.column_indices) {
      require(column >= 0 && std::cmp_less(column, matrix.columns));
    }
  });
}

}  // namespace fracheat::cli
