#pragma once

#include <algorithm>
#include <vector>

#include "engine/krylov/point_operator.hpp"
#include "engine/methods/integrator.hpp"
#include "hmatrix/sweep/hmatrix.hpp"

namespace fracheat::detail {

/// The right side of (R + A) u = F over the steps from 1 on, where the initial value is a product
/// too. None is zero, each space factor has a largest magnitude of 1, and time factors are in whole
/// leaves. The layout must have the points in their order. All ranks call it.
std::vector<SampledProduct> data_as_products(const Job& job, const PointOperator& spatial,
                                             const Layout& layout, const HMatrix<double>& matrix,
                                             const Ranks& ranks);

/// The largest basis that is worth having for so many products.
constexpr std::size_t most_vectors(std::size_t products) {
  return std::min<std::size_t>(60 + 50 * products, 400);
}

}  // namespace fracheat::detail
