#include <fracheat/mode_analysis.hpp>

#include <gmock/gmock.h>

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include <numbers>

#include <fracheat/errors.hpp>

#include "multigrid/analysis/two_grid_symbol.hpp"
#include "tests/common/reference_time.hpp"

namespace fracheat {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Interval zero_to_pi{0, std::numbers::pi};

Problem paper_problem(double order, std::size_t cells, std::size_t steps, std::size_t axes = 1) {
  return {.order = order,
          .grid = Grid(std::vector(axes, Axis(zero_to_pi, cells))),
          .time = {.end = 1, .steps = steps}};
}

MatrixXd identity(Index size) { return MatrixXd::Identity(size, size); }

MatrixXd kronecker(const MatrixXd& a, const MatrixXd& b) {
  return MatrixXd::NullaryExpr(a.rows() * b.rows(), a.cols() * b.cols(), [&](Index i, Index j) {
    return a(i / b.rows(), j / b.cols()) * b(i % b.rows(), j % b.cols());
  });
}

MatrixXd inverse(const MatrixXd& a) { return a.partialPivLu().inverse(); }
MatrixXd product(const MatrixXd& a, const MatrixXd& b) { return a * b; }

Eigen::VectorXd moduli_of_eigenvalues(const MatrixXd& a) {
  return Eigen::EigenSolver<MatrixXd>(a, false).eigenvalues().cwiseAbs();
}

/// The spatial operators of a two-grid cycle, on the points inside the box.
struct SpatialMatrices {
  MatrixXd fine = MatrixXd::Zero(1, 1);
  MatrixXd coarse = MatrixXd::Zero(1, 1);
  MatrixXd interpolation = identity(1);
  MatrixXd restriction = identity(1);
  /// Diagonal: -1 where the sum of a point's indices is odd, and 1 elsewhere.
  MatrixXd parity = identity(1);

