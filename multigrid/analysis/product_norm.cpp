#include "multigrid/analysis/product_norm.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <random>

namespace fracheat::detail {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// One column of time steps for each harmonic.
using Waveforms = Eigen::Matrix<double, Eigen::Dynamic, 4>;

VectorXd solve_forward(const MatrixXd& time, double shift, VectorXd x) {
  for (Eigen::Index m = 0; m < x.size(); ++m) {
    const Eigen::Index later = x.size() - m - 1;
    x[m] /= time(m, m) + shift;
    x.tail(later) -= x[m] * time.col(m).tail(later);
  }
  return x;
}

VectorXd solve_transposed(const MatrixXd& time, double shift, VectorXd x) {
  for (Eigen::Index m = x.size() - 1; m >= 0; --m) {
    const Eigen::Index later = x.size() - m - 1;
    x[m] = (x[m] - time.col(m).tail(later).dot(x.tail(later))) / (time(m, m) + shift);
  }
  return x;
}

Waveforms apply(const StageSymbol& stage, const MatrixXd& time, const Waveforms& u) {
  Waveforms result = u.lazyProduct(stage.direct.transpose());
  for (const auto& [shift, from, to] : stage.solves) {
    if (to.isZero(0)) continue;
    result += solve_forward(time, shift, u.lazyProduct(from)).lazyProduct(to.transpose());
  }
  return result;
}

Waveforms apply_transposed(const StageSymbol& stage, const MatrixXd& time, const Waveforms& u) {
  Waveforms result = u.lazyProduct(stage.direct);
  for (const auto& [shift, from, to] : stage.solves) {
    if (to.isZero(0)) continue;
    result += solve_transposed(time, shift, u.lazyProduct(to)).lazyProduct(from.transpose());
  }
  return result;
}

double largest_eigenvalue(const VectorXd& diagonal, const VectorXd& off_diagonal) {
  // Eigen's test for convergence assumes entries near 1.
  const double scale = diagonal.maxCoeff();
  if (scale <= 0) return 0;
  Eigen::SelfAdjointEigenSolver<MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal / scale, off_diagonal / scale, Eigen::EigenvaluesOnly);
  return scale * solver.eigenvalues().maxCoeff();
}

}  // namespace

double product_norm(std::span<const StageSymbol> stages, const MatrixXd& time, double tolerance) {
  constexpr Eigen::Index most_iterations = 100;
  std::minstd_rand random;
  Waveforms current(time.rows(), 4);
  std::generate_n(current.data(), current.size(),
                  [&] { return static_cast<double>(random()) / std::minstd_rand::max() - 0.5; });
  current.normalize();
  Waveforms previous = Waveforms::Zero(time.rows(), 4);

  // The largest eigenvalue does not suffer from lost orthogonality, so three terms are enough.
  VectorXd diagonal(most_iterations);
  VectorXd off_diagonal(most_iterations);
  double norm = 0;
  for (Eigen::Index n = 0; n < most_iterations; ++n) {
    Waveforms next = current;
    for (const StageSymbol& stage : stages) next = apply(stage, time, next);
    diagonal[n] = next.squaredNorm();
    const double before = norm;
    norm = std::sqrt(largest_eigenvalue(diagonal.head(n + 1), off_diagonal.head(n)));
    if (norm - before <= tolerance * norm) break;

    for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) {
      next = apply_transposed(*stage, time, next);
    }
    next -= diagonal[n] * current + (n > 0 ? off_diagonal[n - 1] : 0) * previous;
    off_diagonal[n] = next.stableNorm();
    if (off_diagonal[n] <= 1e-12 * norm * norm) break;
    previous = current;
    current = next / off_diagonal[n];
  }
  return norm;
}

}  // namespace fracheat::detail
