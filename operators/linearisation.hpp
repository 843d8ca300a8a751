#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <fracheat/problem.hpp>

#include "operators/layout.hpp"
#include "operators/stencil.hpp"

namespace fracheat::detail {

/// A nonlinear source f at the places of a layout, as Newton's method needs it.
class Linearisation {
 public:
  /// It refers to the problem.
  Linearisation(const Problem& problem, const Stencil& stencil, const Layout& layout);

  struct Tangent {
    double value;
    /// What the source adds to the diagonal: -df/du.
    double slope;
    /// Whether it would have cancelled the time derivative's diagonal, and was cut short of that.
    /// The step's equation then stays definite, but it may have several solutions or none.
    bool is_cut;
  };

  /// The tangent at `u`, which an iteration has reached from `before`; zero on padding. `scale` is
  /// the size of u, and `diagonal` that of the time derivative. Any thread may call it.
  ///
  /// Sources have their poles, steep parts and edges of definition near 0, and Newton's method must
  /// not leap over those. Where it has, `u` is set back to 0.
  [[nodiscard]] Tangent at(std::size_t place, double time, double& u, double before, double scale,
                           double diagonal) const;

  /// Throws InvalidInput unless the source is finite for the initial value at this time.
  void check(std::span<const double> initial, double time) const;

 private:
  const NonlinearSource* source_;
  std::size_t dimension_;
  std::vector<Point> positions_;
  std::vector<bool> is_point_;
};

/// What many tangents come to.
struct Slopes {
  double least = 0;
  bool are_cut = false;

  void add(Slopes other) {
    *this = {other.least < least ? other.least : least, are_cut || other.are_cut};
  }
};

/// For a report, where a tangent at the solution was cut.
std::string long_step_note(double time);

/// A bound on how much a source whose slope reaches down to `least_slope` can amplify an error over
/// `duration`, against diffusion at `slowest_rate`.
double amplification(std::span<const Order::Term> terms, double least_slope, double slowest_rate,
                     double duration);

}  // namespace fracheat::detail
