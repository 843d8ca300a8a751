#include "io/formula/operations.hpp"

#include <cmath>
#include <concepts>

#include <fracheat/mittag_leffler.hpp>

namespace fracheat::cli {
namespace {

/// The operation that applies the lambda F, which has no captures, along rows.
template <class F>
constexpr Operation lift(std::string_view name, F /*function*/) {
  constexpr std::size_t arity = std::invocable<F, double>           ? 1
                                : std::invocable<F, double, double> ? 2
                                                                    : 3;
  return {name, arity, [](const Operation::Rows& operands, double* results, std::size_t count) {
            const auto [a, b, c] = operands;
            for (std::size_t i = 0; i < count; ++i) {
              if constexpr (arity == 1) results[i] = F{}(a[i]);
              if constexpr (arity == 2) results[i] = F{}(a[i], b[i]);
              if constexpr (arity == 3) results[i] = F{}(a[i], b[i], c[i]);
            }
          }};
}

constexpr double truth(bool holds) { return holds ? 1 : 0; }

/// std::lgamma writes the sign to a global variable, which threads would race for.
double log_gamma(double a) {
  int sign = 0;
  return lgamma_r(a, &sign);
}

constexpr std::array all_operations{
    lift("+", [](double a, double b) { return a + b; }),
    lift("-", [](double a, double b) { return a - b; }),
    lift("*", [](double a, double b) { return a * b; }),
    lift("/", [](double a, double b) { return a / b; }),
    lift("-", [](double a) { return -a; }),
    lift("<", [](double a, double b) { return truth(a < b); }),
    lift(">", [](double a, double b) { return truth(a > b); }),
    lift("<=", [](double a, double b) { return truth(a <= b); }),
    lift(">=", [](double a, double b) { return truth(a >= b); }),
    lift("==", [](double a, double b) { return truth(a == b); }),
    lift("!=", [](double a, double b) { return truth(a != b); }),
    lift("&&", [](double a, double b) { return truth(a != 0 && b != 0); }),
    lift("||", [](double a, double b) { return truth(a != 0 || b != 0); }),
    lift("if", [](double condition, double a, double b) { return condition != 0 ? a : b; }),
    lift("sin", [](double a) { return std::sin(a); }),
    lift("cos", [](double a) { return std::cos(a); }),
    lift("tan", [](double a) { return std::tan(a); }),
    lift("asin", [](double a) { return std::asin(a); }),
    lift("acos", [](double a) { return std::acos(a); }),
    lift("atan", [](double a) { return std::atan(a); }),
    lift("atan2", [](double a, double b) { return std::atan2(a, b); }),
    lift("sinh", [](double a) { return std::sinh(a); }),
    lift("cosh", [](double a) { return std::cosh(a); }),
    lift("tanh", [](double a) { return std::tanh(a); }),
    lift("asinh", [](double a) { return std::asinh(a); }),
    lift("acosh", [](double a) { return std::acosh(a); }),
    lift("atanh", [](double a) { return std::atanh(a); }),
    lift("exp", [](double a) { return std::exp(a); }),
    lift("expm1", [](double a) { return std::expm1(a); }),
    lift("log", [](double a) { return std::log(a); }),
    lift("ln", [](double a) { return std::log(a); }),
    lift("log1p", [](double a) { return std::log1p(a); }),
    lift("log2", [](double a) { return std::log2(a); }),
    lift("log10", [](double a) { return std::log10(a); }),
    lift("pow", [](double a, double b) { return std::pow(a, b); }),
    lift("sqrt", [](double a) { return std::sqrt(a); }),
    lift("cbrt", [](double a) { return std::cbrt(a); }),
    lift("hypot", [](double a, double b) { return std::hypot(a, b); }),
    lift("abs", [](double a) { return std::abs(a); }),
    lift("sign", [](double a) { return std::isnan(a) ? a : truth(a > 0) - truth(a < 0); }),
    lift("floor", [](double a) { return std::floor(a); }),
    lift("ceil", [](double a) { return std::ceil(a); }),
    lift("round", [](double a) { return std::round(a); }),
    lift("mod", [](double a, double b) { return a - b * std::floor(a / b); }),
    // Unlike std::fmin and std::fmax, these do not hide a NaN.
    lift("min", [](double a, double b) { return a < b || std::isnan(a) ? a : b; }),
    lift("max", [](double a, double b) { return a > b || std::isnan(a) ? a : b; }),
    lift("gamma", [](double a) { return std::tgamma(a); }),
    lift("lgamma", [](double a) { return log_gamma(a); }),
    lift("erf", [](double a) { return std::erf(a); }),
    lift("erfc", [](double a) { return std::erfc(a); }),
    lift("ml", [](double alpha, double z) { return mittag_leffler(alpha, z); }),
    lift("ml", [](double alpha, double beta, double z) { return mittag_leffler(alpha, beta, z); }),
};

}  // namespace

std::span<const Operation> operations() { return all_operations; }

const Operation* find_operation(std::string_view name, std::size_t arity) {
  for (const Operation& operation : all_operations) {
    if (operation.name == name && operation.arity == arity) return &operation;
  }
  return nullptr;
}

}  // namespace fracheat::cli
