// A host that starts MPI without threads, leaves Kokkos to fracheat, and solves again after MPI has
// ended.

#include <gmock/gmock.h>
#include <Kokkos_Core.hpp>

#include <thread>

#include "tests/common/problems.hpp"
#include "tests/mpi/world.hpp"

namespace fracheat::test {
namespace {

TEST(PlainInit, GetsOneThreadAndKokkosEndsBeforeMpi) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SINGLE, &provided);
  const Example example = relaxation(0.5, 600, 40);
  const Options options = everywhere({.threads = 4});
  const Solution u = solve(example.problem, options);
  if (provided == MPI_THREAD_SINGLE) {
    EXPECT_EQ(u.report().threads, 1);
    EXPECT_THAT(u.report().notes, testing::Contains(testing::HasSubstr("MPI_THREAD_FUNNELED")));
    std::jthread([&] { EXPECT_THROW((void)solve(example.problem, options), InvalidInput); });
  }
  const double error = max_error(u, example.exact);

  EXPECT_TRUE(Kokkos::is_initialized());
  MPI_Finalize();
  EXPECT_FALSE(Kokkos::is_initialized());
  for (const Backend backend : {Backend::tbb, Backend::kokkos})
    EXPECT_NEAR(example.error({.backend = backend}), error, 1e-8);
}

}  // namespace
}  // namespace fracheat::test
