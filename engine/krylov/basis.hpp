#pragma once

#include <Eigen/Core>

#include <span>
#include <vector>

#include "engine/krylov/point_operator.hpp"
#include "engine/methods/integrator.hpp"

namespace fracheat::detail {

/// W^T M V, W^T K V and W^T times the loads, for the basis V and some test vectors W.
struct SmallMatrices {
  Eigen::MatrixXd mass;
  Eigen::MatrixXd stiffness;
  Eigen::MatrixXd loads;
};

/// A basis V of vectors in space, and the projection of a problem onto it. All ranks call its
/// functions.
///
/// New vectors are made orthogonal in s M + K, where s is the geometric mean of their first and
/// last shifts. Orthogonalising in M alone would mix stiff vectors into the smooth ones, and lose
/// the least eigenvalues at a high contrast. Arrays are in the order of the points. In loads and
/// residuals, each row is divided by its mass.
class Basis {
 public:
  /// Room for a vector, and for its products with M and with K. For a lumped mass the first two are
  /// one.
  struct Column {
    std::span<double> values;
    std::span<double> mass;
    std::span<double> stiffness;
  };
  /// A spare column whose values have been set, by a solve with this shift.
  struct Candidate {
    std::size_t spare;
    double shift;
    /// The share of it that is too small to matter.
    double negligible;
  };

  /// It refers to the domain.
  Basis(const SolverContext& solver, const Domain& domain);

  [[nodiscard]] const Layout& layout() const noexcept { return layout_; }
  [[nodiscard]] const PointOperator& spatial() const noexcept { return operator_; }
  [[nodiscard]] const SpatialOperator& rows() const noexcept { return operator_.rows(); }

  /// Empties it for a problem with these loads, to which it refers.
  void begin(std::span<const SampledProduct> products, TaskContext& context);
  /// Returns a spare column for each row of `factors`, whose `stiffness` holds a residual: that
  /// combination of the loads, the columns of M V and those of K V.
  std::span<const Column> find_residuals(const Eigen::MatrixXd& factors, TaskContext& context);
  /// Adds the part of each candidate that V does not span yet. The smoothest should come first.
  void add(std::span<const Candidate> candidates, TaskContext& context);

  [[nodiscard]] Eigen::Index size() const noexcept { return std::ssize(vectors_); }
  [[nodiscard]] std::span<const double* const> vectors() const noexcept { return vectors_; }
  /// With W = V: the Galerkin projection. Its mass is held as `mass_factor`.
  [[nodiscard]] const SmallMatrices& projected() const noexcept { return projected_; }
  /// With a few random vectors as W. These estimate the size of a residual without forming it.
  [[nodiscard]] const SmallMatrices& sketched() const noexcept { return sketched_; }
  /// The lower Cholesky factor of the projected mass.
  [[nodiscard]] const Eigen::MatrixXd& mass_factor() const noexcept { return mass_factor_; }
  /// The rows of V at those of this rank's points where the first vectors peak.
  [[nodiscard]] Eigen::MatrixXd at_peaks() const;

 private:
  using Vectors = std::vector<const double*>;

  [[nodiscard]] std::span<double> allocate() const;
  /// The vectors of V, of `fresh` and of the sketch, times M and K times each of `fresh` in turn.
  [[nodiscard]] Eigen::MatrixXd border(std::span<const Column> fresh, TaskContext& context) const;
  /// Orthogonalises the fresh columns against V and each other. Returns those that have a large
  /// enough part left.
  std::vector<Column> orthogonalise(std::span<const Column> fresh,
                                    std::span<const Candidate> candidates,
                                    TaskContext& context) const;
  void append(std::span<const Column> fresh, TaskContext& context);
  void apply_operator(std::span<const Column> columns, const ForRanges& for_ranges) const;
  /// Their inner products in the lumped mass, over all ranks.
  [[nodiscard]] Eigen::MatrixXd multiply(const Vectors& vectors, const Vectors& others,
                                         TaskContext& context) const;
  void find_peaks(const ForRanges& for_ranges);

  SolverContext solver_;
  PointOperator operator_;
  Layout layout_;
  std::span<double> masses_;
  Vectors random_;
  /// The columns of V, and then the spare ones. Their memory is kept for later solves.
  std::vector<Column> columns_;

  Vectors loads_;
  Vectors vectors_;
  std::vector<std::size_t> peaks_;
  SmallMatrices projected_;
  SmallMatrices sketched_;
  Eigen::MatrixXd mass_factor_;
};

}  // namespace fracheat::detail
