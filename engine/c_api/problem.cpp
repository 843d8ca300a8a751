#include <array>
#include <utility>

#include "engine/c_api/interface.hpp"
#include "operators/terms/terms.hpp"
#include "support/checks.hpp"

namespace fracheat::detail {
namespace {

/// The scheme and the breaks have setters of their own.
void set_mesh(Problem& box, Time time) {
  time.scheme = box.time.scheme;
  time.breaks = std::move(box.time.breaks);
  box.time = std::move(time);
}

void add_axis(Problem& box, Axis axis) {
  std::vector<Axis> axes = box.grid.axes();
  axes.push_back(std::move(axis));
  box.grid = Grid(std::move(axes));
}

std::vector<StateFunction> coefficients(const char* name, std::size_t count,
                                        const fracheat_function* const* functions) {
  std::vector<StateFunction> result;
  for (const fracheat_function* function : required_array(name, count, functions))
    result.push_back(as_coefficient(name, function));
  return result;
}

template <class Change>
int change(fracheat_problem* problem, Change body) noexcept {
  return guarded([&] { body(required("problem", problem).box); });
}

template <class Change>
int change_box(fracheat_problem* problem, const char* setting, Change body) noexcept {
  return change(problem, [&](Problem& box) {
    body(box);
    problem->box_setting = setting;
  });
}

}  // namespace

Condition& face_of(Boundary& boundary, int face) {
  require_range("the face", face, FRACHEAT_X_MIN, FRACHEAT_WALLS);
  return *faces_of(boundary)[face];
}

}  // namespace fracheat::detail

using namespace fracheat;          // NOLINT(google-build-using-namespace)
using namespace fracheat::detail;  // NOLINT(google-build-using-namespace)

int fracheat_problem_create(fracheat_problem** problem) {
  return create(problem, [] { return fracheat_problem{}; });
}

void fracheat_problem_destroy(fracheat_problem* problem) { delete problem; }

int fracheat_problem_set_order(fracheat_problem* problem, double order) {
  return change(problem, [&](Problem& box) { box.order = order; });
}

int fracheat_problem_set_orders(fracheat_problem* problem, size_t count, const double* orders,
                                const double* weights) {
  return change(problem, [&](Problem& box) {
    required_array("orders", count, orders);
    required_array("weights", count, weights);
    std::vector<Order::Term> terms(count);
    for (size_t i = 0; i < count; ++i) terms[i] = {orders[i], weights[i]};
    box.order = Order::sum(std::move(terms));
  });
}

int fracheat_problem_set_tempering(fracheat_problem* problem, size_t count, const double* rates) {
  return change(problem, [&](Problem& box) {
    const std::vector<double> list = copy_of("rates", count, rates);
    box.order = count == 1 ? box.order.tempered(list.front()) : box.order.tempered(list);
  });
}

int fracheat_problem_set_time(fracheat_problem* problem, double start, double end, size_t steps,
                              double grading) {
  return change(problem, [&](Problem& box) {
    set_mesh(box, {.start = start, .end = end, .steps = steps});
    if (grading != 0) box.time.grading = grading;
  });
}

int fracheat_problem_set_time_nodes(fracheat_problem* problem, size_t count, const double* nodes) {
  return change(problem,
                [&](Problem& box) { set_mesh(box, {.nodes = copy_of("nodes", count, nodes)}); });
}

int fracheat_problem_set_accuracy(fracheat_problem* problem, double start, double end,
                                  double accuracy) {
  return change(problem, [&](Problem& box) {
    set_mesh(box, {.start = start, .end = end, .accuracy = accuracy});
  });
}

int fracheat_problem_set_breaks(fracheat_problem* problem, size_t count, const double* breaks) {
  return change(problem, [&](Problem& box) { box.time.breaks = copy_of("breaks", count, breaks); });
}

int fracheat_problem_set_scheme(fracheat_problem* problem, int scheme) {
  return change(problem, [&](Problem& box) {
    require_range("the scheme", scheme, FRACHEAT_L1, FRACHEAT_L2);
    box.time.scheme = scheme == FRACHEAT_L1 ? Scheme::l1 : Scheme::l2;
  });
}

int fracheat_problem_set_initial(fracheat_problem* problem, const fracheat_function* initial) {
  return change(problem, [&](Problem& box) { box.initial = in_space("initial", initial); });
}

