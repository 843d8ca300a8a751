#include <gmock/gmock.h>

#include <algorithm>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::Not;

constexpr std::array methods{Method::wrmg, Method::march};

double distance(const Solution& a, const Solution& b) {
  return distance_from_reference(a, {b.values().begin(), b.values().end()});
}

TEST(Nonlinear, ASourceThatIsLinearInUMatchesADirectSolveWithThatReaction) {
  std::mt19937 random(8);
  for (int trial = 0; trial < 24; ++trial) {
    SCOPED_TRACE(trial);
    const std::size_t dimension = 1 + trial % 3;
    Problem problem = random_problem(random, dimension, std::array{90, 24, 8}[dimension - 1], 50);
    const double rate = 1 + 4 * trial;
    problem.reaction = rate;
    const auto reference = reference_solution(problem);
    problem.reaction = 0.0;
    problem.nonlinear_source.value = [=](Point, double, double u) { return -rate * u; };
    for (const Method method : methods) {
      EXPECT_LT(distance_from_reference(solve(problem, {.method = method}), reference), 1e-8);
    }
  }
}

TEST(Nonlinear, ConvergesOnTheSmallestGridsWhereTheSlopeVariesWidely) {
  for (const std::size_t dimension : {1, 2, 3}) {
    for (const std::size_t cells : {2, 3, 4, 7}) {
      SCOPED_TRACE(testing::Message() << cells << " cells in " << dimension << "D");
      const auto rate = [](Point p) { return p.x > 0.999 ? 1e5 : 0; };
      Problem problem{.order = 0.4,
                      .grid = Grid(std::vector(dimension, Axis({0, 1}, cells))),
                      .time = {.end = 1, .steps = 16},
                      .initial = 1.0,
                      .boundary = Boundary::all(Condition::neumann(1))};
      std::vector<double> rates;
      for (std::size_t i = 0; i < problem.grid.size(); ++i)
        rates.push_back(rate(problem.grid.point(i)));
      problem.reaction = rates;
      const Solution linear = solve(problem, {.tolerance = 1e-12});
      problem.reaction = 0.0;
      problem.nonlinear_source.value = [=](Point p, double, double u) { return -rate(p) * u; };
      for (const Method method : methods)
        EXPECT_LT(distance(solve(problem, {.method = method}), linear), 1e-8);
    }
  }
}

TEST(Nonlinear, AManufacturedSolutionConvergesAtTheSchemesOrder) {
  // The stencil is exact for x (1 - x) y (1 - y), so the error is that of time alone.
  const double order = 0.5;
  const auto shape = [](Point p) { return 16 * p.x * (1 - p.x) * p.y * (1 - p.y); };
  const auto size = [=](double t) { return 1 + std::pow(t, order) + t * t * t; };
  const auto exact = [=](Point p, double t) { return size(t) * shape(p); };
  const auto source = [=](Point p, double t) {
    const double derivative =
        std::tgamma(1 + order) + 6 * std::pow(t, 3 - order) / std::tgamma(4 - order);
    return derivative * shape(p) + 32 * size(t) * (p.x * (1 - p.x) + p.y * (1 - p.y)) +
           std::pow(exact(p, t), 3);
  };
  for (const Method method : methods) {
    for (const Scheme scheme : {Scheme::l1, Scheme::l2}) {
      const auto error = [&](std::size_t steps) {
        const Problem problem{
            .order = order,
            .grid = Grid::uniform({0, 1}, {0, 1}, 10),
            .time = {.end = 1, .steps = steps, .scheme = scheme},
            .initial = shape,
            .source = source,
            .nonlinear_source = {[](Point, double, double u) { return -u * u * u; }}};
        return max_error(solve(problem, {.method = method, .tolerance = 1e-11}), exact);
      };
      EXPECT_NEAR(std::log2(error(256) / error(512)), (scheme == Scheme::l1 ? 2 : 3) - order, 0.1);
    }
  }
}

