#include "io/fit/least_squares.hpp"

#include <Eigen/QR>
#include <unsupported/Eigen/LevenbergMarquardt>

#include <algorithm>
#include <cmath>
#include <limits>

namespace fracheat::cli::fitting {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

Eigen::Map<const VectorXd> mapped(const Vector& values) {
  return {values.data(), static_cast<Index>(values.size())};
}

/// What Eigen's method calls. It sees residuals in units of their first norm, whose squares then
/// neither overflow nor underflow.
struct Callbacks : Eigen::DenseFunctor<double> {
  Callbacks(const Vector& first, std::size_t unknowns)
      : DenseFunctor(static_cast<int>(unknowns), static_cast<int>(first.size())),
        residuals(first),
        unit(std::max(norm(first), std::numeric_limits<double>::min())) {}

  int operator()(const VectorXd& displacement, VectorXd& scaled) {
    if (trial != nullptr && !(*trial)({displacement.begin(), displacement.end()}, residuals))
      return -1;
    scaled = mapped(residuals) / unit;
    return 0;
  }

  int df(const VectorXd& /*displacement*/, MatrixXd& jacobian) const {
    for (Index j = 0; j < jacobian.cols(); ++j) jacobian.col(j) = mapped((*columns)[j]) / unit;
    return 0;
  }

  Vector residuals;
  double unit;
  const std::vector<Vector>* columns = nullptr;
  const LevenbergMarquardt::Trial* trial = nullptr;
};

}  // namespace

LinearFit fit_linear(const Jacobian& jacobian, const Vector& residuals, const Indices& free) {
  const std::size_t all = jacobian.columns.size();
  LinearFit fit{.step = Vector(all),
                .deviations = Vector(all),
                .correlations = std::vector(all, Vector(all))};
  if (free.empty()) return fit;

  MatrixXd directions(residuals.size(), free.size());
  for (Index k = 0; k < directions.cols(); ++k) {
    const Vector& slopes = jacobian.columns[free[k]].slopes;
    directions.col(k) = mapped(slopes) / norm(slopes);
  }
  Eigen::ColPivHouseholderQR<MatrixXd> qr(directions);
  qr.setThreshold(jacobian.resolution);
  const Index rank = qr.rank();
  const auto parameter = [&](Index k) { return free[qr.colsPermutation().indices()[k]]; };
  MatrixXd inverse = MatrixXd::Identity(rank, rank);
  qr.matrixR().topLeftCorner(rank, rank).triangularView<Eigen::Upper>().solveInPlace(inverse);

  const VectorXd rotated = qr.matrixQ().adjoint() * VectorXd(mapped(residuals));
  fit.gain = rotated.head(rank).stableNorm();
  for (Index k = 0; k < rank; ++k) {
    const std::size_t j = fit.independent.emplace_back(parameter(k));
    const double length = norm(jacobian.columns[j].slopes);
    fit.step[j] = -inverse.row(k).dot(rotated.head(rank)) / length;
    fit.deviations[j] = inverse.row(k).norm() / length;
    for (Index l = 0; l < rank; ++l) {
      const double cosine =
          inverse.row(k).dot(inverse.row(l)) / (inverse.row(k).norm() * inverse.row(l).norm());
      fit.correlations[j][parameter(l)] = k == l ? 1 : std::clamp(cosine, -1.0, 1.0);
    }
  }
  for (Index l = rank; l < directions.cols(); ++l) {
    Indices& members = fit.combinations.emplace_back(Indices{parameter(l)});
    for (Index k = 0; k < rank; ++k) {
      // share / inverse.row(k).norm() is how far column l would lie from the span of the
      // independent columns, if column k were left out.
      const double share = inverse.row(k).dot(qr.matrixR().col(l).head(rank));
      if (std::abs(share) > jacobian.resolution * inverse.row(k).norm())
        members.push_back(parameter(k));
    }
    std::ranges::sort(members);
  }
  return fit;
}

struct LevenbergMarquardt::State {
  Callbacks callbacks;
  Eigen::LevenbergMarquardt<Callbacks> method{callbacks};
};

LevenbergMarquardt::LevenbergMarquardt(const Vector& residuals, std::size_t unknowns, double radius)
    : state_(new State{{residuals, unknowns}}) {
  auto& method = state_->method;
  method.setFactor(radius);
  method.setExternalScaling(true);
  method.diag().setOnes(static_cast<Index>(unknowns));
  // The caller decides when to stop.
  method.setFtol(0);
  method.setXtol(0);
  method.setMaxfev(std::numeric_limits<Index>::max());
  VectorXd origin = VectorXd::Zero(static_cast<Index>(unknowns));
  method.minimizeInit(origin);
}

LevenbergMarquardt::~LevenbergMarquardt() = default;

bool LevenbergMarquardt::step(const std::vector<Vector>& columns, const Trial& trial) {
  state_->callbacks.columns = &columns;
  state_->callbacks.trial = &trial;
  const Index before = state_->method.iterations();
  VectorXd displacement = VectorXd::Zero(static_cast<Index>(columns.size()));
  state_->method.minimizeOneStep(displacement);
  return state_->method.iterations() > before;
}

}  // namespace fracheat::cli::fitting
