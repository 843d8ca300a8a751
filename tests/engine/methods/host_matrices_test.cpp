#include <gmock/gmock.h>
#include <oneapi/tbb/global_control.h>

#include <algorithm>

#include <fracheat/fracheat.hpp>

#include "tests/common/elements.hpp"
#include "tests/common/problems.hpp"
#include "tests/common/reference_solver.hpp"
#include "tests/common/reference_time.hpp"

// Matrices that are large enough for multigrid.

namespace fracheat::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

struct Csr {
  std::vector<int> starts{0};
  std::vector<int> indices;
  std::vector<double> values;

  explicit Csr(const Entries& entries) {
    for (const auto& row : entries) {
      for (const auto& [j, value] : row) {
        indices.push_back(j);
        values.push_back(value);
      }
      starts.push_back(static_cast<int>(indices.size()));
    }
  }
  [[nodiscard]] CsrMatrix view() const {
    return {starts.size() - 1, starts.size() - 1, starts, indices, values};
  }
};

/// Gaussian elimination with row exchanges, which skips what lies outside the band.
class BandedLu {
 public:
  BandedLu(const System& system, long double shift)
      : size_(system.size()), rows_(size_, std::vector<long double>(size_)), pivots_(size_) {
    for (std::size_t i = 0; i < size_; ++i) {
      for (const auto& [j, value] : system.mass[i]) rows_[i][j] += shift * value;
      for (const auto& [j, value] : system.stiffness[i]) {
        rows_[i][j] += value;
        band_ = std::max<std::size_t>(band_, std::abs(j - static_cast<int>(i)));
      }
    }
    for (std::size_t k = 0; k < size_; ++k) eliminate(k);
  }

  void solve(std::vector<long double>& x) const {
    for (std::size_t k = 0; k < size_; ++k) {
      std::swap(x[k], x[pivots_[k]]);
      for (std::size_t i = k + 1; i < end(k, 1); ++i) x[i] -= rows_[i][k] * x[k];
    }
    for (std::size_t k = size_; k-- > 0;) {
      for (std::size_t j = k + 1; j < end(k, 2); ++j) x[k] -= rows_[k][j] * x[j];
      x[k] /= rows_[k][k];
    }
  }

 private:
  [[nodiscard]] std::size_t end(std::size_t k, std::size_t bands) const {
    return std::min(size_, k + bands * band_ + 1);
  }

  void eliminate(std::size_t k) {
    std::size_t& pivot = pivots_[k] = k;
    for (std::size_t i = k; i < end(k, 1); ++i) {
      if (std::abs(rows_[i][k]) > std::abs(rows_[pivot][k])) pivot = i;
    }
    const std::size_t last = end(k, 2);
    for (std::size_t j = k; j < last; ++j) std::swap(rows_[k][j], rows_[pivot][j]);
    for (std::size_t i = k + 1; i < end(k, 1); ++i) {
      const long double factor = rows_[i][k] /= rows_[k][k];
      for (std::size_t j = k + 1; j < last && factor != 0; ++j) rows_[i][j] -= factor * rows_[k][j];
    }
  }

  std::size_t size_;
  Rows rows_;
  std::vector<std::size_t> pivots_;
  std::size_t band_ = 0;
};

double initial(Point p) { return rough(p); }
double load(Point p, double t) { return 0.01 * std::cos(t + p.x); }
double cubic(Point /*p*/, double t, double u) { return t * u - u * u * u / 2; }

struct Host {
  explicit Host(System given, std::size_t steps = 18)
      : system(std::move(given)), stiffness(system.stiffness), mass(system.mass) {
    problem.time.steps = steps;
  }