  void add_axis(Index cells, double coupling, bool coarsened) {
    const auto extend = [](MatrixXd& sum, Index size, double weight) {
      const MatrixXd line = MatrixXd::NullaryExpr(size, size, [&](Index i, Index j) {
        return i == j ? 2 * weight : std::abs(i - j) == 1 ? -weight : 0;
      });
      sum = kronecker(sum, identity(size)) + kronecker(identity(sum.rows()), line);
    };
    const Index ratio = coarsened ? 2 : 1;
    const double scale = 1.0 / static_cast<double>(ratio);
    extend(fine, cells - 1, coupling);
    extend(coarse, cells / ratio - 1, coupling * scale * scale);
    const MatrixXd hats =
        MatrixXd::NullaryExpr(cells - 1, cells / ratio - 1, [&](Index i, Index j) {
          return std::max(0.0, 1 - scale * static_cast<double>(std::abs(i + 1 - ratio * (j + 1))));
        });
    interpolation = kronecker(interpolation, hats);
    restriction = kronecker(restriction, scale * hats.transpose());
    MatrixXd signs = identity(cells - 1);
    for (Index i = 0; i < cells - 1; i += 2) signs(i, i) = -1;
    parity = kronecker(parity, signs);
  }
};

/// The two-grid operator over all steps and points, assembled with no use of Fourier modes.
MatrixXd assemble_cycle(const Problem& problem, const AnalysisOptions& options,
                        const std::vector<bool>& coarsened) {
  SpatialMatrices space;
  for (std::size_t a = 0; a < coarsened.size(); ++a) {
    const Axis& axis = problem.grid.axes()[a];
    const double coupling =
        std::get<double>(problem.diffusivity.form()) / std::pow(axis.width(0), 2);
    space.add_axis(static_cast<Index>(axis.cells()), coupling, coarsened[a]);
  }
  const test::Rows rows = test::dense_rows(test::make_caputo(problem.order, problem.time));
  const auto steps = static_cast<Index>(rows.size() - 1);
  MatrixXd time = std::get<double>(problem.reaction.form()) * identity(steps);
  for (Index m = 0; m < steps; ++m) {
    for (Index j = 0; j <= m; ++j) time(m, j) += static_cast<double>(rows[m + 1][j + 1]);
  }
  const auto each_step = [&](const MatrixXd& a) { return kronecker(identity(steps), a); };
  const auto system = [&](const MatrixXd& a) -> MatrixXd {
    return kronecker(time, identity(a.rows())) + each_step(a);
  };

  const MatrixXd fine = system(space.fine);
  const MatrixXd one = identity(fine.rows());
  const MatrixXd jacobi = product(inverse(system(space.fine.diagonal().asDiagonal())), fine);
  const MatrixXd odd = (one - each_step(space.parity)) / 2;
  const MatrixXd sweep = product(one - product(one - odd, jacobi), one - product(odd, jacobi));
  const MatrixXd coarse_solve =
      product(inverse(system(space.coarse)), product(each_step(space.restriction), fine));
  MatrixXd cycle = one - product(each_step(space.interpolation), coarse_solve);
  for (int i = 0; i < options.pre; ++i) cycle = product(cycle, sweep);
  for (int i = 0; i < options.post; ++i) cycle = product(sweep, cycle);
  return cycle;
}

void expect_as_assembled(const Problem& problem, const AnalysisOptions& options,
                         const std::vector<bool>& coarsened) {
  const ModeAnalysis analysis = analyze(problem, options);
  ASSERT_EQ(analysis.coarsened, coarsened);
  const MatrixXd cycle = assemble_cycle(problem, options, coarsened);
  // Far from normal, the eigenvalues are sensitive to rounding. But the transpose is block upper
  // triangular, which the QR algorithm keeps exactly.
  EXPECT_NEAR(analysis.two_grid_factor, moduli_of_eigenvalues(cycle.transpose()).maxCoeff(), 1e-10);
  ASSERT_EQ(analysis.norms.size(), options.powers);
  MatrixXd power = cycle;
  for (const double norm : analysis.norms) {
    const double exact =
        std::sqrt(moduli_of_eigenvalues(product(power.transpose(), power)).maxCoeff());
    EXPECT_NEAR(norm, exact, 1e-5 * exact);
    power = product(cycle, power);
  }
}

TEST(ModeAnalysis, ReproducesTable2OfThePaper) {
  const struct {
    double order;
    std::array<double, 3> factors;
  } table[] = {{0.2, {0.118, 0.114, 0.114}},
               {0.4, {0.123, 0.122, 0.115}},
               {0.6, {0.106, 0.088, 0.067}},
               {0.8, {0.066, 0.043, 0.026}}};
  for (const auto& [order, factors] : table) {
    for (std::size_t i = 0; i < factors.size(); ++i) {
      const std::size_t size = 64 << i;
      EXPECT_NEAR(analyze(paper_problem(order, size, size)).two_grid_factor, factors[i], 0.003)
          << order << ' ' << size;
    }
  }
}

TEST(ModeAnalysis, AgreesWithTheAssembledCycleIn1D) {
  expect_as_assembled(paper_problem(0.4, 16, 8), {.powers = 3}, {true});
  expect_as_assembled(paper_problem(1, 6, 5), {.pre = 0, .post = 1, .powers = 2}, {true});
  expect_as_assembled({.order = Order::sum({{1, 0.1}, {0.5, 2.5}}),
                       .grid = Grid::uniform({-1, 4}, 20),
                       .time = {.nodes = {1, 1.1, 1.25, 1.3, 2, 2.5}, .scheme = Scheme::l2},
                       .diffusivity = 0.7,
                       .reaction = -0.5},
                      {.pre = 2, .post = 1, .powers = 2}, {true});
}

TEST(ModeAnalysis, AgreesWithTheAssembledCycleIn2D) {
  expect_as_assembled(paper_problem(0.4, 8, 3, 2), {.powers = 3}, {true, true});
  Problem problem = paper_problem(0.7, 2, 4);
  problem.grid = Grid({Axis({0, 1}, 8), Axis({0, 1}, 6)});
  problem.reaction = 3.0;
  expect_as_assembled(problem, {.pre = 1, .post = 1, .powers = 2}, {true, true});
}

TEST(ModeAnalysis, AgreesWithTheAssembledCycleUnderSemiCoarsening) {
  Problem problem = paper_problem(0.5, 2, 4);
  problem.grid = Grid({Axis({0, 1}, 8), Axis({0, 2}, 5)});
  expect_as_assembled(problem, {.powers = 2}, {true, false});
  problem.grid = Grid({Axis({0, 6}, 6), Axis({0, 4}, 8)});
  expect_as_assembled(problem, {.pre = 0, .post = 2, .powers = 2}, {false, true});
  problem.grid = Grid({Axis({0, 1}, 2), Axis({0, 9}, 12)});
  expect_as_assembled(problem, {.powers = 2}, {false, true});
}

TEST(ModeAnalysis, LongStepsGiveTheTextbookFactorsOfPoissonsEquation) {
  Problem problem = paper_problem(1, 1 << 20, 1, 2);
  problem.time.end = 1e30;
  const double smoothing[] = {0.250, 0.250, 0.322, 0.396};
  const double two_grid[] = {0.250, 0.074, 0.053, 0.041};
  for (int sweeps = 1; sweeps <= 4; ++sweeps) {
    const ModeAnalysis analysis = analyze(problem, {.pre = sweeps});
    EXPECT_NEAR(analysis.smoothing_factor, smoothing[sweeps - 1], 5e-4) << sweeps;
    EXPECT_NEAR(analysis.two_grid_factor, two_grid[sweeps - 1], 5e-4) << sweeps;
  }
  // In 1D the cycle is cyclic reduction, a direct solver.
  problem.grid = Grid::uniform(zero_to_pi, 1 << 20);
  EXPECT_NEAR(analyze(problem).smoothing_factor, 0.125, 1e-6);
  EXPECT_NEAR(analyze(problem).two_grid_factor, 0, 1e-14);
}

TEST(ModeAnalysis, FindsTheWorstOfAllModesAndSteps) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 12; ++trial) {
    const std::size_t cells = trial % 2 == 0 ? 2000 : 96;
    std::vector axes{Axis({0, test::uniform(random, 1, 30)}, cells)};
    if (trial % 2 == 1) axes.emplace_back(Interval{0, test::uniform(random, 1, 30)}, cells);
    const Problem problem{.order = test::uniform(random, 0.1, 1),
                          .grid = Grid(axes),
                          .time = test::random_time(random, 100)};
    const int sweeps = 1 + trial % 3;
    const ModeAnalysis analysis = analyze(problem, {.pre = sweeps});

    detail::ModelGrid grid;
    for (std::size_t a = 0; a < axes.size(); ++a) {
      grid[a] = {cells, std::pow(axes[a].width(0), -2), analysis.coarsened[a]};
    }
    const detail::Caputo caputo = test::make_caputo(problem.order, problem.time);
    double worst = 0;
    for (std::size_t m = 1; m <= caputo.steps(); ++m) {
      const double diagonal = caputo.diagonal(m);
      for (std::size_t i = 1; i <= grid[0].cells / 2; ++i) {
        for (std::size_t j = 1; j <= grid[1].cells / 2; ++j) {
          const detail::TwoGridSymbol symbol(grid, {i, j});
          worst = std::max(worst, symbol.radius(symbol.coarse_correction, sweeps, diagonal));
        }
      }
    }
    // A ridge has many summits of nearly equal height, and the search may end on any of them.
    EXPECT_NEAR(analysis.two_grid_factor, worst, 1e-6) << trial;
  }
}

