#include "engine/accuracy/trial_mesh.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

namespace fracheat::test {
namespace {

using detail::TrialMesh;
using testing::ElementsAre;

TrialMesh in_parts(const TrialMesh& mesh, double parts, double grading) {
  return mesh.divided(std::vector(mesh.steps() + 1, parts), grading);
}

TEST(TrialMesh, KeepsItsBreaksAndOutputTimesAndEndsAtTheLastOfThose) {
  const TrialMesh bare({0, 9}, std::vector{0.1 + 0.2, 2.0, 8.0}, std::vector{0.3, 1.0, 5.0});
  EXPECT_THAT(bare.mesh().times(), ElementsAre(0, 0.3, 1, 2, 5));
  EXPECT_TRUE(bare.mesh().is_break(1) && !bare.mesh().is_break(2));
  const TrialMesh fine = in_parts(bare, 7.3, 3).smoothed().bisected();
  EXPECT_THAT(fine.output_times(), ElementsAre(0.3, 1, 5));
  EXPECT_EQ(in_parts(fine, 1e-3, 1).mesh().times(), bare.mesh().times());
}

TEST(TrialMesh, GradesAPieceFarBelowTheRoundingOfItsBreak) {
  const TrialMesh trial = in_parts(TrialMesh({0, 101}, std::vector{100.0}, {}), 10, 20);
  const detail::TimeMesh mesh = trial.mesh();
  for (std::size_t k = 1; k <= 10; ++k) {
    const double expected = std::pow(static_cast<double>(k) / 10, 20);
    EXPECT_NEAR(mesh.between(10, 10 + k), expected,
                1e-12 * expected + (expected > 1e-12 ? 2e-14 : 0));
    EXPECT_GT(mesh.data_time(10 + k), 100);
  }
  EXPECT_LT(mesh.data_time(10), 100);
  const std::vector<double> listed = trial.output_times();
  EXPECT_LT(listed.size(), 21);
  EXPECT_EQ(std::ranges::adjacent_find(listed, std::greater_equal()), listed.end());
}

TEST(TrialMesh, SmoothsEveryLeapInTheSteps) {
  const TrialMesh mesh =
      in_parts(TrialMesh({0, 1}, {}, std::vector{0.5, 0.5001, 1.0}), 4, 1).smoothed();
  for (std::size_t m = 3; m <= mesh.steps(); ++m) EXPECT_LE(mesh.step(m), 2 * mesh.step(m - 1));
  EXPECT_LT(mesh.steps(), 30);
}

}  // namespace
}  // namespace fracheat::test
