#pragma once

#include <optional>
#include <span>

#include "engine/methods/factorisation.hpp"
#include "operators/ranks/host_matrices.hpp"

namespace fracheat::detail {

/// The Factorisation of a matrix whose rows are split as the host's are. The first rank gathers the
/// matrix and each right side. All ranks make each call, and get the same findings.
class GatheredFactors {
 public:
  /// It refers to the matrices. Throws TooLarge.
  GatheredFactors(const Sparse& own_rows, const HostMatrices& matrices);

  /// Replaces the rank's part of a right side by that of the solution.
  void solve(std::span<double> x) const;

  /// As the Factorisation gives them.
  double error = 0;
  bool is_singular = false;
  bool is_indefinite = false;
  bool is_definite = false;

 private:
  const HostMatrices* matrices_;
  std::optional<Factorisation> factors_;
};

}  // namespace fracheat::detail
