#include "support/checks.hpp"

#include <cmath>

#include <fracheat/errors.hpp>

#include "support/text.hpp"

namespace fracheat::detail {
namespace {

std::string describe(Shape shape) {
  return std::to_string(shape.rows) + " x " + std::to_string(shape.columns);
}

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
  if (static_cast<std::ptrdiff_t>(values.size()) < 0)
    require_count("the size of " + name, values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) throw InvalidInput(name, entry(values, i), "finite");
  }
}

void require_count(const std::string& name, std::size_t count) {
  if (const auto given = static_cast<std::ptrdiff_t>(count); given < 0)
    throw InvalidInput(name, std::to_string(given), "a count, and not negative");
}

void require_size(const std::string& name, std::size_t size, std::size_t expected) {
  if (size == expected) return;
  require_count("the size of " + name, size);
  throw InvalidInput(name, list_of(size), list_of(expected));
}

void require_range(const std::string& name, double value, double low, double high) {
  if (!(low <= value && value <= high)) {
    throw InvalidInput(name, value, "from " + to_text(low) + " to " + to_text(high));
  }
}

void require_fraction(const std::string& name, double value) {
  if (!(value > 0 && value < 1)) throw InvalidInput(name, value, "between 0 and 1");
}

void require_square(const std::string& name, Shape shape) {
  require_count("the number of rows of " + name, shape.rows);
  require_count("the number of columns of " + name, shape.columns);
  if (shape.rows != shape.columns || shape.rows == 0)
    throw InvalidInput(name, describe(shape), "square and not empty");
}

void require_like(const std::string& name, Shape shape, const std::string& other, Shape expected) {
  if (shape.rows != expected.rows || shape.columns != expected.columns)
    throw InvalidInput(name, describe(shape), describe(expected) + ", like " + other);
}

}  // namespace fracheat::detail
