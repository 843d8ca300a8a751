#include <gmock/gmock.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <thread>

#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

bool same(std::span<const double> a, std::span<const double> b) { return std::ranges::equal(a, b); }

TEST(Embedding, NewDataInTheHostsMemoryGiveWhatANewSolverDoes) {
  for (const Method method : {Method::wrmg, Method::march}) {
    Problem problem{
        .order = 0.5, .grid = Grid::uniform({0, 1}, {0, 1}, 12), .time = {.end = 1, .steps = 40}};
    Solver solver(problem, {.method = method});
    std::vector<double> initial(problem.grid.size());
    std::vector<double> u(solver.solution_size());
    solver.set_initial(std::span<const double>(initial));
    for (const double amount : {1.0, 0.0, -3.0}) {
      for (std::size_t i = 0; i < initial.size(); ++i)
        initial[i] = rough({amount + static_cast<double>(i)});
      problem.initial = initial;
      solver.set_source(problem.source = amount);
      solver.set_boundary(problem.boundary = {.y_max = Condition::dirichlet(amount)});
      solver.solve_into(u);
      EXPECT_TRUE(same(u, solve(problem, {.method = method}).values()));
    }

    const std::vector before = u;
    EXPECT_THAT([&] { solver.set_initial(std::vector(5, 1.0)); },
                ThrowsMessage<InvalidInput>(HasSubstr("a list of 169")));
    EXPECT_THROW(solver.set_boundary({.x_min = Condition::neumann(0)}), InvalidInput);
    EXPECT_THROW(solver.solve_into(initial), InvalidInput);
    solver.solve_into(u);
    EXPECT_TRUE(same(u, before));
  }
}

TEST(Embedding, RunsInWhicheverArenaItIsCalledFrom) {
  const tbb::global_control permit(tbb::global_control::max_allowed_parallelism, 4);
  for (const Method method : {Method::wrmg, Method::march}) {
    Solver solver(forced(0.4, 80, 20).problem, {.method = method, .trace = true});
    const Solution outside = solver.solve();
    for (const int threads : {1, 3}) {
      const Solution inside = tbb::task_arena(threads).execute([&] { return solver.solve(); });
      EXPECT_EQ(inside.report().threads, threads);
      EXPECT_LT(std::ranges::max(inside.report().trace, {}, &TaskRecord::thread).thread, threads);
      EXPECT_TRUE(same(inside.values(), outside.values()));
    }
  }
}

TEST(Embedding, KeepsToTheHostsThreadLimit) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 1);
  for (const int threads : {0, 8}) {
    EXPECT_EQ(solve(forced(0.4, 16, 4).problem, {.threads = threads}).report().threads, 1);
  }
}

TEST(Embedding, SeveralSolversRunAtOnce) {
  const Problem problem = forced(0.4, 40, 50).problem;
  const std::array expected{solve(problem, {.method = Method::wrmg}),
                            solve(problem, {.method = Method::march})};
  const auto check = [&](int i) {
    const Options options{.method = expected[i % 2].report().method, .threads = i / 2};
    EXPECT_TRUE(same(solve(problem, options).values(), expected[i % 2].values()));
  };
  std::vector<std::jthread> threads;
  tbb::task_group tasks;
  for (int i = 0; i < 6; ++i) {
    threads.emplace_back(check, i);
    tasks.run([&, i] { check(i); });
  }
  tasks.wait();
}

/// A tridiagonal matrix with constant diagonals.
struct Band {
  std::size_t size;
  std::array<double, 3> diagonals;
  std::vector<int> starts{0};
  std::vector<int> indices{};
  std::vector<double> values{};

  CsrMatrix csr() {
    for (int i = static_cast<int>(starts.size()) - 1; i < static_cast<int>(size); ++i) {
      for (int j = std::max(i - 1, 0); j <= std::min(i + 1, static_cast<int>(size) - 1); ++j) {
        indices.push_back(j);
        values.push_back(diagonals[j - i + 1]);
      }
      starts.push_back(static_cast<int>(indices.size()));
    }
    return {size, size, starts, indices, values};
  }
};

template <class Real>
void thomas(const Band& mass, const Band& stiffness, Real shift, std::span<Real> x) {
  const auto entry = [&](int k) { return shift * mass.diagonals[k] + stiffness.diagonals[k]; };
  std::vector<Real> upper(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    const Real pivot = entry(1) - (i > 0 ? entry(0) * upper[i - 1] : 0);
    upper[i] = entry(2) / pivot;
    x[i] = (x[i] - (i > 0 ? entry(0) * x[i - 1] : 0)) / pivot;
  }
  for (std::size_t i = x.size() - 1; i-- > 0;) x[i] -= upper[i] * x[i + 1];
}

double load(Point p, double t) { return 0.01 * std::cos(t + p.x); }