  /// The whole history sum and a direct solve. Picard's iteration takes any nonlinear source.
  [[nodiscard]] std::vector<long double> reference() const {
    const std::size_t n = system.size();
    const auto caputo = make_caputo(problem.order, problem.time);
    const Rows rows = dense_rows(caputo);
    const bool is_linear = !problem.nonlinear_source.value;
    std::vector<long double> u(rows.size() * n);
    for (std::size_t i = 0; i < n; ++i) u[i] = initial({static_cast<double>(i)});
    for (std::size_t m = 1; m < rows.size(); ++m) {
      const double t = caputo.mesh().time(m);
      const BandedLu factors(system, rows[m][m]);
      std::vector<long double> past(n);
      for (std::size_t k = 0; k < m * n; ++k) past[k % n] += rows[m][k / n] * u[k];
      for (int iteration = 0; iteration < (is_linear ? 1 : 15); ++iteration) {
        std::vector<long double> x(n);
        for (std::size_t i = 0; i < n; ++i) {
          x[i] = load({static_cast<double>(i)}, t);
          for (const auto& [j, value] : system.mass[i]) {
            const double rate = is_linear ? 0 : cubic({}, t, static_cast<double>(u[m * n + j]));
            x[i] += value * (rate - past[j]);
          }
        }
        factors.solve(x);
        std::ranges::copy(x, u.begin() + static_cast<std::ptrdiff_t>(m * n));
      }
    }
    return u;
  }

  System system;
  Csr stiffness;
  Csr mass;
  MatrixProblem problem{.order = 0.4,
                        .stiffness = stiffness.view(),
                        .mass = mass.view(),
                        .time = {.end = 1},
                        .initial = initial,
                        .source = load};
};

void expect_multigrid_to_match(const Host& host) {
  const auto reference = host.reference();
  for (const Method method : {Method::march, Method::wrmg}) {
    const Solution u = solve(host.problem, {.method = method});
    EXPECT_LT(distance_from_reference(u, reference), 1e-8);
    EXPECT_EQ(u.report().method, method);
    EXPECT_EQ(u.report().factorisations, 0);
    EXPECT_GT(u.report().levels.size(), 2U);
  }
}

TEST(HostMatrices, MatchADirectSolveOnTrianglesAndTetrahedraWithEitherMass) {
  for (const System& system : {linear_elements(2, 33), linear_elements(3, 11)}) {
    const std::size_t steps = system.size() > 1300 ? 4 : 35;
    expect_multigrid_to_match(Host(system, steps));
    expect_multigrid_to_match(Host(system.lumped(), steps));
  }
}

TEST(HostMatrices, NeedNotBeSymmetric) {
  Host host(linear_elements(2, 33, /*wind=*/30));
  host.problem.time.scheme = Scheme::l2;
  expect_multigrid_to_match(host);
}

TEST(HostMatrices, TakeANonlinearSourceAsARate) {
  const System system = linear_elements(2, 33);
  for (const System& own : {system, system.lumped()}) {
    Host host(own);
    host.problem.nonlinear_source.value = cubic;
    expect_multigrid_to_match(host);
  }
}

TEST(HostMatrices, TakeAStiffDecayWithAConsistentMass) {
  System system = linear_elements(2, 33);
  for (auto& row : system.stiffness) {
    for (auto& [j, value] : row) value *= 1e-4;
  }
  Host host(system, 12);
  const std::size_t n = system.size();
  const auto decay = [](Point, double, double u) { return -50 * u * u * u; };
  host.problem.order = 0.9;
  host.problem.initial = [](Point p) { return std::fmod(p.x, 33) < 15 && p.x < 500 ? 10 : 0; };
  host.problem.source = 0.0;
  host.problem.nonlinear_source.value = decay;
  const Rows rows = dense_rows(make_caputo(host.problem.order, host.problem.time));
  for (const Method method : {Method::march, Method::wrmg}) {
    const Solution solution = solve(host.problem, {.method = method});
    const auto u = solution.values();
    for (std::size_t m = 1; m < rows.size(); ++m) {
      for (std::size_t i = 0; i < n; ++i) {
        long double residual = 0;
        for (const auto& [j, value] : system.stiffness[i]) residual += value * u[m * n + j];
        for (const auto& [j, value] : system.mass[i]) {
          residual -= value * decay({}, 0, u[m * n + j]);
          for (std::size_t k = 0; k <= m; ++k) residual += value * rows[m][k] * u[k * n + j];
        }
        ASSERT_LT(std::abs(residual), 1e-7 * system.mass[i].at(i) * rows[m][m]) << "step " << m;
      }
    }
  }
}

