#include "io/formula/formula.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <thread>

#include "tests/io/folder.hpp"
#include "tests/io/sampled.hpp"

namespace fracheat::cli {
namespace {

using testing::HasSubstr;

Formula formula(const std::string& text) {
  Scope scope{"xyzt"};
  scope.constants["delta"] = 0.4;
  return {text, scope};
}

std::string cause(const std::string& text) {
  return refusal<BadFormula>([&] { formula(text); });
}

void expect_values(std::initializer_list<std::pair<const char*, double>> cases) {
  for (const auto& [text, value] : cases) {
    EXPECT_NEAR(formula(text)({2, 3, 5}, 4), value, 2e-14 * std::abs(value)) << text;
  }
}

TEST(Formula, KeepsTheTermsWithoutUAsProducts) {
  const Formula source("t * x - (u^2 * y - 3 * t * x) + sin(t) * u", {"xytu"});
  const SpaceTimeFunction linear = source.in_space_and_time();
  EXPECT_EQ(linear.products().size(), 1);
  EXPECT_FALSE(linear.rest());
  EXPECT_EQ(sampled(linear, {2, 3}, 5), 40);
  EXPECT_DOUBLE_EQ(source.in_solution().value({2, 3}, 5, 7), 7 * std::sin(5) - 147);
  EXPECT_FALSE(Formula("t * x", {"xytu"}).in_solution().value);
}

TEST(Formula, ReusesNothingFromAnotherFormulaPointOrTime) {
  const auto first = Formula("exp(t) * u * (x + y + z)", {"xyztu"}).in_solution().value;
  const auto second = Formula("(t + 2) * u * cos(x)", {"xyztu"}).in_solution().value;
  EXPECT_EQ(first({1, 2, 3}, 0, 1), 6);
  EXPECT_EQ(first({1, 2, 4}, 0, 1), 7);
  EXPECT_EQ(first({1, 3, 4}, 0, 1), 8);
  EXPECT_EQ(first({0, 3, 4}, 0, 2), 14);
  EXPECT_EQ(second({0, 3, 4}, 0, 2), 4);
  EXPECT_EQ(second({0, 3, 4}, 1, 2), 6);
}

TEST(Formula, FollowsThePrecedenceOfMathematics) {
  expect_values({{"-t^0.5", -2},
                 {"-2**2", -4},
                 {"2^3^2", 512},
                 {"2**3**2", 512},
                 {"2^-x", 0.25},
                 {"2^-1*4", 2},
                 {"2^-x^2", 1.0 / 16},
                 {"-(x)^2", -4},
                 {"(-x)^2", 4},
                 {"-abs(y)^2", -9},
                 {"t/x/x", 1},
                 {"t/-x*y", -6},
                 {"t/-x/x", -1},
                 {"z-y-x", 0},
                 {"x - -y", 5},
                 {"--x^+-2", 0.25},
                 {"+x*+y", 6},
                 {"1+x<y+1", 1},
                 {"1 || 0 && 0", 1},
                 {"x>1 ? y : z+1", 3},
                 {"x<1 ? 1 : y<4 ? 2 : 3", 2},
                 {"x>1 ? (y>4 ? 1 : 2) : 3", 2},
                 {"(x<1) == (y<1)", 1}});
}

TEST(Formula, AcceptsTheSpellingsThatPeopleUse) {
  expect_values({{"sqrt (t)", 2},
                 {"SQRT(t)", 2},
                 {"x\u00A0*\u00A0y", 6},
                 {"Gamma(z)", 24},
                 {"\tx\r\n + .5 + 1.", 3.5},
                 {"1E-3*x", 0.002},
                 {"2e1*e", 20 * std::numbers::e},
                 {"if(x > 1, y, z)", 3}});
  EXPECT_EQ(formula("pi")(), std::numbers::pi);
}

TEST(Formula, KnowsItsFunctions) {
  expect_values({{"gamma(0.5)^2", std::numbers::pi},
                 {"lgamma(z)", std::log(24)},
                 {"erf(x) + erfc(x)", 1},
                 {"ml(1, x)", std::exp(2)},
                 {"ml(1, 2, x)", std::expm1(2) / 2},
                 {"ml(0.5, -28)", 0.020136801964214277},
                 {"log(e^x) + ln(e)", 3},
                 {"log10(1000) * log2(t)", 6},
                 {"min(z, x, y)", 2},
                 {"max(x, z, y, t)", 5},
                 {"mod(-1, y)", 2},
                 {"atan2(x, 0)", std::numbers::pi / 2},
                 {"sign(-x) + floor(2.5) + ceil(2.5)", 4},
                 {"hypot(y, t)", 5},
                 {"pow(x, y)", 8}});
  EXPECT_TRUE(std::isnan(formula("max(sqrt(-x), 1)")({2})));
  EXPECT_TRUE(std::isnan(formula("min(1, sqrt(-x))")({2})));
}

TEST(Formula, RefusesWhatItWouldMisread) {
  EXPECT_THAT(cause("0,5*x"), HasSubstr("write decimals as 0.5"));
  EXPECT_THAT(cause("(0,5)*x"), HasSubstr("write decimals as 0.5"));
  EXPECT_THAT(cause("sin(0,5*x)"), HasSubstr("sin takes 1 argument, not 2"));
  EXPECT_THAT(cause("x=3"), HasSubstr("write =="));
  EXPECT_THAT(cause("0 < x <= 1"), HasSubstr("do not chain"));
  EXPECT_THAT(cause("_pi"), HasSubstr("the nearest is pi"));
  EXPECT_THAT(cause("2x"), HasSubstr("missing before \"x\""));
  EXPECT_THAT(cause("t + 2e"), HasSubstr("missing before \"e\""));
  EXPECT_THAT(cause("2 x"), HasSubstr("missing before \"x\""));
  EXPECT_THAT(cause("x(1 - x)"), HasSubstr("write * before the bracket"));
}

TEST(Formula, NamesTheCauseOfAnError) {
  EXPECT_THAT(cause(" "), HasSubstr("empty"));
  EXPECT_THAT(cause("sin(x"), HasSubstr("not closed"));
  EXPECT_THAT(cause("x +"), HasSubstr("ends where"));
  EXPECT_THAT(cause("x * / y"), HasSubstr("out of place"));
  EXPECT_THAT(cause("x ? 1"), HasSubstr("CONDITION ? VALUE : VALUE"));
  EXPECT_THAT(cause("sine(x)"), HasSubstr("the nearest is sin"));
  EXPECT_THAT(cause("detla"), HasSubstr("the nearest is delta"));
  EXPECT_THAT(cause("sin x"), HasSubstr("in brackets"));
  EXPECT_THAT(cause("ml(1)"), HasSubstr("2 or 3 arguments"));
  EXPECT_THAT(cause("ml(-1, 1)"), HasSubstr("is -1"));
  EXPECT_THAT(cause("2 × x"), HasSubstr("\"×\" at character 3"));
  EXPECT_THAT(cause("1e999*x"), HasSubstr("\"1e999\" is not a number"));
  EXPECT_THAT(cause("1/0"), HasSubstr("must be finite"));
  EXPECT_THAT(refusal<BadFormula>([] { Formula("x*y", {"xt"}); }),
              HasSubstr("no variable y; the formula may depend on x and t"));
}

TEST(Formula, WorksUpToItsLimitsAndRefusesBeyond) {
  std::string sum = "x";
  while (sum.size() + 4 <= max_formula_length) sum += "+x*t";
  const auto terms = static_cast<double>(std::ranges::count(sum, '+'));
  EXPECT_EQ(sampled(formula(sum).in_space_and_time(), {2}, 3), 2 + 6 * terms);
  EXPECT_THAT(cause(sum + "+x*t"), HasSubstr("too long"));

  const std::string nested =
      std::string(max_formula_nesting, '(') + "x" + std::string(max_formula_nesting, ')');
  EXPECT_EQ(formula(nested)({7}), 7);
  EXPECT_THAT(cause("(" + nested + ")"), HasSubstr("nested more than 100"));
}

TEST(Separation, FindsProductsHoweverTheyAreWritten) {
  const std::pair<const char*, std::size_t> cases[] = {
      {"2*(t^3+t^delta)*sin(x)*sin(y) + (gamma(delta+1) + gamma(4)/gamma(4-delta)*t^(3-delta))"
       "*sin(x)*sin(y)",
       1},
      {"sin(x)*sin(y)*2*t^3 + sin(y)*t^delta*2*sin(x) + gamma(1+delta)*sin(x)*sin(y)", 1},
      {"sin(x)*(t^3*sin(y) + sin(y)*t^delta)", 1},
      {"-(-sin(x)*t)/(1+t)/(2+y)", 1},
      {"ml(delta, -t^delta)*sin(x)", 1},
      {"(t*x)^3 / (t*y)**2", 1},
      {"t < 0.5 ? t*sin(x) : 0", 1},
      {"x < 0.5 ? t : 2*t*y", 2},
      {"(t*sin(x) - t^2*sin(2*x))*sin(y)/exp(t)", 2},
      {"t + x", 2},
      {"sin(x + y)", 1},
      {"sin(t)", 1},
      {"0", 0}};
  for (const auto& [text, products] : cases) {
    const SpaceTimeFunction split = formula(text).in_space_and_time();
    EXPECT_EQ(split.products().size(), products) << text;
    EXPECT_FALSE(split.rest()) << text;
    EXPECT_NEAR(sampled(split, {0.7, 0.2}, 0.3), formula(text)({0.7, 0.2}, 0.3), 1e-14) << text;
  }
}

TEST(Separation, LeavesARestWhereSplittingWouldLoseDigitsOrOverflow) {
  const auto value = [](const char* text, double x, double t) {
    return sampled(formula(text).in_space_and_time(), {x}, t);
  };
  EXPECT_EQ(value("(x - t)^2", 1e9 + 1, 1e9), 1);
  EXPECT_EQ(value("exp(x - t)", 800, 800), 1);
  EXPECT_EQ(value("(x*t)^400", 8, 0.125), 1);
  EXPECT_EQ(value("sqrt(x*t)", -1, -4), 2);
  EXPECT_EQ(value("x > 0 ? t/x : 0", 0, 1), 0);
  EXPECT_EQ(value("t > 0 ? x/t : x", 3, 0), 3);

  const SpaceTimeFunction mixed = formula("t*x - sin(x*t)").in_space_and_time();
  EXPECT_EQ(mixed.products().size(), 1);
  EXPECT_TRUE(mixed.rest());
}

/// A formula with its values at `places`, computed here, and the largest magnitude on the way.
struct Sample {
  std::string text;
  std::vector<double> values{};
  double scale = 1;
};

class RandomFormulas {
 public:
  RandomFormulas() {
    std::uniform_real_distribution<double> coordinate(-1, 1);
    for (double& time : times) time = coordinate(random_);
    for (Point& p : points) p = {coordinate(random_), coordinate(random_), coordinate(random_)};
  }

