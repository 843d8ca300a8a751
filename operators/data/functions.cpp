#include <fracheat/functions.hpp>

#include <fracheat/errors.hpp>

#include "operators/data/steady.hpp"

namespace fracheat {

void detail::EmptyCallable::operator()(std::span<const double>, std::span<const Point>,
                                       std::span<double>) const {
  throw InvalidInput("a function of space and time", "empty", "a callable");
}

SpaceTimeFunction::SpaceTimeFunction(double constant) {
  if (constant != 0) products_.push_back({detail::Steady{constant}});
}

SpaceTimeFunction SpaceTimeFunction::sum(std::vector<Product> products, Batch rest) {
  for (const Product& product : products) {
    if (!product.time) throw InvalidInput("the time factor of a product", "empty", "a callable");
  }
  SpaceTimeFunction result;
  result.products_ = std::move(products);
  result.rest_ = std::move(rest);
  return result;
}

}  // namespace fracheat
