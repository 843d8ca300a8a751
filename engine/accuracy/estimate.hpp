#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/accuracy/trial_mesh.hpp"
#include "operators/time/caputo.hpp"

namespace fracheat::detail {

/// The largest magnitudes of u.
struct Magnitudes {
  double at_kept_times = 0;
  double overall = 0;
  /// A solution that has died away counts as this share of what it was.
  double floor = 1e-5;
  /// The least ratio, over all curves, of a curve's size to the most that the largest u could make
  /// it.
  double curve_share = 1;

  /// Errors are relative to `scale`. Solver tolerances are relative to the largest u, of which the
  /// scale is this `share`.
  [[nodiscard]] double scale() const noexcept { return std::max(at_kept_times, floor * overall); }
  [[nodiscard]] double share() const noexcept { return overall > 0 ? scale() / overall : 1; }
  [[nodiscard]] double least_share() const noexcept { return std::min(share(), curve_share); }
  [[nodiscard]] double relative(double error) const noexcept {
    return error / std::max({scale(), 1e-100 * error, 1e-300});
  }
};

/// The largest order delta, as it acts over the longest step.
double order_on_mesh(const Caputo& caputo);
/// 2 - delta for L1, and 3 - delta for L2.
double order_of_convergence(const Caputo& caputo);

/// The difference of two solutions whose steps are in this ratio, over the error of the finer one.
/// It allows for coarse meshes, which fall short of the full order.
double richardson_divisor(double ratio, double convergence);

/// What the solutions on a mesh and on its bisection tell: the error of the finer one at the kept
/// times, by Richardson's rule, and which steps cause it.
class Estimate {
 public:
  /// `caputo` must be on the mesh.
  Estimate(const TrialMesh& mesh, const Caputo& caputo);

  /// By how much the two solutions differ at node m, or 0 if it is not kept, in a mode that decays
  /// with this eigenvalue.
  void add_difference(std::size_t m, double difference, double eigenvalue = 0);
  /// Adds a time line of the finer solution, from step 0, in such a mode. Each step is blamed for
  /// how far the line departs from the scheme's interpolant on it.
  void add_line(std::span<const double> fine, double weight, double eigenvalue);
  /// An error that step m may make, and that both solutions would share.
  void add_defect(std::size_t m, double size);
  /// Multiplies the blame on step m, where its errors grow later.
  void amplify(std::size_t m, double factor) { blame_[m] *= factor; }
  void join(const Ranks& ranks);
  /// The first steps of a piece cause an error of the first order, which may cancel the rest in the
  /// difference but not in the solution. This adds a bound on it, once all the blame is in. At a
  /// low order that error is small, unless growth balances the derivative and so magnifies it.
  void allow_for_first_steps(bool can_grow);

  [[nodiscard]] double error() const { return std::ranges::max(errors_); }
  /// Where the error is largest, and where the most of it arises.
  [[nodiscard]] double time_of_error() const;
  [[nodiscard]] double time_of_cause() const;

  /// For TrialMesh::divided: the fewest steps that would divide the error by `gain`.
  [[nodiscard]] std::vector<double> divisions(double gain) const;
  [[nodiscard]] double steepest_grading() const;
  [[nodiscard]] double convergence() const { return convergence_; }

 private:
  struct Step {
    /// At the middle of the step, the interpolant exceeds the chord by `bend_before` times the rise
    /// of u over the step before, plus `bend` times its rise over this one.
    double bend_before = 0;
    double bend = 0;
    /// An error of interpolation reaches a kept time by this factor, unless it is damped.
    double influence = 0;
    /// 1 / rate_over(the time that it has to decay in), and the share of that time after the step.
    double inertia = 0;
    double share_after = 0;
    /// The difference of the two solutions at its end, over the error of the finer one.
    double divisor = 1;
    /// 1 for the first step of a piece, and soon nearly 0.
    double roughness = 0;
    /// The first kept node from its end on.
    std::size_t next_kept = 0;
  };

  [[nodiscard]] std::vector<double> tempered_blame() const;

  TrialMesh mesh_;
  double largest_order_;
  double convergence_;
  /// Each from step 0, which is empty.
  std::vector<Step> steps_;
  std::vector<double> errors_;
  std::vector<double> blame_;
};

}  // namespace fracheat::detail
