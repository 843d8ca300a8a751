#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace fracheat::detail {

/// A sparse matrix in compressed rows, for the set-up. It is filled one row after the other.
class Sparse {
 public:
  struct Entry {
    int column;
    double value;
  };

  Sparse() = default;
  explicit Sparse(std::size_t columns) : columns_(columns) {}
  static Sparse identity(std::size_t size);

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

  [[nodiscard]] const std::vector<std::size_t>& starts() const noexcept { return starts_; }
  [[nodiscard]] const std::vector<Entry>& all_entries() const noexcept { return entries_; }

  [[nodiscard]] Sparse transposed() const;
  /// The matrix of some of its rows.
  [[nodiscard]] Sparse select(std::span<const int> chosen) const;
  /// Replaces each column j by number(j).
  template <class Number>
  void renumber(Number& number) {
    columns_ = 0;
    for (Entry& entry : entries_) {
      entry.column = number(entry.column);
      columns_ = std::max<std::size_t>(columns_, entry.column + 1);
    }
  }
  /// Divides each row i by divisors[i], and multiplies each column j by factors[j].
  void scale(std::span<const double> divisors, std::span<const double> factors);
  [[nodiscard]] std::vector<double> operator*(std::span<const double> x) const;

 private:
  std::size_t columns_ = 0;
  std::vector<std::size_t> starts_{0};
  std::vector<Entry> entries_;
};

/// The Kronecker product: `outer` acts on the slower index.
Sparse kronecker(const Sparse& outer, const Sparse& inner);

/// The spatial operator on any set of points, as a network:
/// (A u)_i = sum over j of links_ij (u_i - u_j) + leak_i u_i, where volume_i links_ij is symmetric.
///
/// Keeping the leak apart from the links keeps it exact where they are 1e12 times larger.
struct Network {
  Sparse links;
  std::vector<double> leak;
  std::vector<double> volume;

  [[nodiscard]] std::size_t size() const noexcept { return leak.size(); }
  [[nodiscard]] double diagonal(std::size_t i) const noexcept;
  [[nodiscard]] double largest_diagonal() const noexcept;
};

}  // namespace fracheat::detail
