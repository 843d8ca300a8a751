#include "multigrid/coarsening/eigenbasis.hpp"

#include <cassert>
#include <cmath>
#include <numeric>

#include "operators/space/diagonalise.hpp"

namespace fracheat::detail {
Eigenbasis find_eigenbasis(const SpatialOperator& spatial) {
  assert(spatial.size() == 1 || (spatial.is_symmetric && !spatial.has_consistent_mass()));
  const auto size = static_cast<Eigen::Index>(spatial.size());
  std::vector<double> roots;
  for (const double mass : spatial.masses) roots.push_back(std::sqrt(mass));
  Eigen::MatrixXd scaled = Eigen::MatrixXd::Zero(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    scaled(i, i) = spatial.diagonal[i] / spatial.masses[i];
    for (const auto [j, value] : spatial.couplings.row(i))
      scaled(i, j) -= value / roots[i] / roots[j];
  }
  const Eigen::MatrixXd eigenvectors = diagonalise(scaled);

  // Each vector is scaled to values of about 1.
  const double total = std::reduce(spatial.masses.begin(), spatial.masses.end());
  Eigenbasis basis{{}, Sparse(size), {}};
  Sparse vectors(size);
  for (Eigen::Index k = 0; k < size; ++k) {
    const auto vector = [&](Eigen::Index i) {
      return eigenvectors(i, k) / roots[i] * std::sqrt(total);
    };
    // The Rayleigh quotient finds the least eigenvalue of an insulated box, which rounding hides.
    double energy = 0;
    double norm = 0;
    for (Eigen::Index i = 0; i < size; ++i) {
      vectors.add(i, vector(i));
      basis.analysis.add(i, vector(i) * (spatial.masses[i] / total));
      energy += vector(i) * spatial.stiffness_times(i, vector);
      norm += vector(i) * spatial.masses[i] * vector(i);
    }
    vectors.end_row();
    basis.analysis.end_row();
    basis.eigenvalues.push_back(energy / norm);
  }
  basis.synthesis = vectors.transposed();
  return basis;
}

}  // namespace fracheat::detail
