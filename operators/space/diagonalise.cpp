#include "operators/space/diagonalise.hpp"

#include <Eigen/Jacobi>

#include <cmath>
#include <utility>

namespace fracheat::detail {

Eigen::MatrixXd diagonalise(Eigen::MatrixXd& matrix) {
  Eigen::MatrixXd vectors = Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols());
  bool has_turned = true;
  for (int sweep = 0; sweep < 30 && std::exchange(has_turned, false); ++sweep) {
    for (Eigen::Index p = 0; p < matrix.rows(); ++p) {
      for (Eigen::Index q = 0; q < p; ++q) {
        const double size = std::sqrt(std::abs(matrix(p, p))) * std::sqrt(std::abs(matrix(q, q)));
        if (!(std::abs(matrix(p, q)) > 1e-15 * size)) continue;
        Eigen::JacobiRotation<double> rotation;
        rotation.makeJacobi(matrix, p, q);
        matrix.applyOnTheLeft(p, q, rotation.adjoint());
        matrix.applyOnTheRight(p, q, rotation);
        matrix(p, q) = matrix(q, p) = 0;
        vectors.applyOnTheRight(p, q, rotation);
        has_turned = true;
      }
    }
  }
  return vectors;
}

}  // namespace fracheat::detail
