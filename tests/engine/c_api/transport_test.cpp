#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <vector>

#include <fracheat/fracheat.h>
#include <fracheat/fracheat.hpp>

namespace fracheat::test {
namespace {

void ok(int status) { EXPECT_EQ(status, FRACHEAT_OK) << fracheat_error_message(); }

TEST(CTransport, GivesWhatCppGivesForEveryTermAndCurve) {
  std::array<fracheat_function*, 4> made{};
  auto& [two, shape, rising, wetting] = made;
  ok(fracheat_function_constant(2, &two));
  ok(fracheat_function_callback(
      [](const double* x, double, void*) { return x[0] + x[1] < 1.5 ? 1.0 : 0.0; }, nullptr,
      &shape));
  ok(fracheat_function_of_time([](const double*, double t, void*) { return 1 + t; }, nullptr,
                               &rising));
  ok(fracheat_function_of_u([](const double*, double, double u, void*) { return 1 + u * u; },
                            nullptr, &wetting));

  fracheat_problem* problem = nullptr;
  const double rate = 3;
  ok(fracheat_problem_create(&problem));
  ok(fracheat_problem_set_order(problem, 0.5));
  ok(fracheat_problem_set_tempering(problem, 1, &rate));
  ok(fracheat_problem_set_time(problem, 0, 1, 5, 0));
  ok(fracheat_problem_add_axis(problem, 0, 1, 6));
  ok(fracheat_problem_add_axis(problem, 0, 1, 6));
  ok(fracheat_problem_set_geometry(problem, FRACHEAT_CYLINDRICAL));
  ok(fracheat_problem_set_active(problem, shape));
  ok(fracheat_problem_set_capacity(problem, two));
  ok(fracheat_problem_set_velocity(problem, 2, std::array{two, rising}.data()));
  ok(fracheat_problem_set_diffusivities(problem, 2, std::array{wetting, two}.data()));
  ok(fracheat_problem_set_face(problem, FRACHEAT_Y_MIN, FRACHEAT_FLUX, 0, two));
  ok(fracheat_problem_set_nonlinear_flux(
      problem, FRACHEAT_Y_MIN, [](const double*, double, double u, void*) { return -u * u; },
      nullptr, nullptr));
  ok(fracheat_problem_set_robin(problem, FRACHEAT_WALLS, rising, two, 1));
  EXPECT_EQ(fracheat_problem_set_source(problem, wetting), FRACHEAT_INVALID_INPUT);
  EXPECT_EQ(fracheat_problem_set_capacity(problem, rising), FRACHEAT_INVALID_INPUT);

  fracheat_options* options = nullptr;
  ok(fracheat_options_create(&options));
  ok(fracheat_options_observe_point(options, "point", std::array{0.3, 0.4, 0.0}.data()));
  ok(fracheat_options_observe_weighted(options, "total", "total", two));
  ok(fracheat_options_observe_flux(options, "flux", FRACHEAT_WALLS));
  ok(fracheat_options_set_curve_times(options, 2, std::array{0.5, 1.0}.data()));
  ok(fracheat_options_set_number(options, "keeps_field", 0));
  ok(fracheat_options_set_number(options, "check_steps", 0));
  fracheat_solver* solver = nullptr;
  ok(fracheat_solver_create(problem, options, &solver));
  ok(fracheat_solver_solve(solver, 0, nullptr));

  const auto rises = [](Point, double t) { return 1 + t; };
  Problem same{.order = Order(0.5).tempered(rate),
               .grid = Grid::uniform({0, 1}, {0, 1}, 6),
               .time = {.end = 1, .steps = 5},
               .boundary = {.y_min = Condition::flux(2), .walls = Condition::ambient(rises, 2)},
               .capacity = 2.0,
               .velocity = {2.0, rises},
               .diffusivities = {[](Point, double, double u) { return 1 + u * u; }, 2.0},
               .geometry = Geometry::cylindrical,
               .active = [](Point p) { return p.x + p.y < 1.5; }};
  same.boundary.y_min.nonlinear_value = {[](Point, double, double u) { return -u * u; }};
  const Curves expected = solve(same, {.check_steps = false,
                                       .observe = {Observation::point("point", {0.3, 0.4}),
                                                   Observation::total("total", 2.0),
                                                   Observation::flux("flux", Face::walls)},
                                       .curve_times = {0.5, 1}})
                              .curves();
  std::size_t count = 0;
  ok(fracheat_solver_curve_size(solver, &count));
  std::vector<double> values(count);
  ok(fracheat_solver_curve(solver, "t", count, values.data()));
  EXPECT_EQ(values, expected.times);
  for (std::size_t c = 0; c < 3; ++c) {
    ok(fracheat_solver_curve(solver, expected.names[c].c_str(), count, values.data()));
    EXPECT_THAT(values, testing::Pointwise(testing::DoubleNear(1e-10), expected.values[c]));
  }
  EXPECT_EQ(fracheat_solver_curve(solver, "other", count, values.data()), FRACHEAT_INVALID_INPUT);

  fracheat_solver_destroy(solver);
  fracheat_options_destroy(options);
  fracheat_problem_destroy(problem);
  for (fracheat_function* function : made) fracheat_function_destroy(function);
}

}  // namespace
}  // namespace fracheat::test
