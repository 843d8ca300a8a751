#include <fracheat/functions.hpp>

#include <fracheat/errors.hpp>

#include "operators/data/steady.hpp"

namespace fracheat {

void detail::EmptyCallable::operator()(std::span<const double>, std::span<const Point>,
                                       std::span<double>) const {
  throw InvalidInput("a function of space and time", "empty", "a callable");
}

SpaceFunction SpaceFunction::on_demand(OnDemand list) {
  if (!list.fetch) throw InvalidInput("the fetch of a list on demand", "empty", "a callable");
  SpaceFunction result{std::span<const double>()};
  result.on_demand_ = std::make_shared<const OnDemand>(std::move(list));
  return result;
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
