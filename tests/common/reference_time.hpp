#pragma once

#include <cmath>
#include <random>
#include <vector>

#include "operators/time/caputo.hpp"

// The time operator from its definition, in long double, sharing no formula with the library.

namespace fracheat::test {

using Rows = std::vector<std::vector<long double>>;

/// The integral of x^-order (a + b (x - near)) / Gamma(1 - order) over [near, near + width].
inline long double integrate_kernel(long double order, long double near, long double width,
                                    long double a, long double b) {
  if (near == 0) {
    return std::pow(width, 1 - order) * (a + b * width * (1 - order) / (2 - order)) /
           std::tgamma(2 - order);
  }
  if (order == 1) return 0;
  // Three-point Gauss rules on pieces that are short against their distance from the singularity.
  const long double node = std::sqrt(0.6L);
  long double sum = 0;
  for (long double from = 0; from < width;) {
    const long double to = std::min(width, from + (near + from) / 256);
    for (const int i : {-1, 0, 1}) {
      const long double y = (from + to) / 2 + i * node * (to - from) / 2;
      const long double kernel =
          std::pow(static_cast<double>(near + y), static_cast<double>(-order));
      sum += (i == 0 ? 8 : 5) * (to - from) / 18 * kernel * (a + b * y);
    }
    from = to;
  }
  return sum / std::tgamma(1 - order);
}

/// Row m of R, with the columns 0 to m.
inline std::vector<long double> reference_row(const detail::Caputo& caputo, std::size_t m) {
  const detail::TimeMesh& mesh = caputo.mesh();
  std::vector<long double> row(m + 1);
  for (std::size_t j = 1; j <= m; ++j) {
    const long double width = mesh.step(j);
    const auto integral = [&](long double a, long double b) {
      long double sum = 0;
      for (const auto [order, weight] : caputo.terms()) {
        sum += weight * integrate_kernel(order, mesh.between(j, m), width, a, b);
      }
      return sum;
    };
    const long double chord = integral(1 / width, 0);
    row[j] += chord;
    row[j - 1] -= chord;
    if (caputo.scheme() == Scheme::l1) continue;
    if (j == m && (m == 1 || mesh.step(m) > 2 * mesh.step(m - 1))) continue;
    if (j < m && mesh.step(j) > 1e6 * mesh.step(j + 1)) continue;
    // Newton's form adds the second divided difference times 2 s - t_{j-1} - t_j.
    const std::size_t c = j < m ? j : m - 1;
    const long double bend = integral(width, -2) / mesh.between(c - 1, c + 1);
    row[c + 1] += bend / mesh.step(c + 1);
    row[c] -= bend / mesh.step(c + 1) + bend / mesh.step(c);
    row[c - 1] += bend / mesh.step(c);
  }
  return row;
}

/// All rows of R from Caputo::add_steps, which caputo_test.cpp checks against reference_row.
inline Rows dense_rows(const detail::Caputo& caputo) {
  Rows rows(caputo.steps() + 1);
  for (std::size_t m = 1; m < rows.size(); ++m) {
    std::vector<double> row(m + 2);
    caputo.add_steps(m, 0, m, row);
    rows[m].assign(row.begin() + 1, row.end());
  }
  return rows;
}

inline detail::Caputo make_caputo(const Order& order, const Time& time) {
  return {order, detail::TimeMesh(time, order), time.scheme};
}

inline double uniform(std::mt19937& random, double low, double high) {
  return std::uniform_real_distribution(low, high)(random);
}

/// A uniform, graded or irregular mesh, on a random scale and from a random start.
inline Time random_time(std::mt19937& random, std::size_t steps, Scheme scheme = Scheme::l1) {
  const double start = uniform(random, -3, 3);
  const double duration = std::pow(10.0, uniform(random, -2, 2));
  Time time{.start = start, .end = start + duration, .steps = steps, .scheme = scheme};
  const auto kind = random() % 4;
  if (kind == 0) time.grading = 1;
  if (kind == 1) time.grading = uniform(random, 1, 8);
  if (kind != 2) return time;
  const double spread = scheme == Scheme::l1 ? 4 : 0.3;
  std::vector<double> nodes{start};
  while (nodes.size() <= steps) {
    nodes.push_back(nodes.back() + duration * std::pow(10.0, -1 - uniform(random, 0, spread)));
  }
  return {.nodes = nodes, .scheme = scheme};
}

}  // namespace fracheat::test