  Sample make(int depth) {
    if (depth == 0) return leaf();
    const Sample a = make(depth - 1);
    const Sample b = make(static_cast<int>(random_() % depth));
    const auto combine = [&](std::string text, auto rule) {
      Sample result{std::move(text), a.values, std::max(a.scale, b.scale)};
      for (std::size_t i = 0; i < a.values.size(); ++i) {
        result.values[i] = rule(a.values[i], b.values[i]);
        result.scale = std::max(result.scale, std::abs(result.values[i]));
      }
      return result;
    };
    const std::string p = "(" + a.text + ")";
    const std::string q = "(" + b.text + ")";
    switch (random_() % 10) {
      case 0:
        return combine(p + "+" + q, std::plus{});
      case 1:
        return combine(q + "-" + p, [](double u, double v) { return v - u; });
      case 2:
        return combine("-" + p, [](double u, double) { return -u; });
      case 3:
        return combine("sin" + p, [](double u, double) { return std::sin(u); });
      case 4:
        return combine(p + "^3", [](double u, double) { return u * u * u; });
      case 5:
        return combine(p + "/exp(cos" + q + ")",
                       [](double u, double v) { return u / std::exp(std::cos(v)); });
      case 6:
        return combine(q + ">0.123 ? " + p + " : " + q,
                       [](double u, double v) { return v > 0.123 ? u : v; });
      case 7:
        return combine(q + "*" + p, std::multiplies{});
      default:
        return combine(p + "*" + q, std::multiplies{});
    }
  }

