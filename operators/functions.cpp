#include <fracheat/functions.hpp>

#include <fracheat/errors.hpp>

namespace fracheat {

SpaceTimeFunction::SpaceTimeFunction(double constant) {
  if (constant != 0) products_.push_back({[constant](double) { return constant; }});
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
