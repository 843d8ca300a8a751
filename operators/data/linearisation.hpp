#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fracheat/problem.hpp>

#include "operators/space/domain.hpp"
#include "operators/space/layout.hpp"

namespace fracheat::detail {

/// What a linearisation judges the iterate by.
struct Scales {
  /// The largest magnitude of u.
  double magnitude = 0;
  /// A value has *settled* once it moves by less than `accuracy` times the larger of itself and
  /// `negligible`.
  double accuracy = 1;
  double negligible = 0;
  /// Whether the iterate is a first guess, and the one before it the solution of an earlier step.
  bool is_guess = false;
  /// Whether to go along the last tangent, for one more cycle on the same Newton step.
  bool keeps_tangent = false;
};

/// A summary of the tangents at many points. The order in which they are added does not matter.
struct Tangents {
  /// The largest df/du, or 0.
  double growth = 0;
  /// Whether df/du comes so close to the diagonal of the time derivative that a step may have
  /// several solutions or none.
  bool are_steep = false;
  /// Whether a small value on such a steep part is still rising to a solution far above it.
  bool are_climbing = false;
  /// The values that have not settled, their largest move, and the largest relative to the value.
  std::size_t unsettled = 0;
  double largest_move = 0;
  double relative_move = 0;
  /// The range of u, with 0.
  double low = 0;
  double high = 0;
  /// The largest value outside the source's domain from which an iterate was pulled back.
  double outside = -std::numeric_limits<double>::infinity();

  void add(const Tangents& other);
};

/// What Linearisation::inspect finds in the solution of some steps.
struct Findings {
  /// A value of u at which the source is not continuous. A size of 0 stands for none.
  struct Jump {
    double time = 0;
    double size = 0;
    double at = 0;
  } jump;
  /// The values looked at, and those that rest within rounding of an unstable equilibrium.
  std::size_t values = 0;
  std::size_t poised = 0;

  /// Keeps the earliest jump, and of those the largest.
  void add(const Findings& other);
};

/// What a function of u, times a factor, adds to D u at one point.
struct NonlinearTerm {
  const NonlinearSource* function;
  double factor;
  /// For an inflow, the diagonal of A at its point.
  double diffusion = 0;
};

struct LocalSource;

/// A nonlinear source f at the storage indices of a layout, as Newton's method needs it. An inflow
/// that depends on u is a source at the points of its face. Any thread may use it.
class Linearisation {
 public:
  /// A step's time, and the diagonal entry of the time derivative there.
  struct Step {
    double time;
    double diagonal;
  };
  struct Tangent {
    double value = 0;
    /// What the source adds to the diagonal of the Jacobian: -df/du, but never so much below 0 that
    /// the step's equation would be indefinite.
    double jacobian = 0;
  };

  /// It refers to the problem.
  Linearisation(const Problem& problem, const Domain& domain, const Layout& layout,
                const ForRanges& for_ranges = serially);

  /// The tangent at `u`, which an iteration has reached from `before`, where `jacobian` held. It is
  /// zero on padding.
  ///
  /// If u has left the source's domain, it is pulled back towards `before`. Sources such as sqrt(u)
  /// are singular at 0, so if u has changed its sign and the source bends there, it stops at 0.
  [[nodiscard]] Tangent at(std::size_t index, Step step, double& u, double before, double jacobian,
                           const Scales& scales, Tangents& all) const;

  /// Looks at the source at `u`, where it has this tangent, and on the way there from `earlier`.
  void inspect(std::size_t index, Step step, double u, Tangent tangent, double earlier,
               double magnitude, Findings& all) const;

  /// Throws InvalidInput unless the source is finite for the initial value at this time.
  void check(std::span<const double> initial, double time) const;

 private:
  [[nodiscard]] LocalSource local(std::size_t index, double time) const;

  std::size_t dimension_;
  /// The number of cells along the axis that has the fewest.
  double cells_ = 0;
  Buffer<Point> positions_;
  /// The terms of all storage indices, and where those of each begin. Padding and idle points have
  /// none.
  std::vector<NonlinearTerm> terms_;
  Buffer<std::size_t> starts_;
  const Problem* problem_;
};

/// A bound on how much a source whose df/du reaches `growth` can amplify an error over `duration`,
/// against diffusion whose smallest eigenvalue is `damping`.
double amplification(const Order& order, double growth, double damping, double duration);

}  // namespace fracheat::detail
