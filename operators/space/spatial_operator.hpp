#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "operators/space/sparse.hpp"

namespace fracheat::detail {

/// One rank's rows of the mass matrix M and the stiffness matrix K in M D u + K u = f, on any set
/// of points. The paper's A is K with each row divided by its mass.
///
/// (K u)_i is row_sums_i u_i + the sum over j of couplings_ij (u_i - u_j). This form is exact for a
/// constant u, even where the couplings are 1e12 times the row sum.
struct SpatialOperator {
  /// Minus the entries of K off its diagonal.
  Sparse couplings{};
  Buffer<double> row_sums{};
  /// The diagonals of K and of M.
  Buffer<double> diagonal{};
  Buffer<double> masses{};
  /// The entries of M off its diagonal, one beside each coupling. Unset for a lumped mass.
  std::optional<std::vector<double>> mass_couplings{};
  /// Of K, over all ranks.
  bool is_symmetric = true;
  bool has_symmetric_mass = true;

  /// Completes the next row, whose couplings have been added and ended.
  void add_row(double row_sum, double mass);
  /// The same for any row, once there is room for it.
  void set_row(std::size_t i, double row_sum, double mass);
  void resize(std::size_t rows);

  [[nodiscard]] std::size_t size() const noexcept { return masses.size(); }
  [[nodiscard]] bool has_consistent_mass() const noexcept { return mass_couplings.has_value(); }
  /// The methods divide each equation by this: its mass, unless it is a constraint without one.
  [[nodiscard]] double divisor(std::size_t i) const noexcept {
    return masses[i] > 0 ? masses[i] : 1;
  }
  struct Extremes {
    double least = std::numeric_limits<double>::infinity();
    double largest = 0;
  };
  /// Of the diagonal entries of A.
  [[nodiscard]] Extremes diagonal_range(const ForRanges& for_ranges = serially) const;

  /// Row i of M x and of K x, where x(j) gives the value at point j, or a short array of them.
  template <class X>
  [[nodiscard]] auto mass_times(std::size_t i, X x) const {
    decltype(x(i)) sum = masses[i] * x(i);
    if (!has_consistent_mass()) return sum;
    const double* value = mass_couplings->data() + couplings.starts()[i];
    for (const Sparse::Entry& entry : couplings.row(i)) sum += *value++ * x(entry.column);
    return sum;
  }
  template <class X>
  [[nodiscard]] auto stiffness_times(std::size_t i, X x) const {
    const auto own = x(i);
    decltype(x(i)) sum = row_sums[i] * own;
    for (const auto [j, value] : couplings.row(i)) sum += value * (own - x(j));
    return sum;
  }
};

}  // namespace fracheat::detail