  std::vector<double> times = std::vector<double>(3);
  /// More than are evaluated together, and no multiple of that.
  std::vector<Point> points = std::vector<Point>(131);

 private:
  Sample leaf() {
    const std::size_t choice = random_() % 6;
    Sample sample{std::array{"x", "y", "z", "t", "t", "1.5"}[choice]};
    for (const double t : times) {
      for (const Point& p : points)
        sample.values.push_back(std::array{p.x, p.y, p.z, t, t, 1.5}[choice]);
    }
    return sample;
  }

  std::mt19937 random_{20170623};
};

TEST(Separation, AgreesWithPlainEvaluationOnRandomFormulas) {
  RandomFormulas random;
  int separated = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const Sample sample = random.make(1 + trial % 5);
    const Formula whole = formula(sample.text);
    const SpaceTimeFunction split = whole.in_space_and_time();
    separated += split.rest() ? 0 : 1;
    const std::vector<double> values = sampled(split, random.times, random.points);
    const double tolerance = 1e-13 * sample.scale * sample.scale;
    ASSERT_NEAR(whole(random.points[0], random.times[0]), sample.values[0], tolerance);
    for (std::size_t i = 0; i < values.size(); ++i) {
      ASSERT_NEAR(values[i], sample.values[i], tolerance) << sample.text;
    }
  }
  // Both paths must be well tried.
  EXPECT_GT(separated, 500);
  EXPECT_LT(separated, 1700);
}

TEST(Separation, GivesTheSameBitsFromSeveralThreadsAtOnce) {
  const RandomFormulas random;
  const SpaceTimeFunction f = formula("t^2*cos(y) + sin(x*exp(t) + z^2)").in_space_and_time();
  const std::vector<double> alone = sampled(f, random.times, random.points);
  std::vector<std::jthread> threads;
  for (int thread = 0; thread < 4; ++thread) {
    threads.emplace_back([&] {
      for (int i = 0; i < 300; ++i) ASSERT_EQ(sampled(f, random.times, random.points), alone);
    });
  }
}

}  // namespace
}  // namespace fracheat::cli
