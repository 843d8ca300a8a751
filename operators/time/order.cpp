#include <fracheat/time.hpp>

#include <cmath>
#include <utility>

#include <fracheat/errors.hpp>

namespace fracheat {

Order::Order(double order) : Order(sum({{order, 1}})) {}

Order Order::sum(std::vector<Term> terms) {
  if (terms.empty()) throw InvalidInput("equation.order", "an empty list", "one order or more");
  for (const auto [order, weight] : terms) {
    if (!(order > 0 && order <= 1)) throw InvalidInput("equation.order", order, "in (0, 1]");
    if (!(weight > 0 && std::isfinite(weight))) {
      throw InvalidInput("equation.weight", weight, "positive and finite");
    }
  }
  Order result;
  result.terms_ = std::move(terms);
  return result;
}

}  // namespace fracheat
