#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include <fracheat/errors.hpp>
#include <fracheat/time.hpp>

#include "operators/time/time_mesh.hpp"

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
  result.tempering_.resize(result.terms_.size());
  return result;
}

Order Order::tempered(double rate) const { return tempered(std::vector(terms_.size(), rate)); }

Order Order::tempered(std::vector<double> rates) const {
  detail::require_order(*this);
  if (rates.size() != terms_.size()) {
    throw InvalidInput(
        "equation.tempering", "a list of " + std::to_string(rates.size()),
        "one rate, or one for each of the " + std::to_string(terms_.size()) + " orders");
  }
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (!(rates[i] >= 0 && std::isfinite(rates[i])))
      throw InvalidInput("equation.tempering", rates[i], "finite and 0 or more");
    if (terms_[i].order == 1) rates[i] = 0;
  }
  Order result = *this;
  result.tempering_ = std::move(rates);
  return result;
}

bool Order::is_tempered() const noexcept {
  return std::ranges::any_of(tempering_, [](double rate) { return rate > 0; });
}

}  // namespace fracheat
