// A host that initialises and finalises Kokkos itself, and uses the adapters. Every other test
// program is a host that never touches Kokkos.

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include <fracheat/eigen.hpp>
#include <fracheat/fracheat.hpp>
#include <fracheat/kokkos.hpp>

namespace fracheat::test {
namespace {

template <class Data, class Layout = Kokkos::LayoutRight>
using HostView = Kokkos::View<Data, Layout, Kokkos::HostSpace>;

Problem plate() {
  return {.order = 0.5,
          .grid = Grid({Axis({0, 1}, 4), Axis({0, 1}, 6)}),
          .time = {.end = 1, .steps = 8},
          .initial = [](Point p) { return p.x + 3 * p.y; }};
}

TEST(KokkosHost, StillHasKokkosAfterItsSolversAreGone) {
  for (const Backend backend : {Backend::tbb, Backend::kokkos}) {
    EXPECT_GT(solve(plate(), {.method = Method::wrmg, .backend = backend})(8, 2, 3), 0);
    EXPECT_EQ(History(0.5, plate().time, std::vector{1.0}).steps(), 8U);
    ASSERT_TRUE(Kokkos::is_initialized());
  }
  const HostView<double*> own("own", 3);
  Kokkos::deep_copy(own, 2.0);
  EXPECT_EQ(own(2), 2);
}

TEST(Adapters, ViewsAndMapsAreIndexedLikeASolution) {
  const Solution expected = solve(plate());
  const HostView<double**> initial("initial", 5, 7);
  std::ranges::copy(expected.slice(0), initial.data());
  const HostView<double***> view("u", 9, 5, 7);
  Eigen::MatrixXd columns(35, 9);

  Solver solver(plate());
  solver.set_initial(as_input(initial));
  solver.solve_into(as_output(view));
  solver.solve_into(as_output(columns.transpose()));
  const double value = expected(3, 1, 4);
  EXPECT_EQ(view(3, 1, 4), value);
  EXPECT_EQ(columns(1 * 7 + 4, 3), value);
  EXPECT_EQ(as_view(expected)(3, 1 * 7 + 4), value);
  EXPECT_EQ(as_map(expected)(3, 1 * 7 + 4), value);
  EXPECT_EQ(as_input(initial).data(), initial.data());
  EXPECT_EQ(as_output(columns.col(2)).data(), &columns(0, 2));
}

template <class Values>
concept is_input = requires(Values&& values) {
  as_input(std::forward<Values>(values));
};
static_assert(is_input<Eigen::VectorXd&> && is_input<Eigen::Map<Eigen::VectorXd>>);
static_assert(!is_input<Eigen::VectorXd>);

TEST(Adapters, ValuesWithGapsOrInAnotherOrderAreRefused) {
  const HostView<double**> right("right", 4, 3);
  const HostView<double**, Kokkos::LayoutLeft> left("left", 4, 3);
  EXPECT_EQ(as_input(Kokkos::subview(right, 1, Kokkos::ALL)).size(), 3U);
  EXPECT_THROW((void)as_input(Kokkos::subview(right, Kokkos::ALL, 1)), InvalidInput);
  EXPECT_THROW((void)as_output(left), InvalidInput);

  Eigen::MatrixXd columns(4, 3);
  EXPECT_THROW((void)as_input(columns.row(1)), InvalidInput);
  EXPECT_THROW((void)as_output(columns), InvalidInput);
}

template <class Sparse>
void expect_the_same_entries() {
  Sparse matrix(2, 3);
  matrix.reserve(std::vector(matrix.outerSize(), 3));
  matrix.insert(1, 0) = 7;
  matrix.insert(0, 2) = 6;
  matrix.insert(0, 1) = 5;
  ASSERT_FALSE(matrix.isCompressed());
  const EigenCsr copy(matrix);
  const CsrMatrix csr = copy.view();
  EXPECT_EQ(csr.rows, 2U);
  EXPECT_EQ(csr.columns, 3U);
  EXPECT_TRUE(std::ranges::equal(csr.starts, std::vector{0, 2, 3}));
  EXPECT_TRUE(std::ranges::equal(csr.indices, std::vector{1, 2, 0}));
  EXPECT_TRUE(std::ranges::equal(csr.values, std::vector{5.0, 6.0, 7.0}));
}

TEST(Adapters, SparseMatricesOfEitherOrderKeepTheirEntries) {
  expect_the_same_entries<Eigen::SparseMatrix<double, Eigen::RowMajor>>();
  expect_the_same_entries<Eigen::SparseMatrix<double, Eigen::ColMajor, long>>();
}

}  // namespace
}  // namespace fracheat::test

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const Kokkos::ScopeGuard kokkos(argc, argv);
  return RUN_ALL_TESTS();
}