int fracheat_problem_set_source(fracheat_problem* problem, const fracheat_function* source) {
  return change(problem, [&](Problem& box) { box.source = in_space_and_time("source", source); });
}

int fracheat_problem_add_axis(fracheat_problem* problem, double low, double high, size_t cells) {
  return change_box(problem, "an axis", [&](Problem& box) {
    add_axis(box, Axis({low, high}, cells));
  });
}

int fracheat_problem_add_axis_nodes(fracheat_problem* problem, size_t count, const double* nodes) {
  return change_box(problem, "an axis",
                    [&](Problem& box) { add_axis(box, Axis(copy_of("nodes", count, nodes))); });
}

int fracheat_problem_set_diffusivity(fracheat_problem* problem,
                                     const fracheat_function* diffusivity) {
  return fracheat_problem_set_diffusivities(problem, 1, &diffusivity);
}

int fracheat_problem_set_diffusivities(fracheat_problem* problem, size_t count,
                                       const fracheat_function* const* diffusivities) {
  return change_box(problem, "the diffusivity", [&](Problem& box) {
    box.diffusivities = coefficients("diffusivity", count, diffusivities);
  });
}

int fracheat_problem_set_velocity(fracheat_problem* problem, size_t count,
                                  const fracheat_function* const* velocity) {
  return change_box(problem, "the velocity", [&](Problem& box) {
    box.velocity = coefficients("velocity", count, velocity);
  });
}

int fracheat_problem_set_capacity(fracheat_problem* problem, const fracheat_function* capacity) {
  return change_box(problem, "the capacity",
                    [&](Problem& box) { box.capacity = in_space("capacity", capacity); });
}

int fracheat_problem_set_geometry(fracheat_problem* problem, int geometry) {
  return change_box(problem, "the geometry", [&](Problem& box) {
    require_range("the geometry", geometry, FRACHEAT_CARTESIAN, FRACHEAT_SPHERICAL);
    box.geometry =
        std::array{Geometry::cartesian, Geometry::cylindrical, Geometry::spherical}[geometry];
  });
}

int fracheat_problem_set_active(fracheat_problem* problem, const fracheat_function* active) {
  return change_box(problem, "the mask",
                    [&](Problem& box) { box.active = in_space("active", active); });
}

int fracheat_problem_set_reaction(fracheat_problem* problem, const fracheat_function* reaction) {
  return change_box(problem, "the reaction",
                    [&](Problem& box) { box.reaction = in_space("reaction", reaction); });
}

int fracheat_problem_set_face(fracheat_problem* problem, int face, int kind, double transfer,
                              const fracheat_function* value) {
  return change_box(problem, "a face", [&](Problem& box) {
    using enum Condition::Kind;
    require_range("the kind of face", kind, FRACHEAT_DIRICHLET, FRACHEAT_FLUX);
    if (kind != FRACHEAT_ROBIN && transfer != 0)
      throw InvalidInput("transfer", transfer, "0 on a face that is not Robin's");
    face_of(box.boundary, face) = {std::array{dirichlet, neumann, robin, periodic, flux}[kind],
                                   value != nullptr ? in_space_and_time("value", value) : 0.0,
                                   transfer};
  });
}

int fracheat_problem_set_robin(fracheat_problem* problem, int face,
                               const fracheat_function* transfer, const fracheat_function* value,
                               int is_ambient) {
  return change_box(problem, "a face", [&](Problem& box) {
    Condition condition =
        Condition::ambient(as_coefficient("transfer", transfer),
                           value != nullptr ? in_space_and_time("value", value) : 0.0);
    condition.is_ambient = is_ambient != 0;
    face_of(box.boundary, face) = std::move(condition);
  });
}

int fracheat_problem_set_nonlinear_flux(fracheat_problem* problem, int face,
                                        fracheat_nonlinear value, fracheat_nonlinear derivative,
                                        void* user) {
  return change_box(problem, "a face", [&](Problem& box) {
    required("value", value);
    face_of(box.boundary, face).nonlinear_value = {with_user(value, user),
                                                   with_user(derivative, user)};
  });
}

int fracheat_problem_set_nonlinear_source(fracheat_problem* problem, fracheat_nonlinear value,
                                          fracheat_nonlinear derivative, void* user) {
  return change(problem, [&](Problem& box) {
    required("value", value);
    box.nonlinear_source = {with_user(value, user), with_user(derivative, user)};
  });
}
