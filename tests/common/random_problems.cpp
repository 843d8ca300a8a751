#include <array>
#include <cmath>

#include "tests/common/reference_solver.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using Kind = Condition::Kind;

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

/// Any kind that walls may have too.
Condition random_exchange(std::mt19937& random, bool changes) {
  const auto data = [](Point p, double t) { return std::cos(3 * p.x + t); };
  const StateFunction k =
      changes ? StateFunction([](Point p, double t) { return 2 + std::sin(p.x + p.y + 5 * t); })
              : StateFunction([](Point p) { return p.x + p.y + p.z > 0.4 ? 30 : 0; });
  Condition condition = random_face(random);
  switch (random() % 5) {
    case 0:
      return Condition::flux(data);
    case 1:
      condition = Condition::ambient(k, data);
      condition.is_ambient = random() % 2 == 0;
      return condition;
    default:
      return condition;
  }
}

}  // namespace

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

Problem random_transport(std::mt19937& random, std::size_t dimension, std::size_t most_cells,
                         std::size_t most_steps, bool changes) {
  Problem problem = random_problem(random, dimension, most_cells, most_steps);
  const auto one_in = [&](unsigned count) { return random() % count == 0; };
  Boundary& b = problem.boundary;
  if (one_in(3)) problem.order = problem.order.tempered(std::pow(10.0, uniform(random, -1, 2)));
  if (one_in(2)) {
    problem.capacity = [](Point p) {
      return std::sin(7 * p.x + 5 * p.y) > 0 ? 30 : 0.5 + p.z * p.z;
    };
    // The reference takes it at the nodes, as the library does unless it jumps there.
    problem.initial = [](Point p) { return 2 + std::sin(90 * p.x + 70 * p.y - 50 * p.z); };
  }
  for (Condition* face : {&b.x_min, &b.x_max, &b.y_min, &b.y_max, &b.z_min, &b.z_max, &b.walls}) {
    if (face->kind != Kind::periodic && one_in(2))
      *face = random_exchange(random, changes && one_in(2));
  }
  if (dimension < 3 && b.x_min.kind != Kind::periodic && one_in(2)) {
    problem.geometry = dimension == 1 && one_in(2) ? Geometry::spherical : Geometry::cylindrical;
    std::vector<Axis> axes = problem.grid.axes();
    axes[0] = Axis({one_in(2) ? 0 : 0.2, 1}, axes[0].cells());
    problem.grid = Grid(axes);
  }
  if (one_in(3)) {
    const Point first = problem.grid.point(0);
    problem.active = [first, width = problem.grid.axes()[0].width(0)](Point p) {
      return p.x < first.x + width || std::sin(11 * p.x) + std::cos(9 * p.y + 4 * p.z) / 2 > -0.1;
    };
  }
  if (changes || one_in(3)) problem.diffusivity = 1.0;
  for (std::size_t a = 0;
       a < dimension && std::holds_alternative<double>(problem.diffusivity.form()) &&
       std::get<double>(problem.diffusivity.form()) == 1;
       ++a) {
    const double size = std::pow(10.0, uniform(random, -2, changes ? 0 : 2));
    const std::array<StateFunction, 4> forms{
        size, [size](Point p) { return size * (2 + std::sin(3 * p.x + p.z)); },
        [size](Point p, double t) { return size * (1.1 + std::sin(p.y + 3 * t)); },
        [size](Point p, double, double u) { return size * (1 + p.x * p.x + u * u / 8); }};
    problem.diffusivities.push_back(forms[(changes ? 2 : 0) + random() % 2]);
  }
  for (std::size_t a = 0, flows = random() % 2; a < dimension * flows; ++a) {
    const double size = uniform(random, -1, 1) * (one_in(2) ? 1 : 5);
    const std::array<StateFunction, 3> forms{
        size, [size](Point p) { return size * std::cos(2 * p.x + 3 * p.y - p.z); },
        [size](Point p, double t) { return size * std::cos(p.y + t); }};
    problem.velocity.push_back(forms[random() % (changes ? 3 : 2)]);
  }
  // Where a flow enters by a face that fixes no value, u may grow faster than the steps resolve.
  for (Condition* face : {&b.x_min, &b.x_max, &b.y_min, &b.y_max, &b.z_min, &b.z_max, &b.walls}) {
    const bool lets_in = face->kind == Kind::neumann || face->kind == Kind::robin;
    if (lets_in && !problem.velocity.empty()) problem.reaction = [](Point p) { return 30 + p.x; };
  }
  return problem;
}

}  // namespace fracheat::test
