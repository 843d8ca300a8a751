#include <fracheat/mittag_leffler.hpp>

#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <random>

#include <fracheat/errors.hpp>

namespace fracheat {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double infinity = std::numeric_limits<double>::infinity();

auto close_to(double value) { return testing::DoubleNear(value, 1e-13 * std::abs(value)); }

TEST(MittagLeffler, MatchesValuesFromHighPrecisionArithmetic) {
  // The power series, or far out the asymptotic one, summed by mpmath with 40 digits or more.
  const struct {
    double alpha, beta, z, value;
  } table[] = {
      {0.5, 1, -28, 0.020136801964214277},
      {0.01, 1, -0.5, 0.6653888206397369},
      {0.01, 1, -3, 0.2489115705914663},
      {0.05, 1, 1.1, 16695.6137764808},
      {0.125, 1, -1, 0.48195208153504837},
      {0.4, 1, -1e-09, 0.9999999988729396},
      {0.4, 1, -2.5, 0.22872353036332393},
      {0.4, 1, 6, 4.951487013795165e+38},
      {0.4, 0.4, -1000000.0, 2.6860181471671583e-13},
      {0.4, 0, -0.001, -0.00044996635018143175},
      {0.7, 1.7, -12, 0.08085323597287922},
      {0.9, 1, -1e+200, 1.0511370061117777e-201},
      {0.999, 1, -25, 4.368077218875381e-05},
      {0.9999999999990905, 1, -40, 2.397353687585534e-14},
      {0.9999999990686774, 0.9999999990686774, -30, 1.2917524949683377e-12},
      {1.0001, 1, -20, -5.5933043092097725e-06},
      {0.95, 2, -7, 0.1439178198660186},
      {1.5, 1, -30, -0.014470224834105875},
      {1.5, -2.5, 8, 4658.647990047363},
      {1.99, 1, -5000, -0.5681459420605003},
      {2.5, 0.5, -900, -276.10118339441226},
      {7, 3, -1000000000000.0, -1.7997977310444074e+16},
      {50, 1, -1e+80, -3287949416633050.0},
      {0.6, 40, -9, 2.4617789267358287e-47},
      {0.8, 120, 70, 3.737516235320266e-187},
      {1, -20, 2, 15495973.775984611},
      {0.3, -15.5, -2, 897784156450.9825},
  };
  for (const auto& [alpha, beta, z, value] : table) {
    EXPECT_THAT(mittag_leffler(alpha, beta, z), close_to(value))
        << alpha << ' ' << beta << ' ' << z;
  }
}

TEST(MittagLeffler, OrderOneIsTheExponential) {
  for (const double z : {-700.0, -45.0, -3.0, -1e-3, 1e-12, 0.5, 30.0, 700.0}) {
    EXPECT_THAT(mittag_leffler(1, z), close_to(std::exp(z))) << z;
    EXPECT_THAT(mittag_leffler(1, 2, z), close_to(std::expm1(z) / z)) << z;
    EXPECT_THAT(mittag_leffler(1, 0, z), close_to(z * std::exp(z))) << z;
  }
}

TEST(MittagLeffler, OrderOneHalfIsTheScaledErrorFunction) {
  for (double z = -26; z <= 26; z += 0.125) {
    EXPECT_THAT(mittag_leffler(0.5, z), close_to(std::exp(z * z) * std::erfc(-z))) << z;
  }
}

TEST(MittagLeffler, OrdersTwoAndFourAreCircularAndHyperbolic) {
  for (double x = 0.0625; x < 300; x += 0.3125) {
    EXPECT_NEAR(mittag_leffler(2, -x * x), std::cos(x), 1e-13) << x;
    EXPECT_NEAR(x * mittag_leffler(2, 2, -x * x), std::sin(x), 1e-13) << x;
    EXPECT_THAT(mittag_leffler(2, x * x), close_to(std::cosh(x))) << x;
    EXPECT_THAT(mittag_leffler(4, x * x * x * x), close_to((std::cos(x) + std::cosh(x)) / 2)) << x;
  }
}

TEST(MittagLeffler, SatisfiesTheRecurrenceAndTheDuplicationFormula) {
  std::mt19937 random(1);
  const auto uniform = [&](int low, int high) {
    // Few enough bits that sums and squares are exact.
    return std::uniform_int_distribution(1024 * low + 11, 1024 * high)(random) / 1024.0;
  };
  for (int trial = 0; trial < 2000; ++trial) {
    const double alpha = uniform(0, 3);
    const double beta = trial % 2 == 0 ? 1 : uniform(-4, 6);
    const double z = static_cast<float>(std::pow(uniform(0, 60), alpha));
    SCOPED_TRACE(testing::Message() << alpha << ' ' << beta << ' ' << z);
    const double left = mittag_leffler(alpha, beta, -z);
    const double right = mittag_leffler(alpha, beta, z);
    const double shifted = z * mittag_leffler(alpha, alpha + beta, -z);
    if (beta > 0) {
      EXPECT_NEAR(left + shifted, 1 / std::tgamma(beta),
                  1e-13 * (std::abs(left) + std::abs(shifted)));
    }
    EXPECT_NEAR(2 * mittag_leffler(2 * alpha, beta, z * z), left + right,
                1e-13 * (std::abs(left) + std::abs(right)));
  }
}

TEST(MittagLeffler, ReachesBothEndsOfTheRealLine) {
  for (const double alpha : {0.01, 0.4, 0.99, 1.5}) {
    EXPECT_THAT(mittag_leffler(alpha, -1e300), close_to(1e-300 / std::tgamma(1 - alpha))) << alpha;
    EXPECT_EQ(mittag_leffler(alpha, -infinity), 0);
    EXPECT_EQ(mittag_leffler(alpha, 0), 1);
    EXPECT_EQ(mittag_leffler(alpha, std::pow(720, alpha)), infinity);
    EXPECT_EQ(mittag_leffler(alpha, 1e300), infinity);
    EXPECT_EQ(mittag_leffler(alpha, infinity), infinity);
  }
}

TEST(MittagLeffler, GivesANumberForExtremeArguments) {
  for (const double alpha : {1e-300, 0.01, 1.0, 2.0, 3.0, 120.0, 1e300}) {
    for (const double beta : {-1000.0, -170.5, 0.0, 1.0, 1000.0}) {
      for (const double z : {-1e308, -1e10, -1.0, -1e-300, 0.5, 1.0, 1e3, 1e308}) {
        EXPECT_FALSE(std::isnan(mittag_leffler(alpha, beta, z)))
            << alpha << ' ' << beta << ' ' << z;
      }
    }
  }
}

TEST(MittagLeffler, PassesOnNotANumber) {
  const double nan = std::numeric_limits<double>::quiet_NaN();
  EXPECT_TRUE(std::isnan(mittag_leffler(nan, 1, 1)));
  EXPECT_TRUE(std::isnan(mittag_leffler(1, nan, 1)));
  EXPECT_TRUE(std::isnan(mittag_leffler(1, 1, nan)));
}

TEST(MittagLeffler, RefusesBadParametersByName) {
  EXPECT_THAT([] { return mittag_leffler(0, 1); },
              ThrowsMessage<InvalidInput>(HasSubstr("alpha is 0, but must be positive")));
  EXPECT_THAT([] { return mittag_leffler(1, 2000, 1); },
              ThrowsMessage<InvalidInput>(HasSubstr("beta is 2000")));
}

}  // namespace
}  // namespace fracheat
