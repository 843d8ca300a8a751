#pragma once

#include <cstddef>
#include <span>
#include <string>

// Checks of input. Each throws InvalidInput under the name that it is given.

namespace fracheat::detail {

void require_increasing(const std::string& name, std::span<const double> values,
                        std::size_t fewest);
void require_finite(const std::string& name, std::span<const double> values);
/// Refuses a negative number that has wrapped around on its way into a size_t.
void require_count(const std::string& name, std::size_t count);
void require_size(const std::string& name, std::size_t size, std::size_t expected);
void require_range(const std::string& name, double value, double low, double high);
/// For a relative tolerance or accuracy: above 0 and below 1.
void require_fraction(const std::string& name, double value);

struct Shape {
  std::size_t rows;
  std::size_t columns;
};
void require_square(const std::string& name, Shape shape);
void require_like(const std::string& name, Shape shape, const std::string& other, Shape expected);

}  // namespace fracheat::detail
