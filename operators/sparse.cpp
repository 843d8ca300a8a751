#include "operators/sparse.hpp"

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

void Sparse::reserve(std::size_t rows, std::size_t entries) {
  starts_.reserve(rows + 1);
  entries_.reserve(entries);
}

Sparse Sparse::transposed() const {
  Sparse result(rows());
  result.starts_.assign(columns_ + 1, 0);
  for (const Entry& entry : entries_) ++result.starts_[entry.column + 1];
  std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
  result.entries_.resize(entries());
  std::vector<std::size_t> next = result.starts_;
  for (std::size_t i = 0; i < rows(); ++i) {
    for (const auto [j, value] : row(i)) result.entries_[next[j]++] = {static_cast<int>(i), value};
  }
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
      entries_[k].value *= factors[entries_[k].column] / divisors[i];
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

Sparse kronecker(const Sparse& outer, const Sparse& inner) {
  Sparse result(outer.columns() * inner.columns());
  result.reserve(outer.rows() * inner.rows(), outer.entries() * inner.entries());
  for (std::size_t i = 0; i < outer.rows(); ++i) {
    for (std::size_t k = 0; k < inner.rows(); ++k) {
      for (const auto [j, a] : outer.row(i)) {
        for (const auto [l, b] : inner.row(k)) result.add(j * inner.columns() + l, a * b);
      }
      result.end_row();
    }
  }
  return result;
}

double Network::diagonal(std::size_t i) const noexcept {
  double sum = leak[i];
  for (const Sparse::Entry& link : links.row(i)) sum += link.value;
  return sum;
}

double Network::largest_diagonal() const noexcept {
  double largest = 0;
  for (std::size_t i = 0; i < size(); ++i) largest = std::max(largest, diagonal(i));
  return largest;
}

}  // namespace fracheat::detail
