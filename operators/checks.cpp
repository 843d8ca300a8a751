#include "operators/checks.hpp"

#include <cmath>

#include <fracheat/errors.hpp>

#include "operators/text.hpp"

namespace fracheat::detail {
namespace {

std::string describe(Shape shape) {
  return std::to_string(shape.rows) + " x " + std::to_string(shape.columns);
}

}  // namespace
namespace {

std::string entry(std::span<const double> values, std::size_t index) {
  return to_text(values[index]) + " at index " + std::to_string(index);
}

std::string list_of(std::size_t size) { return "a list of " + std::to_string(size); }

}  // namespace

void require_increasing(const std::string& name, std::span<const double> values,
                        std::size_t fewest) {
  if (values.size() < fewest) {
    throw InvalidInput(name, list_of(values.size()), list_of(fewest) + " or more");
  }
  require_finite(name, values);
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] <= values[i - 1]) {
      throw InvalidInput(name, entry(values, i) + " after " + to_text(values[i - 1]), "increasing");
    }
  }
}

void require_finite(const std::string& name, std::span<const double> values) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) throw InvalidInput(name, entry(values, i), "finite");
  }
}

void require_size(const std::string& name, std::size_t size, std::size_t expected) {
  if (size != expected) throw InvalidInput(name, list_of(size), list_of(expected));
}

void require_range(const std::string& name, double value, double low, double high) {
  if (!(low <= value && value <= high)) {
    throw InvalidInput(name, value, "from " + to_text(low) + " to " + to_text(high));
  }
}

void require_square(const std::string& name, Shape shape) {
  if (shape.rows != shape.columns || shape.rows == 0)
    throw InvalidInput(name, describe(shape), "square and not empty");
}

void require_like(const std::string& name, Shape shape, const std::string& other, Shape expected) {
  if (shape.rows != expected.rows || shape.columns != expected.columns)
    throw InvalidInput(name, describe(shape), describe(expected) + ", like " + other);
}

}  // namespace fracheat::detail
