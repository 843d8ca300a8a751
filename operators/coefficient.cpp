#include "operators/coefficient.hpp"

#include <algorithm>
#include <functional>

namespace fracheat::detail {

Coefficient::Coefficient(std::vector<double> values, const Index& shape)
    : values_(std::move(values)), shape_(shape) {
  if (std::ranges::adjacent_find(values_, std::not_equal_to{}) == values_.end()) {
    *this = Coefficient(values_.front());
  }
}

Coefficient Coefficient::mean(std::size_t axis, const Sparse& weights) const {
  if (is_constant()) return *this;
  Index shape = shape_;
  shape[axis] = weights.rows();
  std::vector<double> means;
  means.reserve(shape[0] * shape[1] * shape[2]);
  for_each_index(shape, [&](Index at) {
    double sum = 0;
    double total = 0;
    for (const auto [from, weight] : weights.row(at[axis])) {
      at[axis] = from;
      sum += weight * (*this)[at];
      total += weight;
    }
    means.push_back(sum / total);
  });
  return {std::move(means), shape};
}

Coefficient Coefficient::reciprocal() const {
  Coefficient result = *this;
  for (double& value : result.values_) value = 1 / value;
  return result;
}

}  // namespace fracheat::detail