/// A nearly flat tetrahedron stiffly ties one value to the plane through the other three.
TEST(HostMatrices, KeepMultigridWhereSomeElementsAreNearlyFlat) {
  constexpr int side = 11;
  System system = linear_elements(3, side).lumped();
  for (int first = 200; first < 1100; first += 97) {
    const std::array corners{first, first + 1, first + side + 1, first + side};
    for (int k = 0; k < 4; ++k) {
      for (int l = 0; l < 4; ++l)
        system.stiffness[corners[k]][corners[l]] += (k + l) % 2 == 0 ? 6 : -6;
    }
  }
  const Host host(system, 4);
  expect_multigrid_to_match(host);
  EXPECT_LE(solve(host.problem, {.method = Method::wrmg}).report().iterations, 40);
}

TEST(HostMatrices, TakeANonlinearSourceWithFactorsAndWithTheHostsSolve) {
  Host host(linear_elements(2, 7));
  host.problem.nonlinear_source.value = cubic;
  const auto reference = host.reference();
  const Solution u = solve(host.problem);
  EXPECT_GT(u.report().factorisations, 0);
  EXPECT_LT(distance_from_reference(u, reference), 1e-8);

  host.problem.solve = [&](double weight, std::span<const double> right, std::span<double> out) {
    std::vector<long double> x(right.begin(), right.end());
    BandedLu(host.system, weight).solve(x);
    std::ranges::copy(x, out.begin());
  };
  EXPECT_LT(distance_from_reference(solve(host.problem), reference), 1e-8);
}

TEST(HostMatrices, GiveTheSameBitsOnAnyNumberOfThreads) {
  const tbb::global_control permit(tbb::global_control::max_allowed_parallelism, 5);
  const Host host(linear_elements(2, 150), 5);
  for (const Method method : {Method::march, Method::wrmg}) {
    const Solution alone = solve(host.problem, {.method = method, .threads = 1});
    const Solution shared = solve(host.problem, {.method = method, .threads = 5});
    EXPECT_TRUE(std::ranges::equal(alone.values(), shared.values()));
  }
}

TEST(ConvergenceOnElements, OfWaveformRelaxationDoesNotSlowOnFinerMeshes) {
  for (const auto& [dimension, coarse, fine] : {std::array{2, 30, 120}, {3, 10, 25}}) {
    for (const bool is_lumped : {false, true}) {
      const auto cycles = [is_lumped, d = dimension](int inner) {
        const System system = linear_elements(d, inner);
        const Host host(is_lumped ? system.lumped() : system, 32);
        return solve(host.problem, {.method = Method::wrmg}).report().iterations;
      };
      const int on_fine = cycles(fine);
      EXPECT_LE(on_fine, 40);
      EXPECT_LE(on_fine, cycles(coarse) + 4);
    }
  }
}

void expect_factors_to_match(const System& system) {
  const Host host(system, 4);
  const Solution u = solve(host.problem);
  EXPECT_GT(u.report().factorisations, 0);
  EXPECT_LT(distance_from_reference(u, host.reference()), 1e-8);
  EXPECT_THAT([&] { (void)solve(host.problem, {.method = Method::wrmg}); },
              ThrowsMessage<InvalidInput>(HasSubstr("multigrid does not converge")));
}

TEST(HostMatrices, AreFactorisedWhereTheyHaveConstraints) {
  // Every seventh unknown becomes a multiplier that ties its two neighbours together.
  System system = linear_elements(2, 33).lumped();
  for (int i = 3; i + 1 < std::ssize(system.mass); i += 7) {
    for (const auto& [j, value] : std::exchange(system.stiffness[i], {}))
      system.stiffness[j].erase(i);
    system.mass[i].clear();
    system.stiffness[i][i - 1] = system.stiffness[i - 1][i] = 1;
    system.stiffness[i][i + 1] = system.stiffness[i + 1][i] = -1;
  }
  expect_factors_to_match(system);
}

TEST(HostMatrices, AreFactorisedWhereTheyAreIndefinite) {
  System system = linear_elements(2, 33);
  for (std::size_t i = 0; i < system.size(); ++i) {
    for (auto& [j, value] : system.stiffness[i]) value -= 300 * system.mass[i].at(j);
  }
  expect_factors_to_match(system);
}

