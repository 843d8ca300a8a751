// The host's matrices, with their rows split among the ranks.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include <fracheat/fracheat.h>
#include <fracheat/fracheat.hpp>

#include "support/range.hpp"
#include "tests/common/elements.hpp"
#include "tests/mpi/world.hpp"

namespace fracheat::test {
namespace {

using detail::Range;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Range even_share(std::size_t size, int of = rank(), int among = ranks()) {
  return {size * of / among, size * (of + 1) / among};
}

/// The first rank has no rows, and the others hold theirs in reverse order.
Range odd_share(std::size_t size) {
  return rank() == 0 ? Range{} : even_share(size, ranks() - 1 - rank(), ranks() - 1);
}

struct Rows {
  std::size_t size;
  Range own;
  std::vector<std::int64_t> starts{0};
  std::vector<std::int64_t> indices;
  std::vector<double> values;

  Rows(const Entries& whole, Range rows) : size(whole.size()), own(rows) {
    for (std::size_t i = own.first; i < own.end; ++i) {
      for (const auto& [j, value] : whole[i]) {
        indices.push_back(j);
        values.push_back(value);
      }
      starts.push_back(std::ssize(values));
    }
  }

  [[nodiscard]] CsrMatrix view() const {
    if (own.size() == 0) return {};
    return {own.size(), size, {}, {}, values, own.first, starts, indices};
  }
};

double jagged(Point p) { return std::fmod(p.x * 0.618, 1); }

struct Host {
  Rows stiffness;
  Rows mass;

  Host(const System& system, Range own)
      : stiffness(system.stiffness, own), mass(system.mass, own) {}
  explicit Host(const System& system) : Host(system, {0, system.size()}) {}

