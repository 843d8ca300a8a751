#pragma once

// Each solves (shift - Laplace) u = right in place, inside (0, pi)^d with u = 0 around it.

#include <fftw3.h>
#include <omp.h>

#include <cmath>
#include <memory>
#include <numbers>
#include <span>
#include <vector>

namespace fracheat::perf {

/// Gaussian elimination in 1D.
class Tridiagonal {
 public:
  explicit Tridiagonal(std::size_t cells)
      : area_(std::pow(std::numbers::pi / static_cast<double>(cells), 2)), inverses_(cells - 1) {}

  void solve(double shift, std::span<double> u) {
    const double diagonal = 2 + shift * area_;
    const double area = area_;
    double inverse = 0;
    double value = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
      inverse = 1 / (diagonal - inverse);
      value = inverse * (value + area * u[i]);
      inverses_[i] = inverse;
      u[i] = value;
    }
    for (std::size_t i = u.size() - 1; i-- > 0;) u[i] = value = u[i] + inverses_[i] * value;
  }

 private:
  double area_;
  std::vector<double> inverses_;
};

/// Diagonalisation in 2D, by FFTW.
class SineTransform {
 public:
  explicit SineTransform(std::size_t cells) {
    const auto n = static_cast<double>(cells);
    const double h = std::numbers::pi / n;
    round_trip_ = 4 * n * n;
    for (std::size_t k = 1; k < cells; ++k) {
      eigenvalues_.push_back(std::pow(2 / h * std::sin(static_cast<double>(k) * h / 2), 2));
    }
    const auto side = static_cast<int>(eigenvalues_.size());
    std::vector<double> trial(eigenvalues_.size() * eigenvalues_.size());
    fftw_init_threads();
    fftw_plan_with_nthreads(omp_get_max_threads());
    plan_.reset(fftw_plan_r2r_2d(side, side, trial.data(), trial.data(), FFTW_RODFT00, FFTW_RODFT00,
                                 FFTW_MEASURE | FFTW_UNALIGNED));
  }

  void solve(double shift, std::span<double> u) const {
    fftw_execute_r2r(plan_.get(), u.data(), u.data());
    const std::size_t side = eigenvalues_.size();
#pragma omp parallel for
    for (std::size_t row = 0; row < side; ++row) {
      const double rest = shift + eigenvalues_[row];
#pragma omp simd
      for (std::size_t i = 0; i < side; ++i)
        u[row * side + i] /= round_trip_ * (rest + eigenvalues_[i]);
    }
    fftw_execute_r2r(plan_.get(), u.data(), u.data());
  }

 private:
  /// What transforming twice multiplies by.
  double round_trip_;
  std::vector<double> eigenvalues_;
  std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)> plan_{nullptr, fftw_destroy_plan};
};

}  // namespace fracheat::perf
