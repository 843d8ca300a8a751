#include "tests/common/reference_solver.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "operators/terms/terms.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using Real = long double;
using Kind = Condition::Kind;
using Node = std::array<std::size_t, 3>;
using Matrix = std::vector<std::map<std::size_t, Real>>;

double value(const SpaceFunction& f, Point p) {
  const auto* constant = std::get_if<double>(&f.form());
  return constant != nullptr ? *constant : std::get<SpaceFunction::Callable>(f.form())(p);
}

double value(const SpaceTimeFunction& f, Point p, double t) {
  double sum = 0;
  if (f.rest()) f.rest()({&t, 1}, {&p, 1}, {&sum, 1});
  for (const auto& product : f.products()) sum += product.time(t) * value(product.space, p);
  return sum;
}

/// Its mean from one u to another, which is exact for a cubic.
double value(const StateFunction& f, Point p, double t, Real from = 0, Real to = 0) {
  if (const auto* steady = std::get_if<SpaceFunction>(&f.form())) return value(*steady, p);
  if (const auto* in_time = std::get_if<StateFunction::InTime>(&f.form())) return (*in_time)(p, t);
  const auto at = [&](Real side) {
    return std::get<StateFunction::InState>(f.form())(
        p, t, static_cast<double>(from + to + side * (to - from) / std::sqrt(3.0L)) / 2);
  };
  return (at(-1) + at(1)) / 2;
}

double value(const NonlinearSource& f, Point p, double t, Real u) {
  return f.value ? f.value(p, t, static_cast<double>(u)) : 0;
}

/// Gaussian elimination without pivoting, within each row's envelope.
std::vector<Real> eliminate(const Matrix& matrix, std::vector<Real> b) {
  const std::size_t n = b.size();
  std::vector<std::vector<Real>> upper(n);
  std::vector<Real> row(n);
  for (std::size_t i = 0; i < n; ++i) {
    std::size_t end = matrix[i].rbegin()->first + 1;
    for (const auto& [j, entry] : matrix[i]) row[j] = entry;
    for (std::size_t k = matrix[i].begin()->first; k < i; ++k) {
      const Real factor = std::exchange(row[k], 0) / upper[k][0];
      if (factor == 0) continue;
      for (std::size_t j = 1; j < upper[k].size(); ++j) row[k + j] -= factor * upper[k][j];
      b[i] -= factor * b[k];
      end = std::max(end, k + upper[k].size());
    }
    for (std::size_t j = i; j < end; ++j) upper[i].push_back(std::exchange(row[j], 0));
  }
  for (std::size_t i = n; i-- > 0;) {
    for (std::size_t j = 1; j < upper[i].size(); ++j) b[i] -= upper[i][j] * b[i + j];
    b[i] /= upper[i][0];
  }
  return b;
}

/// mass D u + stiffness u = loads on all nodes, with the coefficients at one time and iterate.
struct Assembly {
  /// What the cells around an edge conduct along it, and what flows along it.
  struct Edge {
    Real conductance = 0;
    Real flow = 0;
  };

  const Problem& problem;
  double time;
  const std::vector<Real>& u;
  std::size_t dimension = problem.grid.dimension();
  std::size_t size = problem.grid.size();
  std::array<const Condition*, 7> faces = detail::faces_of(problem.boundary);
  Matrix stiffness = Matrix(size);
  std::vector<Real> mass = std::vector<Real>(size);
  std::vector<Real> loads = std::vector<Real>(size);
  std::vector<bool> is_on_wall = std::vector<bool>(size);
  /// By axis and by the nodes at its ends.
  std::map<std::array<std::size_t, 3>, Edge> edges{};

  [[nodiscard]] const Axis& axis(std::size_t a) const { return problem.grid.axes()[a]; }
  [[nodiscard]] bool wraps(std::size_t a) const { return faces[2 * a]->kind == Kind::periodic; }

  [[nodiscard]] Node index(std::size_t node) const {
    Node at{};
    for (std::size_t a = dimension; a-- > 0; node /= axis(a).size()) at[a] = node % axis(a).size();
    return at;
  }

  /// The node that stands for this one, across any periodic faces.
  [[nodiscard]] std::size_t number(const Node& at) const {
    std::size_t node = 0;
    for (std::size_t a = 0; a < dimension; ++a)
      node = node * axis(a).size() + (wraps(a) && at[a] == axis(a).cells() ? 0 : at[a]);
    return node;
  }

