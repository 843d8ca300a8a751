#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "support/buffer.hpp"

namespace fracheat::detail {

/// A sparse matrix in compressed rows, for the set-up. It is filled one row after the other.
class Sparse {
 public:
  struct Entry {
    int column;
    double value;
  };

  struct Triplet {
    int row;
    Entry entry;
  };

  Sparse() = default;
  explicit Sparse(std::size_t columns) : columns_(columns) {}
  static Sparse identity(std::size_t size);
  /// From entries in any order. The entries of each row keep their relative order.
  static Sparse of(std::size_t rows, std::span<const Triplet> entries) {
    return Sparse().transposed(rows, entries);
  }
  /// Calls `fill` for several ranges of rows at once, each to be added to an empty matrix.
  static Sparse in_parts(std::size_t rows, std::size_t columns, const ForRanges& for_ranges,
                         const std::function<void(Range, Sparse&)>& fill);

  /// A matrix whose row i has length(i) entries. They are not set: see `row_to_fill`.
  template <class Length>
  static Sparse with_lengths(std::size_t rows, std::size_t columns, const ForRanges& for_ranges,
                             Length length) {
    Sparse result(columns);
    result.starts_ = tabulate(rows + 1, for_ranges, [&](std::size_t i) -> std::size_t {
      return i > 0 ? length(i - 1) : 0;
    });
    std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
    result.entries_.resize(result.starts_.back());
    return result;
  }
  [[nodiscard]] Entry* row_to_fill(std::size_t i) noexcept { return entries_.data() + starts_[i]; }

  void reserve(std::size_t rows, std::size_t entries);
  void add(std::size_t column, double value) {
    entries_.push_back({static_cast<int>(column), value});
  }
  void end_row() { starts_.push_back(entries_.size()); }

  [[nodiscard]] std::size_t rows() const noexcept { return starts_.size() - 1; }
  [[nodiscard]] std::size_t columns() const noexcept { return columns_; }
  [[nodiscard]] std::size_t entries() const noexcept { return entries_.size(); }
  [[nodiscard]] std::span<const Entry> row(std::size_t i) const noexcept {
    return std::span(entries_).subspan(starts_[i], starts_[i + 1] - starts_[i]);
  }

  [[nodiscard]] std::span<const std::size_t> starts() const noexcept { return starts_; }
  [[nodiscard]] std::span<const Entry> all_entries() const noexcept { return entries_; }

  [[nodiscard]] Sparse transposed() const { return transposed(columns_, {}); }
  /// The first `kept` rows of the transpose, with the `further` entries appended to their rows.
  [[nodiscard]] Sparse transposed(std::size_t kept, std::span<const Triplet> further) const;
  /// The matrix of some of its rows.
  [[nodiscard]] Sparse select(std::span<const int> chosen) const;
  /// Replaces each column j by number(j).
  template <class Number>
  void renumber(Number&& number) {
    columns_ = 0;
    for (Entry& entry : entries_) {
      entry.column = number(entry.column);
      columns_ = std::max<std::size_t>(columns_, entry.column + 1);
    }
  }
  /// Divides each row i by divisors[i], and multiplies each column j by factors[j] if there are
  /// any.
  void scale(std::span<const double> divisors, std::span<const double> factors = {});
  [[nodiscard]] std::vector<double> operator*(std::span<const double> x) const;

 private:
  std::size_t columns_ = 0;
  Buffer<std::size_t> starts_{0};
  Buffer<Entry> entries_;
};

/// The Kronecker product: `outer` acts on the slower index.
Sparse kronecker(const Sparse& outer, const Sparse& inner, const ForRanges& for_ranges = serially);

/// Sums the terms of one sparse row at a time, in the order in which they come.
class RowAccumulator {
 public:
  explicit RowAccumulator(std::size_t columns) : positions_(columns, absent) {}

  void add(int column, double value) {
    int& position = positions_[column];
    if (position == absent) {
      position = static_cast<int>(entries_.size());
      entries_.push_back({column, value});
    } else {
      entries_[position].value += value;
    }
  }
  void add(std::span<const Sparse::Entry> row, double factor) {
    for (const auto [column, value] : row) add(column, factor * value);
  }
  [[nodiscard]] double operator[](int column) const noexcept {
    return positions_[column] == absent ? 0 : entries_[positions_[column]].value;
  }
  [[nodiscard]] std::span<const Sparse::Entry> entries() const noexcept { return entries_; }
  void clear() noexcept {
    for (const Sparse::Entry& entry : entries_) positions_[entry.column] = absent;
    entries_.clear();
  }

 private:
  static constexpr int absent = -1;
  std::vector<int> positions_;
  std::vector<Sparse::Entry> entries_;
};

}  // namespace fracheat::detail
