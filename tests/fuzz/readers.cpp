// Whatever the bytes, a reader throws BadFile or returns what its header promises.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "io/data/errors.hpp"
#include "io/data/field.hpp"
#include "io/data/lists.hpp"
#include "io/data/matrix_market.hpp"
#include "io/data/series.hpp"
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
  for (std::size_t dimension = 1; dimension <= 3; ++dimension) {
    const Grid grid(std::vector(dimension, Axis({0, 1}, 2)));
    feed(bytes, size, [&](const Path& file) {
      const std::vector<double> field = read_field(file, grid, Sampling::nodes_or_cells);
      require(all_finite(field) &&
              (field.size() == grid.size() || field.size() == 1U << dimension));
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
  return feed(bytes, size, [](const Path& file) {
    const std::vector<double> vector = read_vector(file, 3);
    require(vector.size() == 3 && all_finite(vector));
  });
}

extern "C" int fuzz_series(const char* bytes, std::size_t size) {
  return feed(bytes, size, [](const Path& file) {
    const Series series = read_series(file, {0, 1});
    require(increases(series.times.begin(), series.times.end()));
    require(all_finite({series(0), series(0.3), series(1)}));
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
