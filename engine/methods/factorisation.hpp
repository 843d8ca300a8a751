#pragma once

#include <memory>
#include <span>

#include "operators/space/sparse.hpp"

namespace fracheat::detail {

/// The entries below the diagonal of the Cholesky factor of a matrix with a symmetric pattern, in
/// time nearly proportional to those of the matrix itself.
double count_fill(const Sparse& matrix);

/// A sparse direct solve: Cholesky's where it serves, and otherwise LU.
class Factorisation {
 public:
  /// Throws TooLarge.
  explicit Factorisation(const Sparse& matrix);
  Factorisation(const Factorisation&) = delete;
  Factorisation& operator=(const Factorisation&) = delete;
  ~Factorisation();

  /// The relative error with which the factors recover a known vector.
  [[nodiscard]] double error() const noexcept { return error_; }
  /// Judged by the error, since rounding can let a singular matrix be factorised.
  [[nodiscard]] bool is_singular() const noexcept { return !(error_ < 1e-3); }
  /// Whether the factors show a negative eigenvalue.
  [[nodiscard]] bool is_indefinite() const;
  /// Whether they show that there is none.
  [[nodiscard]] bool is_definite() const { return cholesky_ && !is_indefinite(); }

  /// Replaces a right side by the solution.
  void solve(std::span<double> x) const;

 private:
  struct Cholesky;
  struct Lu;

  void measure_error(const Sparse& matrix);

  std::unique_ptr<Cholesky> cholesky_;
  std::unique_ptr<Lu> lu_;
  double error_ = 1;
};

}  // namespace fracheat::detail
