#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <fracheat/time.hpp>

#include "operators/time/moments.hpp"
#include "operators/time/power_rise.hpp"
#include "operators/time/symbol.hpp"
#include "operators/time/tempered_kernel.hpp"
#include "operators/time/time_mesh.hpp"
#include "support/range.hpp"

namespace fracheat::detail {

/// The discrete derivative D u(t_m) = sum of R_{m,j} u_j over j = 0..m.
///
/// Row m is a sum over the steps j <= m of the integral of K(t_m - s) p'(s), where K is the kernel
/// x^-delta / Gamma(1 - delta) or a TemperedKernel, summed over the terms, and p is the scheme's
/// interpolant.
class Caputo {
 public:
  Caputo(const Order& order, TimeMesh mesh, Scheme scheme);

  [[nodiscard]] const TimeMesh& mesh() const noexcept { return mesh_; }
  [[nodiscard]] std::size_t steps() const noexcept { return mesh_.steps(); }
  [[nodiscard]] Scheme scheme() const noexcept { return scheme_; }
  [[nodiscard]] const Order& order() const noexcept { return order_; }
  [[nodiscard]] const std::vector<Order::Term>& terms() const noexcept { return order_.terms(); }

  /// The moments of K(t_m - s) on step j, free of cancellation. The mean is the L1 weight w_{m,j}.
  [[nodiscard]] Moments moments(std::size_t m, std::size_t j) const;

  /// Adds the integral over step j < m, for any kernel with these moments, to the coefficients of
  /// u_{j-1}, u_j and u_{j+1}.
  void add_step(std::size_t j, Moments moments, std::span<double, 3> coefficients) const {
    // If these two updates stood side by side, the compiler would make one vector operation of
    // them. Its load would overlap the store of the step before, and stall.
    coefficients[0] -= moments.mean;
    if (is_curved(j)) add_curvature(j, j, moments.first_moment, coefficients);
    coefficients[1] += moments.mean;
  }

  /// Adds the steps from `first` to `last` <= m of row m to `row`, where row[0] is the coefficient
  /// of u_{first-1}. Step 0 is empty, so `first` may be 0; row m needs first < m if last = m.
  void add_steps(std::size_t m, std::size_t first, std::size_t last, std::span<double> row) const;

  /// R_{m,j}, for 1 <= m and 0 <= j <= m.
  [[nodiscard]] double entry(std::size_t m, std::size_t j) const;
  [[nodiscard]] double diagonal(std::size_t m) const { return entry(m, m); }

  /// Each R_{m,m} lies between w_{m,m} and twice that, except at these steps. Each of them is far
  /// shorter than the step before, and bends that step's parabola by the ratio of their lengths.
  [[nodiscard]] std::vector<std::size_t> abrupt_steps() const;
  /// A lower bound on R_{m,m}, and its largest value to a factor of two.
  [[nodiscard]] std::pair<double, double> diagonal_range() const;

  [[nodiscard]] double rate_at(std::size_t m) const {
    return rate_over(order_, mesh_.between(0, m));
  }
  [[nodiscard]] double least_eigenvalue() const { return rate_at(steps()); }

  /// How u at some time follows from the steps around it, to the order of the scheme.
  struct Interpolation {
    /// Three successive steps, of which the last two enclose the time, and a fourth beside them.
    std::array<std::size_t, 4> steps;
    /// The weights of the chord, and those of what a parabola adds to it: that through the first
    /// three steps, and that through the fourth and its two neighbours.
    std::array<double, 4> chord{};
    std::array<double, 4> bend{};
    std::array<double, 4> other_bend{};

    /// Where the two parabolas bend alike, u is smooth and may peak between the steps. Elsewhere it
    /// has met a jump or a kink, and is kept between its values at the two.
    [[nodiscard]] double operator()(const std::array<double, 4>& u) const noexcept;
  };
  [[nodiscard]] Interpolation interpolate(double time) const;

  /// Whether step j < m is quadratic. No parabola crosses a break, and the rounding in a far
  /// shorter next step would bend it wildly.
  [[nodiscard]] bool is_curved(std::size_t j) const noexcept {
    return scheme_ == Scheme::l2 && mesh_.step(j) <= 1e6 * mesh_.step(j + 1) && !mesh_.is_break(j);
  }
  /// Whether the last step of row m is quadratic. After a much shorter step that would be unstable.
  [[nodiscard]] bool ends_curved(std::size_t m) const noexcept {
    return scheme_ == Scheme::l2 && m > 1 && mesh_.step(m) <= 2 * mesh_.step(m - 1) &&
           !mesh_.is_break(m - 1);
  }

 private:
  /// Calls visit(j, moments) for each term and step of row m.
  template <class Visit>
  void for_each_moments(std::size_t m, Range steps, Visit visit) const;
  void add_curvature(std::size_t step, std::size_t centre, double first_moment,
                     std::span<double, 3> coefficients) const;

  Order order_;
  TimeMesh mesh_;
  Scheme scheme_;
  /// weight / Gamma(2 - order) for each term.
  std::vector<double> scales_;
  std::vector<PowerRise> rises_;
  std::vector<std::optional<TemperedKernel>> tempered_;
};

}  // namespace fracheat::detail
