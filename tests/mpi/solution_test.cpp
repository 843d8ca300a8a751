#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <vector>

#include <fracheat/fracheat.h>

#include "operators/terms/terms.hpp"
#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"
#include "tests/mpi/world.hpp"

namespace fracheat::test {
namespace {

/// The number in the grid of each node of the part.
std::vector<std::size_t> nodes_of(const Part& part, const Grid& grid) {
  const auto size = [&](std::size_t a) { return a < grid.dimension() ? grid.axes()[a].size() : 1; };
  std::vector<std::size_t> nodes;
  for (std::size_t n = 0; n < part.size(); ++n) {
    const auto [nx, ny, nz] = part.shape;
    const auto [i, j, k] = part.first;
    nodes.push_back(((i + n / nz / ny) * size(1) + j + n / nz % ny) * size(2) + k + n % nz);
  }
  return nodes;
}

/// The largest difference from `whole`, over its largest magnitude.
template <class Values>
double distance(const Solution& u, const Values& whole) {
  const std::vector<std::size_t> nodes = nodes_of(u.part(), u.grid());
  double size = 0;
  for (const double value : whole) size = std::max(size, std::abs(value));
  double difference = 0;
  for (std::size_t m = 0; m < u.times().size(); ++m) {
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      const auto expected = static_cast<double>(whole[m * u.grid().size() + nodes[n]]);
      if (std::isnan(expected) && std::isnan(u.slice(m)[n])) continue;
      const double own = std::abs(u.slice(m)[n] - expected);
      difference = own <= difference ? difference : own;
    }
  }
  return difference / size;
}

void expect_as_alone(const Problem& problem, Options options = {.threads = 1}) {
  options.method = Method::wrmg;
  const Solution u = solve(problem, everywhere(options));
  const Solution alone = solve(problem, options);
  EXPECT_EQ(distance(u, alone.values()), 0);
  EXPECT_EQ(u.report().estimates, alone.report().estimates);
  EXPECT_EQ(u.report().levels, alone.report().levels);
  EXPECT_EQ(u.report().unknowns, alone.report().unknowns);
  EXPECT_EQ(u.report().notes, alone.report().notes);
  EXPECT_EQ(u.report().method, Method::wrmg);
  EXPECT_EQ(u.report().ranks, ranks());

  std::vector<int> holders(problem.grid.size());
  for (const std::size_t node : nodes_of(u.part(), problem.grid)) ++holders[node];
  MPI_Allreduce(MPI_IN_PLACE, holders.data(), static_cast<int>(holders.size()), MPI_INT, MPI_SUM,
                MPI_COMM_WORLD);
  EXPECT_EQ(holders, std::vector(holders.size(), 1));
}

/// Ranks sum the products of a Krylov method in an order of their own, and one process solves a
/// line directly. On any other box the bits are the same.
void expect_march_as_alone(const Problem& problem, double tolerance, int threads = 1) {
  const Options options{.method = Method::march, .threads = threads, .check_steps = false};
  const Solution u = solve(problem, everywhere(options));
  const Solution alone = solve(problem, options);
  EXPECT_LE(distance(u, alone.values()), problem.grid.dimension() == 1 ? 1e-8 : tolerance);
  EXPECT_EQ(u.report().method, Method::march);
  EXPECT_EQ(u.report().ranks, ranks());
}

Problem rough_box(const std::vector<std::size_t>& cells, std::size_t steps) {
  std::vector<Axis> axes;
  axes.reserve(cells.size());
  for (const std::size_t count : cells)
    axes.emplace_back(Interval{0, 0.05 * static_cast<double>(count)}, count);
  return {.order = 0.6,
          .grid = Grid(axes),
          .time = {.end = 1, .steps = steps},
          .initial = rough,
          .source = [](Point p, double t) { return t * rough(p); }};
}

TEST(AcrossRanks, ChoosesAndChecksTheStepsAsOneProcessDoes) {
  Problem problem = forced(0.5, 40, 12).problem;
  problem.source = [](Point p, double t) { return p.x > 2 && t > 0.3 && t < 0.31 ? 90 : 0; };
  const Options options{.method = Method::march, .output_times = {0.4, 1}, .threads = 1};
  const std::vector<std::string> notes = solve(problem, everywhere(options)).report().notes;
  EXPECT_EQ(notes.size(), 1);
  EXPECT_EQ(notes, solve(problem, options).report().notes);

  problem.time = {.end = 1, .scheme = Scheme::l2, .accuracy = 1e-2};
  for (const bool is_nonlinear : {false, true}) {
    if (is_nonlinear)
      problem.nonlinear_source.value = [](Point, double, double u) { return -u * u; };
    const Solution u = solve(problem, everywhere(options));
    const Solution alone = solve(problem, options);
    EXPECT_EQ(u.report().time.steps, alone.report().time.steps);
    EXPECT_LT(distance(u, alone.values()), 1e-7);
  }
  problem.time.accuracy = 1e-16;
  EXPECT_THROW((void)solve(problem, everywhere(options)), AccuracyNotReached);
}

TEST(Ranks, AgreeWithADirectSolveAndWithOneProcessOnRandomProblems) {
  std::mt19937 random(23);
  for (std::size_t trial = 0; trial < 45; ++trial) {
    SCOPED_TRACE(trial);
    const std::size_t dimension = 1 + trial % 3;
    const std::size_t most_cells = std::array{300, 24, 8}[dimension - 1];
    const Problem problem = random_problem(random, dimension, most_cells, 40);
    EXPECT_LT(distance(solve(problem, everywhere()), reference_solution(problem)), 1e-8);
    expect_as_alone(problem);
    expect_march_as_alone(problem, 1e-8);
  }
}

TEST(Ranks, ProjectOnABasisAsOneProcessDoes) {
  std::mt19937 random(5);
  for (std::size_t trial = 0; trial < 24; ++trial) {
    SCOPED_TRACE(trial);
    const std::size_t most_cells = std::array{300, 24, 8}[trial % 3];
    const Problem problem = as_products(random_problem(random, 1 + trial % 3, most_cells, 40));
    const Solution u = solve(problem, everywhere({.method = Method::krylov, .threads = 1}));
    EXPECT_LT(distance(u, reference_solution(problem)), 1e-8);
  }
  for (Problem problem : {rough_box({67, 70}, 200), rough_box({3000}, 600)}) {
    problem.source = 1.0;
    const Options options{.output_times = {1e-3, 0.5, 1}, .threads = 1 + rank() % 2};
    const Solution u = solve(problem, everywhere(options));
    EXPECT_EQ(u.report().method, Method::krylov);
    EXPECT_LT(distance(u, solve(problem, options).values()), 1e-8);
  }
}

TEST(Ranks, SplitUnevenBoxesWithEveryKindOfFace) {
  const SpaceTimeFunction data = [](Point p, double t) { return t + p.x - p.y * p.z; };
  for (const auto& cells :
       std::vector<std::vector<std::size_t>>{{2501}, {67, 70}, {5, 333}, {21, 23, 22}}) {
    for (const Condition& face :
         {Condition::dirichlet(data), Condition::periodic(), Condition::robin(2, data)}) {
      Problem problem = rough_box(cells, 37);
      problem.boundary = Boundary::all(face);
      problem.diffusivity = [](Point p) { return 2 + std::sin(p.x + 2 * p.y - p.z); };
      problem.reaction = [](Point p) { return p.x > 1 ? 0.5 : -0.1; };
      expect_as_alone(problem, {.threads = 1, .check_steps = false});
      expect_march_as_alone(problem, 1e-8);
    }
  }
}

TEST(Ranks, MayOutnumberThePoints) {
  for (const auto& cells : std::vector<std::vector<std::size_t>>{{2}, {3}, {2, 2}, {2, 3, 2}}) {
    Problem problem = rough_box(cells, 20);
    expect_as_alone(problem);
    expect_march_as_alone(problem, 1e-8);
    problem.boundary = Boundary::all(Condition::periodic());
    expect_as_alone(problem);
  }
}

TEST(Ranks, CoarsenSmallGridsWithJumpsAsOneProcessDoes) {
  Problem problem = rough_box({50, 45}, 20);
  // One jump is on the cut between two ranks, and the other within the last rank's block.
  problem.diffusivity = [](Point p) { return p.x < 1.3 ? 1 : 1000; };
  expect_as_alone(problem);
  problem.diffusivity = [](Point p) { return p.x > 2 && p.y > 1.9 ? 1e-3 : 1; };
  expect_as_alone(problem);
  expect_march_as_alone(problem, 1e-8);
}

TEST(Ranks, CoarsenLargerOnesByThemselvesInAtMostAFifthMoreCycles) {
  std::vector problems(4, rough_box({90, 81}, 10));
  problems[0].diffusivity = [](Point p) { return p.x < 2.3 ? 1 : 1000; };
  problems[1].active = [](Point p) { return std::hypot(p.x - 3, p.y - 2) < 1.4 ? 1 : 0; };
  problems[2].velocity = {[](Point p) { return 50 * (2 - p.y); },
                          [](Point p) { return 50 * (p.x - 2); }};
  problems[3] = rough_box({19, 18, 17}, 10);
  problems[3].diffusivity = [](Point p) { return std::exp(4 * rough(p)); };
  problems[3].boundary = Boundary::all(Condition::periodic());
  for (const Problem& problem : problems) {
    const Options options{.method = Method::wrmg, .threads = 1, .check_steps = false};
    const Solution alone = solve(problem, options);
    const Solution u = solve(problem, everywhere(options));
    EXPECT_LT(distance(u, alone.values()), 1e-8);
    EXPECT_LE(5 * u.report().iterations, 6 * alone.report().iterations);
    const Options march{.method = Method::march, .threads = 1, .check_steps = false};
    EXPECT_LT(distance(solve(problem, everywhere(march)), alone.values()), 1e-8);
  }
}

TEST(Ranks, MarchOnGeometricGridsToTheBitsOfOneProcess) {
  for (const auto& cells :
       std::vector<std::vector<std::size_t>>{{67, 70}, {128, 128}, {21, 23, 22}}) {
    for (const Condition& face :
         {Condition::dirichlet(1), Condition::periodic(), Condition::robin(2, 1)}) {
      Problem problem = rough_box(cells, 37);
      problem.boundary = Boundary::all(face);
      expect_march_as_alone(problem, 0, 1 + rank() % 2);
    }
  }
  Problem problem = rough_box({40, 37}, 70);
  problem.nonlinear_source.value = [](Point, double, double u) { return u - u * u * u; };
  expect_march_as_alone(problem, 0);
}

TEST(Ranks, TakeEveryOptionOfWaveformRelaxation) {
  Problem problem = rough_box({45, 52}, 150);
  for (const Options& options : std::vector<Options>{
           {.cycle = Cycle{Cycle::Shape::W, 2, 1}, .threads = 1},
           {.cycle = Cycle{Cycle::Shape::F, 1, 0},
           .stop = Stop::residual,
           .guess = Guess::random,
           .threads = 1},
           {.guess = Guess::zero, .compression = Compression::taylor, .threads = 1},
           {.grain = 0, .threads = 3},
           {.grain = 1000, .threads = 2, .trace = true},
           {.output_times = {1e-9, 0.3, 1}, .threads = 1 + rank()},
           {.threads = 1, .backend = Backend::kokkos}}) {
    expect_as_alone(problem, options);
  }
  problem.time.scheme = Scheme::l2;
  problem.order = Order::sum({{0.3, 1}, {0.9, 2}});
  expect_as_alone(problem);
}

TEST(Ranks, SolveNonlinearSourcesInTheSameWindows) {
  Problem problem = rough_box({40, 37}, 70);
  problem.boundary = Boundary::all(Condition::periodic());
  problem.nonlinear_source.value = [](Point, double, double u) { return u - u * u * u; };
  expect_as_alone(problem, {.grain = 0, .threads = 2});

  Problem front{.order = 0.9,
                .grid = Grid::uniform({0, 100}, 400),
                .time = {.end = 40, .steps = 200},
                .initial = [](Point p) { return p.x < 5 ? 1 : 0; },
                .boundary = Boundary::all(Condition::neumann(0))};
  front.nonlinear_source.value = [](Point, double, double u) { return u * (1 - u); };
  EXPECT_FALSE(solve(front, everywhere()).report().notes.empty());
  expect_as_alone(front);
}

TEST(Ranks, TakeListsForTheWholeGridOrForTheirPart) {
  Problem problem = rough_box({30, 33}, 20);
  std::vector<double> values;
  for (std::size_t node = 0; node < problem.grid.size(); ++node)
    values.push_back(2 + rough(problem.grid.point(node)));
  const auto growing = [](const std::vector<double>& list) {
    return SpaceTimeFunction::sum({{[](double t) { return t; }, list}});
  };
  problem.initial = problem.diffusivity = values;
  problem.source = growing(values);
  problem.boundary = Boundary::all(Condition::dirichlet(growing(values)));
  expect_as_alone(problem);

  Solver solver(problem, everywhere());
  const Solution from_whole = solver.solve();
  std::vector<double> own;
  for (const std::size_t node : nodes_of(solver.part(), problem.grid)) own.push_back(values[node]);
  solver.set_initial(own);
  solver.set_source(growing(own));
  solver.set_boundary(Boundary::all(Condition::dirichlet(growing(own))));
  EXPECT_TRUE(std::ranges::equal(solver.solve().values(), from_whole.values()));
}

TEST(Ranks, HoldAShareEachAndIndexItAsTheGridDoes) {
  const auto [problem, exact] = forced(0.4, 64, 32);
  const Solution u = solve(problem, everywhere());
  const Solution alone = solve(problem, {.threads = 1});
  EXPECT_LT(u.values().size() * ranks(), alone.values().size() * 11 / 10);
  const auto [i, j, k] = u.part().first;
  EXPECT_EQ(u(32, i + 3, j + 5), alone(32, i + 3, j + 5));
  EXPECT_THROW((void)u(32, i == 0 ? 64 : 0, j), InvalidInput);
  EXPECT_EQ(max_error(u, exact), max_error(alone, exact));
}

TEST(Ranks, SendNoMoreMessagesForMoreStepsInACluster) {
  const auto traffic = [](std::size_t steps) {
    return solve(rough_box({64, 64}, steps), everywhere({.grain = 256, .threads = 1}))
        .report()
        .traffic;
  };
  const auto [messages, bytes] = traffic(16);
  EXPECT_GT(messages, 0U);
  EXPECT_EQ(traffic(64).messages, messages);
  EXPECT_EQ(traffic(64).bytes, 4 * bytes);
}

TEST(Ranks, AreThoseOfTheHostsCommunicatorAndLeaveItsMessagesAlone) {
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank() % 2, 0, &half);
  int size = 0;
  MPI_Comm_size(half, &size);
  MPI_Request stray = MPI_REQUEST_NULL;
  char byte = 0;
  MPI_Irecv(&byte, 1, MPI_CHAR, MPI_ANY_SOURCE, MPI_ANY_TAG, half, &stray);