TEST(ModeAnalysis, OneUnknownIsSolvedByOneSweep) {
  for (const std::size_t axes : {1, 2}) {
    const ModeAnalysis analysis = analyze(paper_problem(0.4, 2, 16, axes), {.powers = 1});
    EXPECT_NEAR(analysis.two_grid_factor, 0, 1e-14);
    EXPECT_THAT(analysis.norms, ElementsAre(testing::DoubleNear(0, 1e-14)));
  }
}

TEST(ModeAnalysis, NamesTheAssumptionThatFails) {
  const auto expect_refused = [](void (*change)(Problem&), const std::string& message,
                                 const AnalysisOptions& options = {}) {
    Problem problem = paper_problem(0.4, 8, 8, 2);
    change(problem);
    EXPECT_THAT([&] { return analyze(problem, options); },
                ThrowsMessage<InvalidInput>(HasSubstr(message)));
  };
  expect_refused([](Problem& p) { p = paper_problem(0.4, 8, 8, 3); },
                 "space is 3, but must be 1 or 2");
  expect_refused([](Problem& p) { p = paper_problem(0.4, 9, 8); }, "9 along x, but must be even");
  expect_refused(
      [](Problem& p) {
        p.grid = Grid({Axis(std::vector{0.0, 1.0, 3.0})});
      },
      "space.x is a list of nodes");
  expect_refused([](Problem& p) { p.diffusivity = [](Point q) { return 1 + q.x; }; },
                 "equation.diffusivity is a function of position");
  expect_refused([](Problem& p) { p.diffusivity = 0.0; }, "diffusivity is 0, but must be positive");
  expect_refused([](Problem& p) { p.reaction = -100.0; }, "reaction is -100, but must be at least");
  expect_refused([](Problem& p) { p.boundary.y_max = Condition::neumann(0.0); },
                 "boundary.y_max is Neumann, but must be Dirichlet");
  expect_refused([](Problem&) {}, "solver.post is 0, but must be 1 or more", {.pre = 0});
  expect_refused([](Problem& p) { p.time.steps = 100001; }, "steps is 100001, but must be at most",
                 {.powers = 2});
}

}  // namespace
}  // namespace fracheat
