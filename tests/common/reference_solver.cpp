#include "tests/common/reference_solver.hpp"

#include <algorithm>
#include <array>
#include <map>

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

/// mass D u + stiffness u = loads, on all nodes.
struct Assembly {
  struct Surface {
    std::size_t node;
    Real area;
    const Condition* face;
  };

  const Problem* problem;
  std::array<const Condition*, 6> faces;
  std::size_t dimension = problem->grid.dimension();
  std::size_t size = problem->grid.size();
  Matrix stiffness = Matrix(size);
  std::vector<Real> mass = std::vector<Real>(size);
  std::vector<Surface> surfaces{};

  [[nodiscard]] const Axis& axis(std::size_t a) const { return problem->grid.axes()[a]; }

  [[nodiscard]] Node index(std::size_t node) const {
    Node at{};
    for (std::size_t a = dimension; a-- > 0; node /= axis(a).size()) at[a] = node % axis(a).size();
    return at;
  }

  /// The node that stands for this one, across any periodic faces.
  [[nodiscard]] std::size_t number(const Node& at) const {
    std::size_t node = 0;
    for (std::size_t a = 0; a < dimension; ++a) {
      const bool wraps = faces[2 * a]->kind == Kind::periodic && at[a] == axis(a).cells();
      node = node * axis(a).size() + (wraps ? 0 : at[a]);
    }
    return node;
  }

  [[nodiscard]] const Condition* dirichlet(const Node& at) const {
    for (std::size_t f = 0; f < 2 * dimension; ++f) {
      const bool on_face = at[f / 2] == (f % 2 == 0 ? 0 : axis(f / 2).cells());
      if (on_face && faces[f]->kind == Kind::dirichlet) return faces[f];
    }
    return nullptr;
  }

  void add_cell(const Node& cell) {
    Real share = 1;
    for (std::size_t a = 0; a < dimension; ++a) {
      if (cell[a] == axis(a).cells()) return;
      share *= axis(a).width(cell[a]) / 2;
    }
    for (std::size_t corner = 0; corner < 1U << dimension; ++corner) {
      const auto corner_node = [&](std::size_t bits) {
        return Node{cell[0] + (bits & 1), cell[1] + (bits >> 1 & 1), cell[2] + (bits >> 2 & 1)};
      };
      const Node at = corner_node(corner);
      const std::size_t i = number(at);
      mass[i] += share;
      // The position in this cell beside the corner, or beside the middle of its edge along an
      // axis.
      const auto beside = [&](std::size_t along) {
        std::array<double, 3> x{};
        for (std::size_t b = 0; b < dimension; ++b) {
          const double part = b == along ? 0.5 : at[b] == cell[b] ? 1e-6 : 1 - 1e-6;
          x[b] = axis(b)[cell[b]] + part * axis(b).width(cell[b]);
        }
        return Point{x[0], x[1], x[2]};
      };
      stiffness[i][i] += share * value(problem->reaction, beside(dimension));
      for (std::size_t a = 0; a < dimension; ++a) {
        const Real diffusivity = value(problem->diffusivity, beside(a));
        const Real width = axis(a).width(cell[a]);
        const Real area = 2 * share / width;
        stiffness[i][i] += diffusivity * area / width;
        stiffness[i][number(corner_node(corner ^ 1U << a))] -= diffusivity * area / width;
        if (at[a] != 0 && at[a] != axis(a).cells()) continue;
        const Condition* face = faces[2 * a + (at[a] == 0 ? 0 : 1)];
        if (face->kind == Kind::robin) stiffness[i][i] += face->transfer * area;
        if (face->kind != Kind::periodic) surfaces.push_back({i, area, face});
      }
    }
  }

  [[nodiscard]] std::vector<Real> solve_step(double t, Real shift, std::vector<Real> b) const {
    Matrix matrix = stiffness;
    for (std::size_t i = 0; i < size; ++i) {
      b[i] = mass[i] * (b[i] + value(problem->source, problem->grid.point(i), t));
      matrix[i][i] += mass[i] * shift;
    }
    for (const auto [i, area, face] : surfaces)
      b[i] += area * value(face->value, problem->grid.point(i), t);
    for (std::size_t i = 0; i < size; ++i) {
      const Condition* face = dirichlet(index(i));
      if (face == nullptr && number(index(i)) == i) continue;
      matrix[i] = {{i, 1}};
      b[i] = face != nullptr ? value(face->value, problem->grid.point(i), t) : 0;
    }
    std::vector<Real> u = eliminate(matrix, b);
    for (std::size_t i = 0; i < size; ++i) {
      if (dirichlet(index(i)) == nullptr) u[i] = u[number(index(i))];
    }
    return u;
  }
};