  const Problem problem = rough_box({40, 40}, 20 + rank() % 2);
  const Solution u = solve(problem, {.threads = 1, .communicator = as_communicator(half)});
  EXPECT_EQ(u.report().ranks, size);
  EXPECT_EQ(u.report().method, Method::march);
  EXPECT_LT(distance(u, solve(problem).values()), 1e-8);

  MPI_Cancel(&stray);
  MPI_Status status;
  MPI_Wait(&stray, &status);
  int was_cancelled = 0;
  MPI_Test_cancelled(&status, &was_cancelled);
  EXPECT_NE(was_cancelled, 0);
  MPI_Comm_free(&half);
}

TEST(Ranks, ServeTheCInterface) {
  fracheat_problem* problem = nullptr;
  fracheat_options* options = nullptr;
  fracheat_function* one = nullptr;
  fracheat_solver* solver = nullptr;
  fracheat_problem_create(&problem);
  fracheat_options_create(&options);
  fracheat_function_constant(1, &one);
  fracheat_problem_set_order(problem, 0.5);
  fracheat_problem_set_time(problem, 0, 1, 10, 0);
  fracheat_problem_add_axis(problem, 0, 1, 50);
  fracheat_problem_set_initial(problem, one);
  EXPECT_EQ(fracheat_options_set_communicator(options, MPI_Comm_c2f(MPI_COMM_WORLD)), FRACHEAT_OK);
  EXPECT_EQ(fracheat_solver_create(problem, options, &solver), FRACHEAT_OK);
  Part part;
  EXPECT_EQ(fracheat_solver_part(solver, part.first.data(), part.shape.data()), FRACHEAT_OK);
  std::vector<double> u(11 * part.size());
  EXPECT_EQ(fracheat_solver_solve(solver, u.size(), is_last() ? nullptr : u.data()),
            FRACHEAT_INVALID_INPUT);
  EXPECT_EQ(fracheat_solver_set_source(solver, is_last() ? nullptr : one), FRACHEAT_INVALID_INPUT);
  EXPECT_EQ(fracheat_solver_set_breaks(solver, is_last() ? 1 : 0, nullptr), FRACHEAT_INVALID_INPUT);
  EXPECT_EQ(fracheat_solver_set_breaks(solver, 0, nullptr), FRACHEAT_OK);
  EXPECT_EQ(fracheat_solver_solve(solver, u.size(), u.data()), FRACHEAT_OK);

  const Solution alone = solve({.order = 0.5,
                                .grid = Grid::uniform({0, 1}, 50),
                                .time = {.end = 1, .steps = 10},
                                .initial = 1.0});
  EXPECT_LT(part.size(), 51U);
  for (std::size_t i = 0; i < part.size(); ++i)
    EXPECT_NEAR(u[10 * part.size() + i], alone(10, part.first[0] + i), 1e-8);
  fracheat_solver_destroy(solver);
  fracheat_function_destroy(one);
  fracheat_options_destroy(options);
  fracheat_problem_destroy(problem);
}

