#include "operators/space/sparse.hpp"

#include <algorithm>
#include <numeric>

namespace fracheat::detail {

Sparse Sparse::identity(std::size_t size) {
  Sparse result(size);
  for (std::size_t i = 0; i < size; ++i) {
    result.add(i, 1);
    result.end_row();
  }
  return result;
}

Sparse Sparse::in_parts(std::size_t rows, std::size_t columns, const ForRanges& for_ranges,
                        const std::function<void(Range, Sparse&)>& fill) {
  // Each part may want an array as long as a row, so there are few.
  const std::size_t size = std::max<std::size_t>(divide_up(rows, 16), 512);
  std::vector parts(divide_up(rows, size), Sparse(columns));
  for_ranges(parts.size(), 1, [&](Range some) {
    for (std::size_t p = some.first; p < some.end; ++p) fill(nth_part(p, size, rows), parts[p]);
  });
  Sparse whole = with_lengths(rows, columns, for_ranges,
                              [&](std::size_t i) { return parts[i / size].row(i % size).size(); });
  for_ranges(parts.size(), 1, [&](Range some) {
    for (std::size_t p = some.first; p < some.end; ++p) {
      std::ranges::copy(parts[p].entries_, whole.row_to_fill(p * size));
      parts[p] = Sparse();
    }
  });
  return whole;
}

void Sparse::reserve(std::size_t rows, std::size_t entries) {
  starts_.reserve(rows + 1);
  entries_.reserve(entries);
}

Sparse Sparse::transposed(std::size_t kept, std::span<const Triplet> further) const {
  const auto for_each_entry = [&](auto visit) {
    for (std::size_t i = 0; i < rows(); ++i) {
      for (const auto [j, value] : row(i)) {
        if (static_cast<std::size_t>(j) < kept) visit(j, Entry{static_cast<int>(i), value});
      }
    }
    for (const auto& [j, entry] : further) visit(j, entry);
  };
  Sparse result(rows());
  for (const Triplet& triplet : further)
    result.columns_ = std::max<std::size_t>(result.columns_, triplet.entry.column + 1);
  result.starts_.assign(kept + 1, 0);
  for_each_entry([&](int j, Entry /*entry*/) { ++result.starts_[j + 1]; });
  std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
  result.entries_.resize(result.starts_.back());
  Buffer<std::size_t> next = result.starts_;
  for_each_entry([&](int j, Entry entry) { result.entries_[next[j]++] = entry; });
  return result;
}

Sparse Sparse::select(std::span<const int> chosen) const {
  Sparse result(columns_);
  for (const int i : chosen) {
    for (const auto [j, value] : row(i)) result.add(j, value);
    result.end_row();
  }
  return result;
}

void Sparse::scale(std::span<const double> divisors, std::span<const double> factors) {
  for (std::size_t i = 0; i < rows(); ++i) {
    for (std::size_t k = starts_[i]; k < starts_[i + 1]; ++k) {
      entries_[k].value *= (factors.empty() ? 1 : factors[entries_[k].column]) / divisors[i];
    }
  }
}

std::vector<double> Sparse::operator*(std::span<const double> x) const {
  std::vector<double> y(rows());
  for (std::size_t i = 0; i < rows(); ++i) {
    for (const auto [j, value] : row(i)) y[i] += value * x[j];
  }
  return y;
}

Sparse kronecker(const Sparse& outer, const Sparse& inner, const ForRanges& for_ranges) {
  const std::size_t height = inner.rows();
  Sparse result = Sparse::with_lengths(
      outer.rows() * height, outer.columns() * inner.columns(), for_ranges,
      [&](std::size_t i) { return outer.row(i / height).size() * inner.row(i % height).size(); });
  for_ranges(result.rows(), light_grain / 4, [&](Range some) {
    Sparse::Entry* next = result.row_to_fill(some.first);
    for (std::size_t i = some.first; i < some.end; ++i) {
      for (const auto [j, a] : outer.row(i / height)) {
        for (const auto [l, b] : inner.row(i % height))
          *next++ = {static_cast<int>(j * inner.columns() + l), a * b};
      }
    }
  });
  return result;
}

}  // namespace fracheat::detail
