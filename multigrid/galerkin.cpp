#include "multigrid/galerkin.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCore>

#include <cmath>

namespace fracheat::detail {
namespace {

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

Matrix to_eigen(const Sparse& sparse) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(sparse.entries());
  for (std::size_t i = 0; i < sparse.rows(); ++i) {
    for (const auto [j, value] : sparse.row(i)) entries.emplace_back(i, j, value);
  }
  Matrix result(static_cast<Eigen::Index>(sparse.rows()),
                static_cast<Eigen::Index>(sparse.columns()));
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

/// The symmetric matrix volume * A.
Matrix stiffness(const Network& network) {
  Sparse result(network.size());
  result.reserve(network.size(), network.links.entries() + network.size());
  for (std::size_t i = 0; i < network.size(); ++i) {
    result.add(i, network.volume[i] * network.diagonal(i));
    for (const auto [j, value] : network.links.row(i)) result.add(j, -network.volume[i] * value);
    result.end_row();
  }
  return to_eigen(result);
}

/// volume * A x, from differences, which vanish exactly where x is constant.
std::vector<double> outflow(const Network& network, const std::vector<double>& x) {
  std::vector<double> result(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    double sum = network.leak[i] * x[i];
    for (const auto [j, value] : network.links.row(i)) sum += value * (x[i] - x[j]);
    result[i] = network.volume[i] * sum;
  }
  return result;
}

}  // namespace

Network galerkin(const Network& fine, const Sparse& interpolation) {
  const Sparse transposed = interpolation.transposed();
  std::vector<double> one = interpolation * std::vector(interpolation.columns(), 1.0);
  std::vector<double> mass(one.size());
  for (std::size_t i = 0; i < one.size(); ++i) {
    if (std::abs(one[i] - 1) < 1e-14) one[i] = 1;  // Or rounding would make an insulated box leak.
    mass[i] = fine.volume[i] * one[i];
  }
  Network coarse{Sparse(transposed.rows()), transposed * outflow(fine, one), transposed * mass};

  const Matrix half = stiffness(fine) * to_eigen(interpolation);
  const Matrix product = to_eigen(transposed) * half;
  for (Eigen::Index i = 0; i < product.rows(); ++i) {
    for (Matrix::InnerIterator entry(product, i); entry; ++entry) {
      if (entry.col() != i) coarse.links.add(entry.col(), -entry.value() / coarse.volume[i]);
    }
    coarse.links.end_row();
    coarse.leak[i] /= coarse.volume[i];
  }
  return coarse;
}

Modes find_modes(const Network& network) {
  const auto size = static_cast<Eigen::Index>(network.size());
  const Eigen::VectorXd root =
      Eigen::Map<const Eigen::VectorXd>(network.volume.data(), size).cwiseSqrt();
  const Eigen::MatrixXd scaled =
      Eigen::MatrixXd(stiffness(network)).cwiseQuotient(root.lazyProduct(root.transpose()));
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(scaled);

  Modes modes{{}, Sparse(network.size()), {}};
  Sparse shapes(network.size());
  for (Eigen::Index k = 0; k < size; ++k) {
    std::vector<double> shape(network.size());
    for (Eigen::Index i = 0; i < size; ++i) {
      shape[i] = solver.eigenvectors()(i, k) / root[i] * root.norm();
      shapes.add(i, shape[i]);
      modes.analysis.add(i, solver.eigenvectors()(i, k) * root[i] / root.norm());
    }
    shapes.end_row();
    modes.analysis.end_row();
    // The Rayleigh quotient finds the slowest rate of an insulated box, which rounding would hide.
    const std::vector<double> flow = outflow(network, shape);
    double energy = 0;
    for (std::size_t i = 0; i < flow.size(); ++i) energy += shape[i] * flow[i];
    modes.rates.push_back(energy / root.squaredNorm());
  }
  modes.synthesis = shapes.transposed();
  return modes;
}

}  // namespace fracheat::detail