TEST(Ranks, TransportAndItsCurvesAreThoseOfOneProcess) {
  std::mt19937 random(17);
  for (int k = 0; k < 12; ++k) {
    const bool changes = k % 4 == 3;
    const Problem problem = as_products(random_transport(
        random, 1 + k % 3, std::array{40, 12, 5}[k % 3], changes ? 2 : 4, changes));
    Options options{.method = changes || k % 2 == 0      ? Method::march
                              : problem.velocity.empty() ? Method::krylov
                                                         : Method::wrmg,
                    .threads = 1,
                    .check_steps = false,
                    .observe = {Observation::total("total", rough)}};
    for (const std::size_t face : detail::open_faces(problem))
      options.observe.push_back(
          Observation::flux(detail::face_name(face), static_cast<Face>(face)));
    const Solution u = solve(problem, everywhere(options));
    const Solution alone = solve(problem, options);
    EXPECT_LT(distance(u, alone.values()), 1e-8) << k;
    for (std::size_t c = 0; c < options.observe.size(); ++c) {
      const double expected = alone.curves().values[c].back();
      EXPECT_NEAR(u.curves().values[c].back(), expected, 1e-5 * (1 + std::abs(expected))) << k;
    }
  }
}

}  // namespace
}  // namespace fracheat::test