TEST(Nonlinear, AFisherFrontCrossesALongDomainAlikeByBothMethods) {
  const Problem problem{.order = 0.8,
                        .grid = Grid::uniform({0, 200}, 400),
                        .time = {.end = 90, .steps = 300, .grading = 1},
                        .initial = [](Point p) { return p.x < 5 ? 1 : 0; },
                        .boundary = Boundary::all(Condition::neumann(0)),
                        .nonlinear_source = {[](Point, double, double u) { return u * (1 - u); }}};
  const Solution marched = solve(problem, {.method = Method::march});
  const Solution relaxed = solve(problem, {.method = Method::wrmg});
  EXPECT_GT(marched(300, 150), 0.9);
  EXPECT_LT(marched(100, 250), 1e-6);
  EXPECT_LT(distance(relaxed, marched), 1e-8);

  // The same front in a strip, where each step is solved by multigrid.
  Problem strip = problem;
  strip.grid = Grid({Axis({0, 2}, 4), Axis({0, 200}, 400)});
  strip.initial = [](Point p) { return p.y < 5 ? 1 : 0; };
  const Solution plane = solve(strip, {.method = Method::march});
  for (std::size_t j = 0; j <= 400; ++j) EXPECT_NEAR(plane(300, 2, j), marched(300, j), 1e-8);
  EXPECT_THAT(relaxed.report().notes, testing::Contains(testing::HasSubstr("time windows")));
}

TEST(Nonlinear, AllenCahnStaysWithinItsBoundsWithOrWithoutTheDerivative) {
  Problem problem{.order = 0.7,
                  .grid = Grid::uniform({0, 1}, {0, 1}, 32),
                  .time = {.end = 10, .steps = 70},
                  .initial = [](Point p) { return 0.9 * rough(p); },
                  .diffusivity = 1e-3,
                  .boundary = Boundary::all(Condition::neumann(0)),
                  .nonlinear_source = {[](Point, double, double u) { return u - u * u * u; }}};
  const Solution marched = solve(problem, {.method = Method::march, .threads = 1});
  const auto [least, greatest] = std::ranges::minmax(marched.values());
  EXPECT_TRUE(-1 <= least && least < -0.9 && 0.9 < greatest && greatest <= 1)
      << least << ' ' << greatest;
  EXPECT_EQ(distance(solve(problem, {.method = Method::march, .threads = 8}), marched), 0);

  problem.nonlinear_source.derivative = [](Point, double, double u) { return 1 - 3 * u * u; };
  const Solution relaxed = solve(problem, {.method = Method::wrmg, .threads = 1});
  EXPECT_LT(distance(relaxed, marched), 1e-8);
  EXPECT_EQ(distance(solve(problem, {.method = Method::wrmg, .threads = 8}), relaxed), 0);
  EXPECT_LT(distance(solve(problem, {.cycle = Cycle{Cycle::Shape::W, 2, 1}}), marched), 1e-8);
}

TEST(Nonlinear, SteepSinksKeepTheSolutionPositiveOverLongSteps) {
  const std::array<double (*)(double), 5> sinks{
      [](double u) { return 10 * u / (0.1 + u); }, [](double u) { return 10 * u / (0.01 + u); },
      [](double u) { return 20 * std::tanh(50 * u); },
      [](double u) { return 50 * std::atan(10 * u); }, [](double u) { return std::pow(u, 1.5); }};
  for (std::size_t i = 0; i < 2 * sinks.size(); ++i) {
    SCOPED_TRACE(i);
    const Problem problem{
        .order = 0.4,
        .grid = Grid(std::vector(1 + i % 2, Axis({0, 3}, 16))),
        .time = {.end = 1, .steps = 32},
        .initial = [](Point p) { return p.x < 1 ? 1 : 0; },
        .nonlinear_source = {[&](Point, double, double u) { return -sinks[i / 2](u); }}};
    const Solution marched = solve(problem, {.method = Method::march});
    EXPECT_GT(std::ranges::min(marched.values()), -1e-9);
    EXPECT_LT(distance(solve(problem, {.method = Method::wrmg}), marched), 1e-8);
  }
}

TEST(Nonlinear, SaysWhenStepsAreTooLongForTheSourcesGrowth) {
  Problem problem = relaxation(0.5, 16, 4).problem;
  problem.nonlinear_source.value = [](Point, double, double u) { return 4 * (u - u * u * u); };
  for (const Method method : methods) {
    EXPECT_THAT(solve(problem, {.method = method}).report().notes,
                testing::Contains(testing::HasSubstr("take shorter steps")));
  }
}