TEST(HostMatrices, AreFactorisedWhereTheyAreOfFourthOrder) {
  const System membrane = linear_elements(2, 33).lumped();
  System plate{Entries(membrane.size()), membrane.mass};
  for (std::size_t i = 0; i < plate.size(); ++i) {
    for (const auto& [k, left] : membrane.stiffness[i]) {
      for (const auto& [j, right] : membrane.stiffness[k])
        plate.stiffness[i][j] += left * right / membrane.mass[k].at(k);
    }
  }
  expect_factors_to_match(plate);
}

TEST(HostMatrices, KrylovMatchesADirectSolveWithMultigridFactorsOrTheHostsSolve) {
  for (const System& system : {linear_elements(2, 34), linear_elements(2, 33).lumped(),
                               linear_elements(2, 9), linear_elements(3, 5)}) {
    Host host(system);
    const auto reference = host.reference();
    host.problem.source = as_products(host.problem.source);
    const Options options{.method = Method::krylov};
    EXPECT_LT(distance_from_reference(solve(host.problem, options), reference), 1e-8);
    if (system.size() > 1000) continue;
    host.problem.solve = [&](double shift, std::span<const double> right, std::span<double> u) {
      std::vector<long double> x(right.begin(), right.end());
      BandedLu(system, shift).solve(x);
      std::ranges::copy(x, u.begin());
    };
    EXPECT_LT(distance_from_reference(solve(host.problem, options), reference), 1e-8);
  }
}

TEST(HostMatrices, KrylovNeedsTheStiffnessBesideAHostsSolveAndNoExactOne) {
  for (const double order : {0.2, 1.0}) {
    Host host(linear_elements(2, 12), 60);
    host.problem.order = order;
    host.problem.time.end = 100;
    const auto reference = host.reference();
    host.problem.source = as_products(host.problem.source);
    host.problem.solve = [&](double shift, std::span<const double> right, std::span<double> u) {
      std::vector<long double> x(right.begin(), right.end());
      BandedLu(host.system, shift).solve(x);
      for (std::size_t i = 0; i < x.size(); ++i)
        u[i] = static_cast<double>(x[i]) * (1 + 1e-9 * std::sin(shift * static_cast<double>(i)));
    };
    const Options options{.method = Method::krylov};
    EXPECT_LT(distance_from_reference(solve(host.problem, options), reference), 1e-8);
    host.problem.stiffness = {host.system.size(), host.system.size()};
    EXPECT_THAT([&] { (void)solve(host.problem, options); },
                ThrowsMessage<InvalidInput>(HasSubstr("with its entries")));
  }
}

TEST(HostMatrices, AutomaticMarchesWhereOnlyAFewModesGrow) {
  for (const int inner : {12, 34}) {
    System system = linear_elements(2, inner).lumped();
    for (auto& row : system.stiffness) {
      for (auto& [j, value] : row) value *= 1e-4;
    }
    for (int i = 0; i < std::ssize(system.mass); ++i)
      system.stiffness[i][i] += (i == 40 ? -4 : 1) * system.mass[i][i];
    Host host(system, 200);
    host.problem.source = 0.0;
    const Report report = solve(host.problem).report();
    EXPECT_EQ(report.method, Method::march);
    EXPECT_THAT(report.notes, testing::Contains(HasSubstr("march took over")));
    EXPECT_THAT([&] { (void)solve(host.problem, {.method = Method::krylov}); },
                ThrowsMessage<NotConverged>(HasSubstr("may grow")));
  }
}

TEST(HostMatrices, KrylovLeavesUnsymmetricOnesAndConstraintsToTheMarch) {
  const auto expect_march = [](const System& system, const std::string& cause) {
    Host host(system, 100);
    host.problem.source = 0.0;
    EXPECT_EQ(solve(host.problem).report().method, Method::march);
    EXPECT_THAT([&] { (void)solve(host.problem, {.method = Method::krylov}); },
                ThrowsMessage<InvalidInput>(HasSubstr(cause)));
  };
  expect_march(linear_elements(2, 24, 5), "space.stiffness is not symmetric");
  System system = linear_elements(2, 24);
  system.mass[0][1] *= 2;
  expect_march(system, "space.mass is not symmetric");
  system = system.lumped();
  system.mass[3][3] = 0;
  expect_march(system, "not positive");
}

}  // namespace
}  // namespace fracheat::test