  [[nodiscard]] MatrixProblem problem(bool is_nonlinear = false) const {
    const double load = 1 / static_cast<double>(stiffness.size);
    MatrixProblem result{.order = 0.6,
                         .stiffness = stiffness.view(),
                         .mass = mass.view(),
                         .time = {.end = 0.1, .steps = 12},
                         .initial = jagged,
                         .source = SpaceTimeFunction::sum({{[](double t) { return t; }, load}})};
    if (is_nonlinear)
      result.nonlinear_source.value = [](Point, double, double u) { return -300 * u * u * u; };
    return result;
  }
};

double distance(const Solution& u, const Solution& alone) {
  double largest = 0;
  for (std::size_t m = 0; m < u.times().size(); ++m) {
    for (std::size_t i = 0; i < u.part().size(); ++i) {
      const double own = std::abs(u.slice(m)[i] - alone(m, u.part().first[0] + i));
      largest = own <= largest ? largest : own;
    }
  }
  return largest;
}

Options by(Method method) { return {.method = method, .threads = 1, .check_steps = false}; }

/// Returns the report across ranks.
Report expect_as_alone(const System& system, Range own, Method method, bool is_nonlinear = false) {
  SCOPED_TRACE(static_cast<int>(method));
  const Solution u = solve(Host(system, own).problem(is_nonlinear), everywhere(by(method)));
  const Solution alone = solve(Host(system).problem(is_nonlinear), by(method));
  EXPECT_LT(distance(u, alone), 1e-8);
  EXPECT_EQ(u.part().size(), own.size());
  EXPECT_EQ(u.shape(), alone.part().shape);
  EXPECT_EQ(u.report().unknowns, alone.report().unknowns);
  EXPECT_EQ(u.report().factorisations > 0, alone.report().factorisations > 0);
  EXPECT_LE(5 * u.report().iterations, 6 * alone.report().iterations);
  return u.report();
}

TEST(SplitMatrices, AgreeWithOneProcessByEveryMethod) {
  for (const System& system : {linear_elements(2, 72), linear_elements(3, 14).lumped()}) {
    for (const Method method : {Method::march, Method::wrmg, Method::krylov})
      EXPECT_GT(expect_as_alone(system, even_share(system.size()), method).traffic.messages, 0U);
  }
}

TEST(SplitMatrices, KeepTheCyclesOfALatticeThatCoarsensPerfectly) {
  constexpr int side = 90;
  System system{Entries(side * side), Entries(side * side)};
  for (int i = 0; i < side * side; ++i) {
    system.mass[i][i] = 1e-4;
    for (const int j : {i % side > 0 ? i - 1 : -1, i - side}) {
      if (j < 0) continue;
      system.stiffness[i][j] = system.stiffness[j][i] = -1;
      ++system.stiffness[i][i];
      ++system.stiffness[j][j];
    }
  }
  expect_as_alone(system, even_share(system.size()), Method::wrmg);
}

TEST(SplitMatrices, MayLeaveARankWithoutRowsAndComeInAnyOrder) {
  for (const System& system :
       {linear_elements(3, 14), linear_elements(2, 9), linear_elements(2, 1)}) {
    for (const Method method : {Method::march, Method::wrmg, Method::krylov})
      expect_as_alone(system, odd_share(system.size()), method);
  }
}

TEST(SplitMatrices, TakeAFlowAndANonlinearSource) {
  for (const Method method : {Method::march, Method::wrmg}) {
    const System windy = linear_elements(2, 70, 40);
    expect_as_alone(windy, even_share(windy.size()), method);
    for (const System& system : {linear_elements(3, 14), linear_elements(2, 9)})
      expect_as_alone(system, odd_share(system.size()), method, true);
  }
}

TEST(SplitMatrices, MayBeNumberedAtRandom) {
  const System ordered = linear_elements(2, 72);
  std::vector<int> number(ordered.size());
  std::iota(number.begin(), number.end(), 0);
  std::ranges::shuffle(number, std::mt19937(3));
  System system{Entries(number.size()), Entries(number.size())};
  for (std::size_t i = 0; i < number.size(); ++i) {
    for (const auto& [j, value] : ordered.stiffness[i]) {
      system.stiffness[number[i]][number[j]] = value;
      system.mass[number[i]][number[j]] = ordered.mass[i].at(j);
    }
  }
  expect_as_alone(system, even_share(system.size()), Method::wrmg);
}

TEST(SplitMatrices, AreFactorisedOnOneRankWithANoteWhereMultigridDoesNotSuit) {
  System system = linear_elements(2, 34).lumped();
  system.mass.back().clear();  // A constraint.
  const Report report = expect_as_alone(system, even_share(system.size()), Method::march);
  EXPECT_THAT(report.notes,
              ::testing::Contains(HasSubstr("the first rank factorised the matrices")));
}

TEST(SplitMatrices, MatchTheClosedFormOfAMode) {
  constexpr int size = 20000;
  const double angle = 40 * std::numbers::pi / (size + 1);
  const double scale = 1 / (4 * std::pow(std::sin(angle / 2), 2));
  Entries line(size);
  for (int i = 0; i < size; ++i) {
    for (int j = std::max(i - 1, 0); j < std::min(i + 2, size); ++j)
      line[i][j] = scale * (i == j ? 2 : -1);
  }
  const Rows rows(line, even_share(size));
  const auto mode = [=](Point p) { return std::sin(angle * (p.x + 1)); };
  const auto decay = [](double t) { return mittag_leffler(0.5, -std::sqrt(t)); };
  const Solution u = solve(MatrixProblem{.order = 0.5,
                                         .stiffness = rows.view(),
                                         .time = {.end = 1, .scheme = Scheme::l2, .accuracy = 1e-4},
                                         .initial = mode},
                           everywhere({.output_times = {0.1, 1}, .threads = 1}));
  EXPECT_LT(max_error(u, SpaceTimeFunction::sum({{decay, mode}})), 1e-4);
}

TEST(SplitMatrices, TakeListsOfTheirOwnRowsAndGiveWholeCurves) {
  const System system = linear_elements(2, 40);
  const Range own = odd_share(system.size());
  const auto values_on = [](Range rows) {
    std::vector<double> values;
    for (std::size_t i = rows.first; i < rows.end; ++i)
      values.push_back(jagged({static_cast<double>(i)}));
    return values;
  };
  const auto observed = [&](Range rows) {
    Options options = by(Method::march);
    options.observe = {Observation::point("point", {1234}),
                       Observation::total("total", values_on(rows))};
    return options;
  };
  const Host host(system, own);
  Solver solver(host.problem(), everywhere(observed(own)));
  solver.set_initial(values_on(own));
  const Solution u = solver.solve();
  const Solution alone = solve(Host(system).problem(), observed({0, system.size()}));
  EXPECT_LT(distance(u, alone), 1e-8);
  for (const char* name : {"point", "total"})
    EXPECT_NEAR(u.curves()[name].back(), alone.curves()[name].back(), 1e-9);
}

TEST(SplitMatrices, MayHaveOtherProductsInTheirSourceOnEachRank) {
  const System system = linear_elements(2, 7);
  const auto product_of = [&](int of) -> SpaceTimeFunction::Product {
    const Range rows = even_share(system.size(), of);
    return {[=](double t) { return std::cos(30 * t * of); },
            [=](Point p) { return rows.contains(static_cast<std::size_t>(p.x)) ? 1 : 0; }};
  };
  const Host host(system, even_share(system.size()));
  const Host whole(system);
  MatrixProblem split = host.problem();
  MatrixProblem joined = whole.problem();
  std::vector<SpaceTimeFunction::Product> products;
  for (int of = 1; of < ranks(); ++of) products.push_back(product_of(of));
  joined.source = SpaceTimeFunction::sum(products);
  split.source = rank() == 0 ? 0.0 : SpaceTimeFunction::sum({product_of(rank())});
  const Solution alone = solve(joined, by(Method::march));
  for (const Method method : {Method::march, Method::wrmg, Method::krylov})
    EXPECT_LT(distance(solve(split, everywhere({.method = method, .threads = 1})), alone), 1e-8);
}

TEST(SplitMatrices, TakeAnFCycleAndASecondTryAfterAFaultOnOneRank) {
  const System system = linear_elements(2, 7);
  const Host host(system, odd_share(system.size()));
  Options options = by(Method::wrmg);
  options.cycle = Cycle{Cycle::Shape::F, 1, 1};
  EXPECT_LT(
      distance(solve(host.problem(), everywhere(options)), solve(Host(system).problem(), options)),
      1e-8);

  MatrixProblem problem = host.problem();
  problem.time = {.end = 0.1, .scheme = Scheme::l2, .accuracy = 1e-2};
  Solver solver(problem, everywhere());
  std::vector<double> u(solver.solution_size());
  EXPECT_THROW((void)solver.solve_into(std::span(u).subspan(is_last() ? 1 : 0)), InvalidInput);
  EXPECT_LT(solver.solve_into(u).time.error, 1e-2);
}

TEST(SplitMatrices, CallTheHostsSolveOnAllRanksTogether) {
  const System system = linear_elements(2, 4);
  const Host host(system, odd_share(system.size()));
  const Range own = host.stiffness.own;
  MatrixProblem problem = host.problem();
  problem.solve = [&](double weight, std::span<const double> right, std::span<double> u) {
    std::vector<double> b(system.size());
    std::ranges::copy(right, &b[own.first]);
    MPI_Allreduce(MPI_IN_PLACE, b.data(), static_cast<int>(b.size()), MPI_DOUBLE, MPI_SUM,
                  MPI_COMM_WORLD);
    std::vector<double> x(b.size());
    for (std::size_t k = 0; k < 300 * x.size(); ++k) {
      const int i = static_cast<int>(k % x.size());
      const auto entry = [&](int j) {
        return weight * system.mass[i].at(j) + system.stiffness[i].at(j);
      };
      double residual = b[i];
      for (const auto& [j, value] : system.stiffness[i]) residual -= entry(j) * x[j];
      x[i] += residual / entry(i);
    }
    std::copy_n(&x[own.first], own.size(), u.begin());
  };
  const Solution alone = solve(Host(system).problem(), by(Method::march));
  for (const Method method : {Method::march, Method::krylov})
    EXPECT_LT(distance(solve(problem, everywhere(by(method))), alone), 1e-8);
}

TEST(SplitMatrices, AreRefusedOnAllRanksWithOneMessage) {
  const System system = linear_elements(2, 5);
  const Range share = even_share(system.size());
  const auto expect_refusal = [&](Range on_last, const char* cause, auto spoil) {
    Host host(system, is_last() ? on_last : share);
    MatrixProblem problem = host.problem();
    if (is_last()) spoil(host, problem);
    EXPECT_THAT([&] { (void)solve(problem, everywhere()); },
                ThrowsMessage<InvalidInput>(HasSubstr(cause)));
  };
  const auto as_it_is = [](Host&, MatrixProblem&) {};
  expect_refusal({share.first - 1, share.end}, "on both ranks", as_it_is);
  expect_refusal({0, 25}, "on both ranks 0 and", as_it_is);
  expect_refusal({share.first + 1, share.end}, "on no rank", as_it_is);
  expect_refusal({share.first, 23}, "rows 23 to 24 on no rank", as_it_is);
  expect_refusal(share, "row 25 on rank", [](Host&, MatrixProblem& problem) {
    problem.mass.first_row = ++problem.stiffness.first_row;
  });
  for (const std::int64_t column :
       {std::int64_t{-1}, std::int64_t{25}, (std::int64_t{1} << 32) + 3}) {
    expect_refusal(share, "space.stiffness's column in row 24",
                   [=](Host& host, MatrixProblem&) { host.stiffness.indices.back() = column; });
  }
  expect_refusal(share, "the number of columns",
                 [](Host&, MatrixProblem& problem) { --problem.stiffness.columns; });
  expect_refusal(share, "space.mass", [](Host&, MatrixProblem& problem) { problem.mass = {}; });
  expect_refusal(share, "the first row of space.mass",
                 [](Host&, MatrixProblem& problem) { problem.mass.first_row = 0; });
  expect_refusal(share, "whether the host solves",
                 [](Host&, MatrixProblem& problem) { problem.solve = [](auto...) {}; });
}

TEST(SplitMatrices, ServeTheCInterfaceCountingFromOne) {
  const System system = linear_elements(2, 6);
  Host host(system, odd_share(system.size()));
  const Range own = host.stiffness.own;
  for (auto* list : {&host.stiffness.starts, &host.stiffness.indices}) {
    for (std::int64_t& index : *list) ++index;
  }
  fracheat_problem* problem = nullptr;
  fracheat_options* options = nullptr;
  fracheat_function* one = nullptr;
  fracheat_solver* solver = nullptr;
  fracheat_problem_create(&problem);
  fracheat_options_create(&options);
  fracheat_function_constant(1, &one);
  fracheat_problem_set_order(problem, 0.5);
  fracheat_problem_set_time(problem, 0, 0.1, 10, 0);
  fracheat_problem_set_initial(problem, one);
  fracheat_options_set_communicator(options, MPI_Comm_c2f(MPI_COMM_WORLD));
  const auto create = [&](std::vector<std::int64_t> indices, bool is_spoilt) {
    if (is_spoilt) indices.front() = 0;
    const auto first = static_cast<std::int64_t>(own.first) + 1;
    const std::int64_t* starts = host.stiffness.starts.data();
    EXPECT_EQ(fracheat_problem_set_stiffness_rows(problem, 36, first, own.size(), 1, starts,
                                                  indices.data(), host.stiffness.values.data()),
              FRACHEAT_OK);
    EXPECT_EQ(
        fracheat_problem_set_mass_rows(problem, 36, first, own.size(), 1, starts,
                                       host.stiffness.indices.data(), host.mass.values.data()),
        FRACHEAT_OK);
    return fracheat_solver_create(problem, options, &solver);
  };
  EXPECT_EQ(create(host.stiffness.indices, is_last()), FRACHEAT_INVALID_INPUT);
  EXPECT_THAT(fracheat_error_message(), HasSubstr("a column index is 0, but must be from 1 to 36"));

  fracheat_solver* failing = nullptr;
  const auto fail_on_last = [](double, std::size_t, const double*, double*, void*) {
    return is_last() ? 7 : 0;
  };
  fracheat_problem_set_stiffness_rows(problem, 36, 1, 0, 1, nullptr, nullptr, nullptr);
  fracheat_problem_set_linear_solve_rows(problem, 36, static_cast<std::int64_t>(own.first) + 1,
                                         own.size(), 1, fail_on_last, nullptr);
  EXPECT_EQ(fracheat_solver_create(problem, options, &failing), FRACHEAT_OK);
  std::vector<double> u(11 * own.size());
  EXPECT_EQ(fracheat_solver_solve(failing, u.size(), u.data()), FRACHEAT_SOLVE_FAILED);
  fracheat_solver_destroy(failing);

  EXPECT_EQ(create(host.stiffness.indices, false), FRACHEAT_OK);
  EXPECT_EQ(fracheat_solver_solve(solver, u.size(), u.data()), FRACHEAT_OK);
  const Host whole(system);
  const Solution alone = solve(MatrixProblem{.order = 0.5,
                                             .stiffness = whole.stiffness.view(),
                                             .mass = whole.mass.view(),
                                             .time = {.end = 0.1, .steps = 10},
                                             .initial = 1.0});
  for (std::size_t i = 0; i < own.size(); ++i)
    EXPECT_NEAR(u[10 * own.size() + i], alone(10, own.first + i), 1e-8);
  fracheat_solver_destroy(solver);
  fracheat_function_destroy(one);
  fracheat_options_destroy(options);
  fracheat_problem_destroy(problem);
}

}  // namespace
}  // namespace fracheat::test