TEST(Nonlinear, ASolutionThatBlowsUpNamesTheTime) {
  // u' = u^2 from 1 ends at t = 1, and backward Euler a little sooner.
  for (const std::size_t dimension : {1, 2}) {
    const Problem problem{.order = 1,
                          .grid = Grid(std::vector(dimension, Axis({0, 1}, 10))),
                          .time = {.end = 2, .steps = 400},
                          .initial = 1.0,
                          .boundary = Boundary::all(Condition::neumann(0)),
                          .nonlinear_source = {[](Point, double, double u) { return u * u; }}};
    for (const Method method : methods) {
      try {
        (void)solve(problem, {.method = method});
        ADD_FAILURE() << "a quiet answer";
      } catch (const BlowUp& error) {
        EXPECT_NEAR(error.time(), 0.975, 0.025);
      }
    }
  }
}

double gompertz(Point, double, double u) { return -u * std::log(u); }

Problem tumour(std::size_t dimension, std::size_t cells, double diffusivity) {
  return {.order = 0.7,
          .grid = Grid(std::vector(dimension, Axis({0, 1}, cells))),
          .time = {.end = 1, .steps = 64},
          .initial = [](Point p) { return std::exp(-50 * (p.x * p.x + p.y * p.y)); },
          .diffusivity = diffusivity,
          .boundary = Boundary::all(Condition::neumann(0)),
          .nonlinear_source = {gompertz}};
}

/// A step's equation has one positive solution, to which Gauss-Seidel falls from u = 1 with no
/// cancellation. So this reference is accurate relative to each value, however tiny.
std::vector<long double> tumour_by_sweeps(const Problem& problem, double diffusivity) {
  const std::size_t size = problem.grid.size();
  const std::size_t side = problem.grid.axes()[0].size();
  const long double coupling = diffusivity * std::pow(side - 1, 2);
  const Rows rows = dense_rows(make_caputo(problem.order, problem.time));
  std::vector<long double> u;
  for (std::size_t i = 0; i < size; ++i)
    u.push_back(std::get<SpaceFunction::Callable>(problem.initial.form())(problem.grid.point(i)));
  for (std::size_t m = 1; m < rows.size(); ++m) {
    std::vector<long double> known(size);
    for (std::size_t k = 0; k < m * size; ++k) known[k % size] -= rows[m][k / size] * u[k];
    std::vector<long double> x(size, 1);
    for (bool moves = true; std::exchange(moves, false);) {
      for (std::size_t i = 0; i < size; ++i) {
        long double right = known[i] + x[i];
        long double diagonal = rows[m][m] + std::log(x[i]) + 1;
        for (std::size_t stride = 1; stride < size; stride *= side) {
          const std::size_t at = i / stride % side;
          right += coupling * (x[at > 0 ? i - stride : i + stride] +
                               x[at + 1 < side ? i + stride : i - stride]);
          diagonal += 2 * coupling;
        }
        moves = moves || std::abs(right / diagonal - x[i]) > 1e-13 * x[i];
        x[i] = right / diagonal;
      }
    }
    u.insert(u.end(), x.begin(), x.end());
  }
  return u;
}

TEST(Nonlinear, GrowthFromTinyValuesAtTheEdgeOfTheSourcesDomainIsSolvedToTheTolerance) {
  for (const auto& [dimension, cells, diffusivity] :
       {std::tuple{1, 64, 1e-3}, {1, 16, 1.0}, {2, 19, 1e-3}, {2, 20, 1e-3}, {2, 10, 0.1}}) {
    Problem problem = tumour(dimension, cells, diffusivity);
    const auto reference = tumour_by_sweeps(problem, diffusivity);
    for (const bool is_guarded : {false, true}) {
      if (is_guarded) {
        problem.nonlinear_source.value = [](Point p, double t, double u) {
          return u > 0 ? gompertz(p, t, u) : 0;
        };
      }
      for (const Method method : methods) {
        SCOPED_TRACE(testing::Message() << dimension << "D, " << cells << " cells, guarded "
                                        << is_guarded << ", method " << static_cast<int>(method));
        const Solution u = solve(problem, {.method = method});
        EXPECT_LT(distance_from_reference(u, reference), 1e-8);
        EXPECT_THAT(u.report().notes, Not(Contains(HasSubstr("the error may be"))));
        EXPECT_GT(std::ranges::min(u.values()), is_guarded ? -1e-9 : 0);
      }
    }
  }
}

