#include "engine/pencil.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include <cmath>
#include <string>
#include <vector>

#include <fracheat/errors.hpp>

#include "operators/checks.hpp"
#include "operators/text.hpp"

namespace fracheat::detail {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Vector = Eigen::VectorXd;

auto as_vector(std::span<const double> x) {
  return Eigen::Map<const Vector>(x.data(), std::ssize(x));
}
auto as_vector(std::span<double> x) { return Eigen::Map<Vector>(x.data(), std::ssize(x)); }

Matrix copy(const std::string& name, const CsrMatrix& from) {
  require_size(name + "'s row starts", from.starts.size(), from.rows + 1);
  require_size(name + "'s values", from.values.size(), from.indices.size());
  require_finite(name, from.values);
  require_range(name + "'s first row start", from.starts[0], 0, 0);
  const auto count = static_cast<double>(from.values.size());
  require_range(name + "'s last row start", from.starts.back(), count, count);
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(from.values.size());
  for (std::size_t i = 0; i < from.rows; ++i) {
    if (from.starts[i + 1] < from.starts[i] || from.starts[i + 1] > from.starts.back()) {
      require_range(name + "'s start of row " + std::to_string(i + 1), from.starts[i + 1],
                    from.starts[i], count);
    }
    for (int k = from.starts[i]; k < from.starts[i + 1]; ++k) {
      if (static_cast<std::size_t>(from.indices[k]) >= from.columns) {
        require_range(name + "'s column in row " + std::to_string(i), from.indices[k], 0,
                      static_cast<double>(from.columns - 1));
      }
      entries.emplace_back(i, from.indices[k], from.values[k]);
    }
  }
  Matrix matrix(static_cast<Eigen::Index>(from.rows), static_cast<Eigen::Index>(from.columns));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// Whether the factors recover a known vector. A factorisation can succeed on a singular matrix by
/// the grace of rounding, and Cholesky's reads only one triangle.
template <class Factors>
bool serves(const Factors& factors, const Matrix& matrix) {
  if (factors.info() != Eigen::Success) return false;
  const Vector known = Vector::NullaryExpr(
      matrix.rows(), [](Eigen::Index i) { return 2 + std::sin(static_cast<double>(i)); });
  const Vector right = matrix * known;
  const Vector found = factors.solve(right);
  return found.allFinite() && (found - known).lpNorm<Eigen::Infinity>() < 1e-3;
}

}  // namespace

struct Pencil::Matrices {
  Matrix mass;
  Matrix stiffness;
  Eigen::SimplicialLDLT<Matrix> cholesky;
  Eigen::SparseLU<Matrix> lu;
  bool uses_lu = false;

  [[nodiscard]] Vector precondition(const Vector& x) const {
    return uses_lu ? Vector(lu.solve(x)) : Vector(cholesky.solve(x));
  }
  [[nodiscard]] Vector multiply(double shift, const Vector& x) const {
    Vector y = stiffness * x;
    y.noalias() += mass * (shift * x).eval();
    return y;
  }
};

Pencil::Pencil(const MatrixProblem& problem) : matrices_(std::make_unique<Matrices>()) {
  if (!problem.solve) matrices_->stiffness = copy("space.stiffness", problem.stiffness);
  if (problem.mass.rows > 0) {
    matrices_->mass = copy("space.mass", problem.mass);
  } else {
    const auto size = static_cast<Eigen::Index>(problem.stiffness.rows);
    matrices_->mass.resize(size, size);
    matrices_->mass.setIdentity();
  }
}

Pencil::~Pencil() = default;

void Pencil::add_mass(std::span<const double> x, std::span<double> y) const {
  as_vector(y).noalias() += matrices_->mass * as_vector(x);
}

void Pencil::factorise(double shift) {
  Matrices& own = *matrices_;
  shift_ = 0;
  const Matrix matrix = shift * own.mass + own.stiffness;
  own.uses_lu = !serves(own.cholesky.compute(matrix), matrix);
  if (own.uses_lu) {
    own.lu.compute(matrix);
    if (!serves(own.lu, matrix)) {
      throw InvalidInput(to_brief_text(shift) + " * space.mass + space.stiffness", "singular",
                         "invertible");
    }
  }
  shift_ = shift;
}

bool Pencil::is_indefinite() const {
  return !matrices_->uses_lu && matrices_->cholesky.vectorD().minCoeff() < 0;
}

Pencil::Outcome Pencil::solve(double shift, std::span<const double> right, std::span<double> u,
                              double tolerance, double magnitude, int most_iterations) const {
  const Matrices& own = *matrices_;
  // For definite matrices the preconditioned operator's spectrum lies between 1 and the ratio of
  // the shifts, so the preconditioned residual is the error but for that ratio.
  const double ratio = std::max(1.0, shift_ / shift);
  auto x = as_vector(u);
  Vector residual = own.precondition(as_vector(right) - own.multiply(shift, x));
  std::vector<Vector> directions;
  std::vector<Vector> images;
  for (int iteration = 0;; ++iteration) {
    const double size = residual.lpNorm<Eigen::Infinity>();
    const double error =
        size == 0 ? 0 : ratio * size / std::max({magnitude, size, x.lpNorm<Eigen::Infinity>()});
    if (!residual.allFinite()) return {iteration, NAN};
    if (error <= tolerance || iteration == most_iterations) return {iteration, error};

    Vector direction = residual / size;
    Vector image = own.precondition(own.multiply(shift, direction));
    for (std::size_t k = 0; k < images.size(); ++k) {
      const double overlap = images[k].dot(image);
      image -= overlap * images[k];
      direction -= overlap * directions[k];
    }
    const double norm = image.norm();
    if (!(norm > 0)) return {iteration, error};
    directions.emplace_back(direction / norm);
    images.emplace_back(image / norm);
    const double length = images.back().dot(residual);
    x += length * directions.back();
    residual -= length * images.back();
  }
}

}  // namespace fracheat::detail