  /// The area at a position along an axis, and the volume up to it.
  [[nodiscard]] Real area(std::size_t a, Real r) const {
    if (a > 0 || problem.geometry == Geometry::cartesian) return 1;
    return problem.geometry == Geometry::cylindrical ? r : r * r;
  }
  [[nodiscard]] Real volume(std::size_t a, Real r) const {
    return r * area(a, r) / (a > 0 ? 1 : 1 + static_cast<int>(problem.geometry));
  }

  [[nodiscard]] Point within(const Node& cell, const std::array<double, 3>& shares) const {
    std::array<double, 3> x{};
    for (std::size_t a = 0; a < dimension; ++a)
      x[a] = axis(a)[cell[a]] + shares[a] * axis(a).width(cell[a]);
    return {x[0], x[1], x[2]};
  }
  [[nodiscard]] bool is_active(const Node& cell) const {
    return !problem.active || value(*problem.active, within(cell, {0.5, 0.5, 0.5})) != 0;
  }

  [[nodiscard]] const Condition* dirichlet(const Node& at) const {
    for (std::size_t f = 0; f < 2 * dimension; ++f) {
      const std::size_t end = f % 2 == 0 ? 0 : axis(f / 2).cells();
      if (at[f / 2] == end && faces[f]->kind == Kind::dirichlet &&
          area(f / 2, axis(f / 2)[end]) > 0)
        return faces[f];
    }
    return is_on_wall[number(at)] && faces[6]->kind == Kind::dirichlet ? faces[6] : nullptr;
  }

  void add_cell(const Node& cell) {
    for (std::size_t a = 0; a < dimension; ++a) {
      if (cell[a] == axis(a).cells()) return;
    }
    for (std::size_t bits = 0; bits < 1U << dimension; ++bits) {
      const Node at{cell[0] + (bits & 1), cell[1] + (bits >> 1 & 1), cell[2] + (bits >> 2 & 1)};
      if (is_active(cell)) {
        add_corner(cell, at);
      } else {
        is_on_wall[number(at)] = true;
      }
    }
  }

  void add_corner(const Node& cell, const Node& at) {
    const auto middle = [&](std::size_t a) {
      return Real{axis(a)[cell[a]]} + Real{axis(a).width(cell[a])} / 2;
    };
    const auto half = [&](std::size_t a) {
      const Real node = middle(a) + (at[a] == cell[a] ? -0.5L : 0.5L) * axis(a).width(cell[a]);
      return std::abs(volume(a, middle(a)) - volume(a, node));
    };
    // The position in this cell beside the corner, or so far from it along one axis.
    const auto beside = [&](std::size_t along, double share) {
      std::array<double, 3> shares{};
      for (std::size_t b = 0; b < dimension; ++b) {
        const double distance = b == along ? share : 1e-6;
        shares[b] = at[b] == cell[b] ? distance : 1 - distance;
      }
      return within(cell, shares);
    };
    const auto speed = [&](std::size_t a, Point p) {
      return problem.velocity.empty() ? 0 : value(problem.velocity[a], p, time);
    };

    Real share = 1;
    for (std::size_t a = 0; a < dimension; ++a) share *= half(a);
    const std::size_t i = number(at);
    const Point node = problem.grid.point(i);
    mass[i] += share * value(problem.capacity, beside(dimension, 0));
    stiffness[i][i] += share * value(problem.reaction, beside(dimension, 0));
    loads[i] += share * (value(problem.source, node, time) +
                         value(problem.nonlinear_source, node, time, u[i]));

    for (std::size_t a = 0; a < dimension; ++a) {
      const bool is_low = at[a] == cell[a];
      if (is_low) {
        Node next = at;
        ++next[a];
        const std::size_t j = number(next);
        const StateFunction diffusivity =
            problem.diffusivities.empty() ? problem.diffusivity
                                          : problem.diffusivities[a % problem.diffusivities.size()];
        const Real section = share / half(a) * area(a, middle(a));
        Edge& edge = edges[{a, i, j}];
        edge.conductance +=
            section * value(diffusivity, beside(a, 0.5), time, u[i], u[j]) / axis(a).width(cell[a]);
        edge.flow += section * speed(a, beside(a, 0.5));
      }

      const bool is_at_end = !wraps(a) && (at[a] == 0 || at[a] == axis(a).cells());
      Node beyond = cell;
      beyond[a] = (cell[a] + (is_low ? axis(a).cells() - 1 : 1)) % axis(a).cells();
      if (!is_at_end && is_active(beyond)) continue;
      const Condition& face = *faces[is_at_end ? 2 * a + (is_low ? 0 : 1) : 6];
      const Point p = beside(a, is_at_end ? 0 : 1e-6);
      const Real patch = share / half(a) * area(a, axis(a)[at[a]]);
      const double k = face.kind != Kind::robin
                           ? 0
                           : value(face.varying_transfer.value_or(face.transfer), p, time);
      stiffness[i][i] += patch * (k + (face.kind == Kind::flux ? 0
                                       : is_low                ? -speed(a, p)
                                                               : speed(a, p)));
      loads[i] += patch * ((face.is_ambient ? k : 1) * value(face.value, node, time) +
                           value(face.nonlinear_value, node, time, u[i]));
    }
  }

