#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <fracheat/problem.hpp>

#include "operators/lattice.hpp"
#include "operators/layout.hpp"
#include "operators/sampling.hpp"

namespace fracheat::detail {

/// A nonlinear source f at the places of a layout, as Newton's method needs it.
class Linearisation {
 public:
  /// It refers to the problem.
  Linearisation(const Problem& problem, const Lattice& lattice, const Layout& layout);

  struct Tangent {
    double value;
    /// What the source adds to the diagonal: -df/du.
    double slope;
  };

  /// Zero on padding. `scale` is the size of u. Any thread may call it.
  ///
  /// A slope that would cancel the time derivative's `diagonal` is cut short of it. Each step's
  /// equation then stays definite, and the iteration finds a stable solution or grows without
  /// bound.
  [[nodiscard]] Tangent at(std::size_t place, double time, double u, double scale,
                           double diagonal) const;

  /// Throws InvalidInput unless the source is finite for the initial value at this time.
  void check(std::span<const double> initial, double time) const;

 private:
  const NonlinearSource* source_;
  std::size_t dimension_;
  std::vector<Point> positions_;
  std::vector<bool> is_point_;
};

/// A bound on how much a source whose slope reaches down to `least_slope` can amplify an error over
/// `duration`, against diffusion at `slowest_rate`.
double amplification(std::span<const Order::Term> terms, double least_slope, double slowest_rate,
                     double duration);

}  // namespace fracheat::detail