Axis random_axis(std::mt19937& random, std::size_t cells) {
  const double low = uniform(random, -1, 1);
  const double length = random() % 4 == 0 ? uniform(random, 0.02, 3) : 1;
  if (random() % 4 != 0) return {{low, low + length}, cells};
  std::vector nodes{low};
  const double growth = std::pow(uniform(random, 1, 50), 1.0 / static_cast<double>(cells));
  for (double width = length / static_cast<double>(cells); nodes.size() <= cells; width *= growth) {
    nodes.push_back(nodes.back() + width);
  }
  return Axis(nodes);
}

Condition random_face(std::mt19937& random) {
  const double phase = uniform(random, 0, 6);
  const auto data = [phase](Point p, double t) {
    return std::sin(phase + 2 * p.x - p.y + p.z + t);
  };
  switch (random() % 5) {
    case 0:
      return {};
    case 1:
      return Condition::dirichlet(data);
    case 2:
      return Condition::neumann(0);
    case 3:
      return Condition::neumann(
          SpaceTimeFunction::sum({{[](double t) { return std::cos(t); }, rough}}));
    default:
      return Condition::robin(std::pow(10.0, uniform(random, -2, 4)), data);
  }
}

}  // namespace

std::vector<Real> reference_solution(const Problem& problem) {
  const Boundary& b = problem.boundary;
  Assembly system{&problem, {&b.x_min, &b.x_max, &b.y_min, &b.y_max, &b.z_min, &b.z_max}};
  const std::size_t size = system.size;
  std::vector<Real> u;
  for (std::size_t i = 0; i < size; ++i) {
    system.add_cell(system.index(i));
    u.push_back(value(problem.initial, problem.grid.point(i)));
  }
  const auto caputo = make_caputo(problem.order, problem.time);
  const Rows rows = dense_rows(caputo);
  for (std::size_t m = 1; m < rows.size(); ++m) {
    std::vector<Real> known(size);
    for (std::size_t j = 0; j < m; ++j) {
      for (std::size_t i = 0; i < size; ++i) known[i] -= rows[m][j] * u[j * size + i];
    }
    const auto next = system.solve_step(caputo.mesh().time(m), rows[m][m], known);
    u.insert(u.end(), next.begin(), next.end());
  }
  return u;
}

double distance_from_reference(const Solution& u, const std::vector<Real>& reference) {
  Real distance = u.values().size() == reference.size() ? 0 : INFINITY;
  Real largest = 0;
  for (std::size_t i = 0; i < std::min(reference.size(), u.values().size()); ++i) {
    const Real difference = std::abs(u.values()[i] - reference[i]);
    distance = std::isnan(difference) ? INFINITY : std::max(distance, difference);
    largest = std::max(largest, std::abs(reference[i]));
  }
  return static_cast<double>(distance / largest);
}

double rough(Point p) { return std::sin(1e5 * std::sin(1 + 12.9 * p.x + 7.8 * p.y + 3.7 * p.z)); }

Problem random_problem(std::mt19937& random, std::size_t dimension, std::size_t most_cells,
                       std::size_t most_steps) {
  std::vector<Axis> axes;
  while (axes.size() < dimension)
    axes.push_back(random_axis(random, 2 + random() % (most_cells - 1)));
  const double order = uniform(random, 0.05, 1);
  Problem problem{.order = random() % 4 == 0 ? Order::sum({{1, 0.5}, {order, 2}}) : Order(order),
                  .grid = Grid(axes),
                  .time = random_time(random, 1 + random() % most_steps,
                                      random() % 3 == 0 ? Scheme::l2 : Scheme::l1),
                  .initial = rough};
  if (random() % 2 == 0)
    problem.source = [](Point p, double t) { return rough(p) * std::cos(t + p.x); };
  const double jump = random() % 2 == 0 ? 1e5 : 1e-5;
  const std::array<SpaceFunction, 4> diffusivities{
      1.0, 0.01, [](Point p) { return 2 + std::sin(p.x + p.y - p.z); },
      [jump](Point p) { return std::sin(9 * p.x) * std::cos(7 * p.y - 5 * p.z) > 0.5 ? jump : 1; }};
  problem.diffusivity = diffusivities[random() % 4];
  const std::array<SpaceFunction, 4> reactions{0.0, 0.0, 3.0,
                                               [](Point p) { return p.x > 0.3 ? 1e3 : 0; }};
  problem.reaction = reactions[random() % 4];
  Boundary& b = problem.boundary;
  for (const auto& [low, high] :
       {std::pair{&b.x_min, &b.x_max}, {&b.y_min, &b.y_max}, {&b.z_min, &b.z_max}}) {
    const bool periodic = random() % 5 == 0;
    *low = periodic ? Condition::periodic() : random_face(random);
    *high = periodic ? Condition::periodic() : random_face(random);
  }
  return problem;
}

}  // namespace fracheat::test