  [[nodiscard]] std::vector<Real> solve_step(Real shift, std::vector<Real> b) {
    for (std::size_t i = 0; i < size; ++i) add_cell(index(i));
    for (const auto& [ends, edge] : edges) {
      // The flux of the steady solution along the edge is forth u_i - back u_j.
      const auto [a, i, j] = ends;
      const Real back =
          edge.flow == 0 ? edge.conductance : edge.flow / std::expm1(edge.flow / edge.conductance);
      const Real forth = back + edge.flow;
      stiffness[i][i] += forth;
      stiffness[j][i] -= forth;
      stiffness[j][j] += back;
      stiffness[i][j] -= back;
    }
    for (std::size_t i = 0; i < size; ++i) {
      b[i] = mass[i] * b[i] + loads[i];
      stiffness[i][i] += mass[i] * shift;
      const Condition* face = dirichlet(index(i));
      if (face == nullptr && mass[i] > 0) continue;
      stiffness[i] = {{i, 1}};
      b[i] =
          face != nullptr && !is_outside(i) ? value(face->value, problem.grid.point(i), time) : 0;
    }
    std::vector<Real> next = eliminate(stiffness, b);
    for (std::size_t i = 0; i < size; ++i) {
      if (dirichlet(index(i)) == nullptr) next[i] = next[number(index(i))];
    }
    return next;
  }

  [[nodiscard]] bool is_outside(std::size_t node) const { return mass[number(index(node))] == 0; }
};

}  // namespace

std::vector<Real> reference_solution(const Problem& problem) {
  const std::size_t size = problem.grid.size();
  std::vector<Real> latest;
  for (std::size_t i = 0; i < size; ++i)
    latest.push_back(value(problem.initial, problem.grid.point(i)));
  std::vector<Real> u = latest;
  const bool iterates = detail::nonlinear_key(problem) ||
                        std::ranges::any_of(problem.diffusivities, detail::depends_on_u);

  const auto caputo = make_caputo(problem.order, problem.time);
  const Rows rows = dense_rows(caputo);
  std::vector<bool> is_outside(size);
  for (std::size_t m = 1; m < rows.size(); ++m) {
    std::vector<Real> known(size);
    for (std::size_t j = 0; j < m; ++j) {
      for (std::size_t i = 0; i < size; ++i) known[i] -= rows[m][j] * u[j * size + i];
    }
    // Picard's iteration.
    Real change = 1;
    for (int count = 0; count < (iterates ? 200 : 1) && change > 1e-13; ++count) {
      Assembly system{problem, caputo.mesh().time(m), latest};
      const std::vector<Real> next = system.solve_step(rows[m][m], known);
      change = 0;
      for (std::size_t i = 0; i < size; ++i) {
        change = std::max(change, std::abs(next[i] - latest[i]));
        is_outside[i] = system.is_outside(i);
      }
      latest = next;
    }
    u.insert(u.end(), latest.begin(), latest.end());
  }
  for (std::size_t i = 0; i < u.size(); ++i) u[i] = is_outside[i % size] ? NAN : u[i];
  return u;
}

double distance_from_reference(const Solution& u, const std::vector<Real>& reference) {
  Real distance = u.values().size() == reference.size() ? 0 : INFINITY;
  Real largest = 0;
  for (std::size_t i = 0; i < std::min(reference.size(), u.values().size()); ++i) {
    if (std::isnan(u.values()[i]) && std::isnan(reference[i])) continue;
    const Real difference = std::abs(u.values()[i] - reference[i]);
    distance = std::isnan(difference) ? INFINITY : std::max(distance, difference);
    largest = std::max(largest, std::abs(reference[i]));
  }
  return static_cast<double>(distance / largest);
}

}  // namespace fracheat::test
