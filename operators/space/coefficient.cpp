#include "operators/space/coefficient.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

namespace fracheat::detail {

Window Averaging::sources(Window wanted) const {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (weights[axis].rows() == 0) continue;
    std::vector<bool> is_source(weights[axis].columns());
    for (const std::size_t row : std::exchange(wanted.along[axis], {})) {
      for (const Sparse::Entry& entry : weights[axis].row(row)) is_source[entry.column] = true;
    }
    for (std::size_t i = 0; i < is_source.size(); ++i) {
      if (is_source[i]) wanted.along[axis].push_back(i);
    }
  }
  return wanted;
}

Coefficient::Coefficient(Buffer<double> values, Window window) : values_(std::move(values)) {
  if (values_.empty()) return;
  if (std::ranges::adjacent_find(values_, std::not_equal_to{}) == values_.end()) {
    values_ = Buffer<double>{values_.front()};
    return;
  }
  window_ = std::move(window);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::vector<std::size_t>& indices = window_.along[axis];
    positions_[axis].resize(indices.back() + 1);
    for (std::size_t i = 0; i < indices.size(); ++i) positions_[axis][indices[i]] = i;
  }
}

double Coefficient::least() const noexcept {
  return values_.empty() ? std::numeric_limits<double>::infinity() : std::ranges::min(values_);
}

double Coefficient::largest() const noexcept {
  return values_.empty() ? -std::numeric_limits<double>::infinity() : std::ranges::max(values_);
}

Coefficient Coefficient::averaged(const Averaging& averaging, const Window& wanted) const {
  Coefficient result;
  const Coefficient* latest = this;
  for (std::size_t axis = 0; axis < 3 && latest->values_.size() > 1; ++axis) {
    if (averaging.weights[axis].rows() == 0) continue;
    Window window = latest->window_;
    window.along[axis] = wanted.along[axis];
    Buffer<double> means;
    means.reserve(product(window.shape()));
    for_each_index(window,
                   [&](const Index& at) { means.push_back(latest->mean(at, axis, averaging)); });
    result = Coefficient(std::move(means), std::move(window));
    latest = &result;
  }
  if (latest == this) return *this;
  return result;
}

double Coefficient::mean(Index at, std::size_t axis, const Averaging& averaging) const {
  const bool is_harmonic = averaging.is_harmonic[axis];
  double sum = 0;
  double total = 0;
  double last = 0;
  bool are_equal = true;
  for (const auto [from, weight] : averaging.weights[axis].row(at[axis])) {
    at[axis] = from;
    const double value = (*this)[at];
    are_equal = are_equal && (total == 0 || value == last);
    last = value;
    sum += is_harmonic ? weight / value : weight * value;
    total += weight;
  }
  // A rank that sees only a constant skips the averaging, so the mean of equal values must be
  // exactly that value on every rank.
  if (are_equal) return last;
  return is_harmonic ? total / sum : sum / total;
}

}  // namespace fracheat::detail
