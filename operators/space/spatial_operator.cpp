#include "operators/space/spatial_operator.hpp"

#include <algorithm>

namespace fracheat::detail {

void SpatialOperator::add_row(double row_sum, double mass) {
  resize(size() + 1);
  set_row(size() - 1, row_sum, mass);
}

void SpatialOperator::set_row(std::size_t i, double row_sum, double mass) {
  double sum = row_sum;
  for (const Sparse::Entry& coupling : couplings.row(i)) sum += coupling.value;
  row_sums[i] = row_sum;
  diagonal[i] = sum;
  masses[i] = mass;
}

void SpatialOperator::resize(std::size_t rows) {
  for (Buffer<double>* list : {&row_sums, &diagonal, &masses}) list->resize(rows);
}

SpatialOperator::Extremes SpatialOperator::diagonal_range(const ForRanges& for_ranges) const {
  const auto join = [](Extremes a, Extremes b) -> Extremes {
    return {std::min(a.least, b.least), std::max(a.largest, b.largest)};
  };
  const auto of = [&](Range some) {
    Extremes all;
    for (std::size_t i = some.first; i < some.end; ++i) {
      const double entry = diagonal[i] / divisor(i);
      all = join(all, {entry, entry});
    }
    return all;
  };
  return reduce(size(), for_ranges, Extremes{}, of, join);
}

}  // namespace fracheat::detail
