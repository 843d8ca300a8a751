#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace fracheat {

/// The time derivative: a Caputo derivative of order delta in (0, 1], or a weighted sum of them.
class Order {
 public:
  /// weight * D^order.
  struct Term {
    double order = 0;
    double weight = 1;
  };

  /// No terms; a Solver refuses it.
  Order() = default;
  /// One derivative. Throws InvalidInput unless 0 < order <= 1.
  Order(double order);  // NOLINT(google-explicit-constructor)
  /// A sum. Throws InvalidInput unless each order is in (0, 1] and each weight is positive.
  static Order sum(std::vector<Term> terms);

  /// The same derivatives with a memory that fades at a rate: the Laplace symbol of each is
  /// (s + rate)^order - rate^order, acting on u - u_0. There is one rate for all terms, or one for
  /// each. Throws InvalidInput unless they are finite and 0 or more.
  [[nodiscard]] Order tempered(double rate) const;
  [[nodiscard]] Order tempered(std::vector<double> rates) const;

  [[nodiscard]] const std::vector<Term>& terms() const noexcept { return terms_; }
  /// The rate of each term. It is 0 for an order of 1, which has no memory to fade.
  [[nodiscard]] const std::vector<double>& tempering() const noexcept { return tempering_; }
  [[nodiscard]] bool is_tempered() const noexcept;

 private:
  std::vector<Term> terms_;
  std::vector<double> tempering_;
};

enum class Scheme {
  l1,  ///< Piecewise linear in time: order 2 - delta on the optimal mesh.
  l2,  ///< Piecewise quadratic: order 3 - delta.
};

/// The time mesh t_m = start + (end - start) (m / steps)^grading, or the accuracy to choose one
/// for; and the scheme on it.
struct Time {
  double start = 0;
  double end = 0;
  std::size_t steps = 0;
  /// At least 1, which is uniform. Unset: optimal for the scheme and the largest order.
  std::optional<double> grading{};
  /// Increasing times, the initial one first, in place of the four members above.
  std::vector<double> nodes{};
  /// Scheme::l2 reaches an accuracy in far fewer steps.
  Scheme scheme = Scheme::l1;
  /// In place of `steps` and `grading`: the error in time to reach at the kept times, over the
  /// largest magnitude of u at them.
  std::optional<double> accuracy{};
  /// Times at which the data jump, kink or have a short pulse, in any order. A chosen mesh has a
  /// node on each. A given one stays as it is, and is checked against them.
  std::vector<double> breaks{};
};

}  // namespace fracheat