TEST(Nonlinear, AnIterateIsPulledBackFromBeyondAnyEdgeOfTheDomain) {
  // One step of backward Euler, (u - 0) / 1 = 9 sqrt(1 - u), whose first iterate is 1.6.
  const Problem problem{
      .order = 1,
      .grid = Grid::uniform({0, 1}, 4),
      .time = {.end = 1, .steps = 1},
      .boundary = Boundary::all(Condition::neumann(0)),
      .nonlinear_source = {[](Point, double, double u) { return 9 * std::sqrt(1 - u); }}};
  for (const Method method : methods)
    EXPECT_NEAR(solve(problem, {.method = method})(1, 2), (std::sqrt(81 * 85.0) - 81) / 2, 1e-9);
}

Problem rod(double initial, NonlinearSource::Function source) {
  return {.order = 0.7,
          .grid = Grid::uniform({0, 1}, 64),
          .time = {.end = 1, .steps = 256},
          .initial = initial,
          .boundary = {Condition::dirichlet(1), Condition::neumann(0)},
          .nonlinear_source = {std::move(source)}};
}

TEST(Nonlinear, NamesAJumpOfTheSourceOrTheEndOfItsDomainAsTheCause) {
  const auto ignition = [](Point, double, double u) { return u > 0.5 ? 20 * (1 - u) : 0; };
  const auto uptake = [](Point, double, double u) { return u > 0 ? -200 : 0; };
  const auto undefined = [](Point, double, double u) { return u < 2 ? 200 : NAN; };
  for (const Method method : methods) {
    const Options options{.method = method};
    EXPECT_THAT(solve(rod(0, ignition), options).report().notes,
                Contains(AllOf(HasSubstr("jumps by 10 at u = 0.5"), HasSubstr("smooth the jump"))));
    EXPECT_THAT([&] { (void)solve(rod(1, uptake), options); },
                testing::ThrowsMessage<NotConverged>(
                    AllOf(HasSubstr("jumps by 200 at u = 0,"), HasSubstr("smooth the jump"))));
    EXPECT_THAT([&] { (void)solve(rod(1, undefined), options); },
                testing::ThrowsMessage<NotConverged>(HasSubstr("source is not defined")));
  }
}

TEST(Nonlinear, TakesNoSteepOrKinkedSourceForAJump) {
  const std::array<NonlinearSource::Function, 4> sources{
      [](Point, double, double u) { return -200 * u / (1e-6 + std::abs(u)); },
      [](Point, double, double u) { return -20 * std::max(u - 0.5, 0.0); },
      [](Point, double t, double u) { return t > 0.5 ? -20 * u : 0; },
      [](Point, double, double u) { return u > 3 ? 1 : -u; }};
  for (const auto& source : sources) {
    for (const Method method : methods) {
      EXPECT_THAT(solve(rod(1, source), {.method = method}).report().notes,
                  Not(Contains(HasSubstr("jump"))));
    }
  }
}

TEST(Nonlinear, SaysWhenRoundingAtAnUnstableEquilibriumCanGrow) {
  Problem problem = rod(1, [](Point, double, double u) { return 60 * (u - 1); });
  problem.order = 1;
  for (const Method method : methods) {
    EXPECT_THAT(solve(problem, {.method = method}).report().notes,
                Contains(HasSubstr("the error may be about")));
  }
}

TEST(Nonlinear, RefusesWhatItCannotDoByName) {
  Problem problem = relaxation(0.5, 8, 8).problem;
  problem.nonlinear_source.value = [](Point, double, double u) { return std::log(u - 2); };
  const auto refuses = [&](const Options& options, const std::string& text) {
    EXPECT_THAT([&] { (void)solve(problem, options); },
                testing::ThrowsMessage<InvalidInput>(testing::HasSubstr(text)));
  };
  refuses({}, "equation.source is nan at x = ");
  refuses({.stop = Stop::residual}, "solver.stop");
  refuses({.guess = Guess::random}, "solver.guess");
}

}  // namespace
}  // namespace fracheat::test
