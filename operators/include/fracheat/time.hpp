#pragma once

/// @file
/// The time derivative and the time mesh.

#include <cstddef>
#include <optional>
#include <vector>

namespace fracheat {

/// The time derivative: a Caputo derivative of order delta in (0, 1], or a weighted sum of them.
class Order {
 public:
  /// One derivative in a sum: `weight * D^order`.
  struct Term {
    /// The order, in (0, 1].
    double order = 0;
    /// The positive factor.
    double weight = 1;
  };

  /// An order without terms, which a Solver refuses.
  Order() = default;
  /// One derivative. Throws InvalidInput unless 0 < order <= 1.
  Order(double order);  // NOLINT(google-explicit-constructor)
  /// A sum of derivatives. Throws InvalidInput unless each order is in (0, 1] and each weight is
  /// positive.
  static Order sum(std::vector<Term> terms);

  /// The same derivatives, with a memory that fades at this rate. The Laplace symbol of each
  /// becomes `(s + rate)^order - rate^order`, applied to `u - u_0`. Throws InvalidInput unless the
  /// rate is finite and 0 or more.
  [[nodiscard]] Order tempered(double rate) const;
  /// The same derivatives, tempered at one rate for all terms or at one for each.
  [[nodiscard]] Order tempered(std::vector<double> rates) const;

  /// The derivatives in the sum.
  [[nodiscard]] const std::vector<Term>& terms() const noexcept { return terms_; }
  /// The tempering rate of each term. It is 0 for an order of 1, which has no memory to fade.
  [[nodiscard]] const std::vector<double>& tempering() const noexcept { return tempering_; }
  /// Whether any term has a rate above 0.
  [[nodiscard]] bool is_tempered() const noexcept;

 private:
  std::vector<Term> terms_;
  std::vector<double> tempering_;
};

/// The discretisation of the time derivative.
enum class Scheme {
  l1,  ///< Piecewise linear in time: order 2 - delta on the optimal mesh.
  l2,  ///< Piecewise quadratic: order 3 - delta.
};

/// The time range, its mesh, and the scheme on it. Give one of `accuracy`, `steps` and `nodes`.
struct Time {
  /// The initial time.
  double start = 0;
  /// The final time.
  double end = 0;
  /// The number of steps of the mesh `t_m = start + (end - start) (m / steps)^grading`.
  std::size_t steps = 0;
  /// The exponent of that mesh. It is at least 1, which gives equal steps. If unset, it is optimal
  /// for the scheme and the largest order.
  std::optional<double> grading{};
  /// The times of the mesh, instead of `start`, `end`, `steps` and `grading`. They must increase,
  /// and the first is the initial time.
  std::vector<double> nodes{};
  /// The discretisation of the derivative. Scheme::l2 reaches an accuracy in far fewer steps.
  Scheme scheme = Scheme::l1;
  /// Lets fracheat choose the mesh, instead of `steps` and `grading`. This is the error in time to
  /// reach at the kept times, relative to the largest magnitude of u at those times.
  std::optional<double> accuracy{};
  /// Times at which the data jump, have a kink or have a short pulse, in any order. A chosen mesh
  /// gets a node on each. A given mesh is not changed, but is checked against them.
  std::vector<double> breaks{};
};

}  // namespace fracheat