std::vector<long double> direct(const MatrixProblem& problem, const Band& mass,
                                const Band& stiffness) {
  const std::size_t n = mass.size;
  const auto caputo = make_caputo(problem.order, problem.time);
  const Rows rows = dense_rows(caputo);
  std::vector<long double> u(rows.size() * n);
  for (std::size_t i = 0; i < n; ++i) u[i] = rough({static_cast<double>(i)});
  for (std::size_t m = 1; m < rows.size(); ++m) {
    std::vector<long double> past(n + 2);
    for (std::size_t k = 0; k < m * n; ++k) past[k % n + 1] += rows[m][k / n] * u[k];
    for (std::size_t i = 0; i < n; ++i) {
      u[m * n + i] = load({static_cast<double>(i)}, caputo.mesh().time(m));
      for (std::size_t k = 0; k < 3; ++k) u[m * n + i] -= mass.diagonals[k] * past[i + k];
    }
    thomas(mass, stiffness, rows[m][m], std::span(u).subspan(m * n, n));
  }
  return u;
}

TEST(Matrices, MatchADirectSolveWithoutFactorisingAtEveryStep) {
  std::mt19937 random(9);
  for (int trial = 0; trial < 16; ++trial) {
    SCOPED_TRACE(trial);
    const std::size_t size = trial == 0 ? 1 : 2 + random() % 150;
    const double h = 1.0 / static_cast<double>(size + 1);
    const double wind = trial % 2 == 0 ? 0 : 3;
    Band mass{size, {h / 6, 4 * h / 6, h / 6}};
    Band stiffness{size, {-1 / h - wind, 2 / h, -1 / h + wind}};
    const double order = uniform(random, 0.05, 1);
    MatrixProblem problem{
        .order = trial % 3 == 0 ? Order::sum({{order, 2}, {0.2, 1}}) : Order(order),
        .stiffness = stiffness.csr(),
        .mass = mass.csr(),
        .time = {.end = 2, .steps = 150, .scheme = trial % 4 < 2 ? Scheme::l1 : Scheme::l2},
        .initial = rough,
        .source = load};
    if (trial % 5 == 4) {
      problem.mass = {};
      mass.diagonals = {0, 1, 0};
    }
    const auto reference = direct(problem, mass, stiffness);
    Solver solver(problem);
    const Solution u = solver.solve();
    EXPECT_LT(distance_from_reference(u, reference), 1e-8);
    EXPECT_LT(u.report().factorisations, 20);
    EXPECT_TRUE(same(solver.solve().values(), u.values()));

    const auto caller = std::this_thread::get_id();
    problem.stiffness = {size, size};
    problem.solve = [&](double weight, std::span<const double> right, std::span<double> x) {
      EXPECT_EQ(std::this_thread::get_id(), caller);
      std::ranges::copy(right, x.begin());
      thomas(mass, stiffness, weight, x);
    };
    EXPECT_LT(distance_from_reference(solve(problem), reference), 1e-8);
  }
}

TEST(Matrices, BadOnesAreRefusedByName) {
  const auto refuses = [](const std::string& text, auto change) {
    Band band{4, {-1, 2, -1}};
    MatrixProblem problem{
        .order = 0.5, .stiffness = band.csr(), .mass = band.csr(), .time = {.end = 1, .steps = 4}};
    Options options;
    change(problem, band, options);
    EXPECT_THAT([&] { Solver(problem, options); }, ThrowsMessage<InvalidInput>(HasSubstr(text)));
  };
  refuses("space.stiffness is 4 x 5",
          [](MatrixProblem& p, Band&, Options&) { p.stiffness.columns = 5; });
  refuses("space.mass is 3 x 4, but must be 4 x 4",
          [](MatrixProblem& p, Band&, Options&) { p.mass.rows = 3; });
  refuses("column in row 1 is 9", [](MatrixProblem&, Band& b, Options&) { b.indices[3] = 9; });
  refuses("start of row 2 is 1", [](MatrixProblem&, Band& b, Options&) { b.starts[2] = 1; });
  refuses("is nan", [](MatrixProblem&, Band& b, Options&) { b.values[0] = NAN; });
  refuses("is singular",
          [](MatrixProblem&, Band& b, Options&) { b.values.front() = b.values.back() = 1; });
  refuses("solver.method is wrmg", [](MatrixProblem& p, Band&, Options& o) {
    p.solve = [](double, auto, auto) {};
    o.method = Method::wrmg;
  });
  refuses("equation.initial is a list of 3",
          [](MatrixProblem& p, Band&, Options&) { p.initial = std::vector(3, 1.0); });
}

TEST(Embedding, GivesTheSameValuesInTheResultsOwnMemoryAndBesideTheHosts) {
  for (const std::size_t steps : {1, 16, 17, 300, 1100}) {
    for (const std::size_t cells : {2, 33, 128}) {
      for (const Condition& face : {Condition::dirichlet(1), Condition::neumann(1)}) {
        Problem problem = relaxation(0.5, cells, steps).problem;
        if (cells == 33) problem.grid = Grid::uniform({0, 1}, {0, 1}, cells);
        problem.boundary = Boundary::all(face);
        Solver solver(problem, {.method = Method::wrmg, .tolerance = 1e-3});
        std::vector<double> hosts(solver.solution_size());
        solver.solve_into(hosts);
        EXPECT_TRUE(same(hosts, solver.solve().values())) << steps << " x " << cells;
      }
    }
  }
}

}  // namespace
}  // namespace fracheat::test
