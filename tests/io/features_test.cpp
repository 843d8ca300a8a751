#include "io/problem/features.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

namespace fracheat::cli {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

SampledFormula on_unit_square(const std::string& text, const std::string& key = "equation.source") {
  Scope scope;
  scope.variables = "xytu";
  return {key, Formula(text, scope), {{{0, 1}, {0, 1}, {}, {0, 1000}}}};
}

std::vector<double> breaks_of(const std::string& text) {
  std::vector<double> breaks = find_breaks(on_unit_square(text));
  std::erase_if(breaks, [](double time) { return time < 1e-9 || time > 1000 - 1e-9; });
  breaks.erase(
      std::unique(breaks.begin(), breaks.end(), [](double a, double b) { return b - a < 1e-10; }),
      breaks.end());
  return breaks;
}

std::vector<std::string> notes_on(const std::string& text,
                                  const std::string& key = "equation.source") {
  return notes_on_grid({on_unit_square(text, key)}, Grid::uniform({0, 1}, {0, 1}, 50));
}

auto at(double time) { return DoubleNear(time, 1e-9); }

TEST(Breaks, AreFoundInAFormulaHoweverShortThePulse) {
  EXPECT_THAT(breaks_of("t >= 100 && t <= 105"), ElementsAre(100, 105));
  EXPECT_THAT(breaks_of("(abs(t - 17.3) < 1e-6) * u"),
              ElementsAre(at(17.299999), at(17.3), at(17.300001)));
  EXPECT_THAT(breaks_of("t * (t - 202) + 10200.99 < 0"), ElementsAre(at(100.9), at(101.1)));
  EXPECT_THAT(breaks_of("min(t, 3) * sin(x)"), ElementsAre(3));
  EXPECT_THAT(breaks_of("exp(-((t - 41.7) / 1e-5)^2 - ((x - 0.2) / 1e-3)^2)"),
              testing::Contains(DoubleNear(41.7, 1e-6)));
  EXPECT_EQ(breaks_of("mod(t, 0.5) < 1e-4").size(), 3999);
  EXPECT_EQ(breaks_of("sin(t) > 0.999999").size(), 2 * 159);
}

TEST(Breaks, AreNotFoundInSmoothData) {
  for (const char* text : {"t^0.4 + t^3", "sin(6 * t)", "exp(-((t - 500) / 50)^2)", "t > 1000 * x"})
    EXPECT_THAT(breaks_of(text), IsEmpty()) << text;
}

TEST(Breaks, OfASeriesAreItsKinksAndShortPeaks) {
  const Series corners{{0, 1, 2, 2.001, 3, 9}, {0, 1, 2, 7, 7, 7}};
  EXPECT_THAT(find_breaks(corners, {0, 9}, 1e-5), ElementsAre(2, 2.001));
  Series dense;
  for (int i = 0; i <= 400'000; ++i) {
    const double time = dense.times.emplace_back(i / 4e5);
    dense.values.push_back(std::sin(9 * time) + 0.05 * std::exp(-std::pow((time - 0.7) / 2e-4, 2)));
  }
  EXPECT_THAT(find_breaks(dense, {0, 1}, 1e-5), ElementsAre(DoubleNear(0.7, 1e-5)));
}

TEST(NotesOnTheGrid, NameALayerOrAPeakThatItMisses) {
  EXPECT_THAT(notes_on("abs(y - 0.311) < 1e-6 ? 1e-3 : 1", "equation.diffusivity"),
              ElementsAre(HasSubstr("y = 0.311 ")));
  EXPECT_THAT(notes_on("exp(-((x - 0.27)^2 + (y - 0.81)^2) / 1e-9)"),
              ElementsAre(HasSubstr("x = 0.27, y = 0.81 ")));
  for (const char* text : {"exp(-x / 1e-4)", "sin(100 * pi * x)^2", "cos(100 * pi * y)",
                           "abs(x + y - 0.7) < 1e-5", "abs(hypot(x - 0.5, y - 0.5) - 0.2) < 1e-4",
                           "x > 0.11 && x < 0.111 && y > 0.8 && y < 0.9 && t > 5 && t < 6",
                           "tanh((x - 0.51) / 1e-5) - tanh((x - 0.511) / 1e-5)"})
    EXPECT_EQ(notes_on(text).size(), 1) << text;
}

TEST(NotesOnTheGrid, NameAWallThatAMaskLosesButNotAnOutlineThatALineGrazes) {
  EXPECT_EQ(notes_on("abs(y - 0.311) > 1e-3", "space.active").size(), 1);
  EXPECT_THAT(notes_on("(x - 0.5)^2 + (y - 0.5)^2 < 0.2", "space.active"), IsEmpty());
}

TEST(NotesOnTheGrid, LeaveOutWhatItResolves) {
  for (const char* text :
       {"x < 0.5", "x > 0", "sqrt(x)", "log(x)", "x == 0.5", "abs(x - 0.5) < 0.01",
        "exp(-((x - 0.27) / 0.04)^2)", "sin(40 * x)^2", "1 + 1e-3 * (abs(x - 0.3) < 1e-5)"})
    EXPECT_THAT(notes_on(text), IsEmpty()) << text;
  for (const char* text : {"x < 0.5 ? 1 : x < 0.52 ? 1e-6 : 2", "x"})
    EXPECT_THAT(notes_on(text, "equation.diffusivity"), IsEmpty()) << text;
}

}  // namespace
}  // namespace fracheat::cli
