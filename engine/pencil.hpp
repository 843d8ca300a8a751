#pragma once

#include <memory>
#include <span>

#include <fracheat/matrix_problem.hpp>

namespace fracheat::detail {

/// The host's matrices as shift * mass + stiffness, with a factorisation for one shift.
class Pencil {
 public:
  /// Checks and copies the matrices. Throws InvalidInput.
  explicit Pencil(const MatrixProblem& problem);
  Pencil(const Pencil&) = delete;
  Pencil& operator=(const Pencil&) = delete;
  ~Pencil();

  /// y += mass x.
  void add_mass(std::span<const double> x, std::span<double> y) const;

  /// Cholesky's where it serves, and otherwise LU. Throws InvalidInput if the matrix is singular.
  void factorise(double shift);
  /// Whether the factors show a negative eigenvalue.
  [[nodiscard]] bool is_indefinite() const;
  /// 0 before the first.
  [[nodiscard]] double factorised_shift() const noexcept { return shift_; }

  struct Outcome {
    int iterations;
    /// An estimate of the largest error that is left in u.
    double error;
  };
  /// Improves u by conjugate residuals, preconditioned by the factorisation, until the error is at
  /// most `tolerance` times the larger of `magnitude` and u's own, which it then is relative to.
  Outcome solve(double shift, std::span<const double> right, std::span<double> u, double tolerance,
                double magnitude, int most_iterations) const;

 private:
  struct Matrices;
  std::unique_ptr<Matrices> matrices_;
  double shift_ = 0;
};

}  // namespace fracheat::detail
