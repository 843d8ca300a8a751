#pragma once

#include <Eigen/Core>

#include <span>
#include <vector>

#include "engine/krylov/basis.hpp"
#include "hmatrix/sweep/hmatrix.hpp"

namespace fracheat::detail {

/// The Galerkin solution u = V y in a basis V, at every step. In the eigenvectors of the projected
/// matrices, the modes, that is one time line for each mode and each product of the data.
///
/// Steps count from 0 here.
class Projection {
 public:
  /// It refers to all three.
  Projection(const SolverContext& solver, const HMatrix<double>& matrix, const Basis& basis)
      : solver_(&solver), matrix_(&matrix), basis_(&basis) {}

  /// For the basis as it is now. It refers to the products.
  void solve(std::span<const SampledProduct> products, TaskContext& context);

  /// 0 if there is none.
  [[nodiscard]] double least_eigenvalue() const { return size() > 0 ? eigenvalues_.minCoeff() : 0; }
  /// y, with a row for each of some steps.
  [[nodiscard]] Eigen::MatrixXd values(Range steps, Queue queue) const;
  /// One product's residual against the full operator at one step, as Basis::find_residuals wants
  /// it.
  [[nodiscard]] Eigen::RowVectorXd residual(std::size_t product, std::size_t step) const;
  /// For each step, about the norm of that.
  [[nodiscard]] Buffer<double> residual_norms(std::size_t product, TaskContext& context) const;

 private:
  [[nodiscard]] Eigen::Index size() const noexcept { return eigenvalues_.size(); }
  void find_modes();

  const SolverContext* solver_;
  const HMatrix<double>* matrix_;
  const Basis* basis_;
  std::span<const SampledProduct> products_;
  Eigen::VectorXd eigenvalues_;
  /// The modes as columns, in terms of the basis; and each product's load on each.
  Eigen::MatrixXd modes_;
  Eigen::MatrixXd amplitudes_;
  /// [product][mode], and then any that an earlier solve needed.
  std::vector<double*> lines_;
};

}  // namespace fracheat::detail
