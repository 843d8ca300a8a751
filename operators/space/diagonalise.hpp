#pragma once

#include <Eigen/Core>

namespace fracheat::detail {

/// Makes a symmetric matrix diagonal by Jacobi's rotations, and returns the eigenvectors. Unlike
/// the QR algorithm, that keeps small eigenvalues accurate beside far larger ones.
Eigen::MatrixXd diagonalise(Eigen::MatrixXd& matrix);

}  // namespace fracheat::detail
