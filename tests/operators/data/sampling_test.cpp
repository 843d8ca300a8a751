#include "operators/data/sampling.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fracheat/errors.hpp>

namespace fracheat::detail {
namespace {

using ::testing::ElementsAre;

SpaceFunction squares(std::size_t size, std::vector<std::size_t>& asked) {
  return SpaceFunction::on_demand(
      {size, [&](std::span<const std::size_t> indices, std::span<double> values) {
         asked.assign(indices.begin(), indices.end());
         for (std::size_t k = 0; k < indices.size(); ++k)
           values[k] = static_cast<double>(indices[k] * indices[k]);
       }});
}

TEST(ListOnDemand, IsAskedOnlyForTheChosenSitesOfTheWholeOrOfThePart) {
  const Sites sites =
      with_part(numbered(100), {{Range{0, 1}, Range{0, 1}, Range{40, 50}}}, {1, 1, 100});
  const std::vector<std::size_t> chosen{42, 47};
  std::vector<std::size_t> asked;
  EXPECT_THAT(sample("f", squares(100, asked), sites, chosen, serially), ElementsAre(1764, 2209));
  EXPECT_EQ(asked, chosen);
  EXPECT_THAT(sample("f", squares(10, asked), sites, chosen, serially), ElementsAre(4, 49));
  EXPECT_THROW((void)sample("f", squares(11, asked), sites, chosen, serially), InvalidInput);
  EXPECT_THROW((void)SpaceFunction::on_demand({100, {}}), InvalidInput);
}

}  // namespace
}  // namespace fracheat::detail
