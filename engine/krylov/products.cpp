#include "engine/krylov/products.hpp"

#include <utility>

#include "hmatrix/sweep/mode_lines.hpp"

namespace fracheat::detail {

std::vector<SampledProduct> data_as_products(const Job& job, const PointOperator& spatial,
                                             const Layout& layout, const HMatrix<double>& matrix,
                                             const Ranks& ranks) {
  const Phase phase(job.context, "sampling");
  const std::size_t length = matrix.leaves.size() * leaf_size;
  std::vector<SampledProduct> products;
  const auto add = [&](SampledProduct product) {
    const double size = ranks.largest(largest_magnitude(product.space, phase));
    if (size == 0 || largest_magnitude(product.time, phase) == 0) return;
    phase.loop(layout.size, light_grain, [&](Range some) {
      for (std::size_t i = some.first; i < some.end; ++i) product.space[i] /= size;
    });
    for (double& factor : product.time) factor *= size;
    product.time.resize(length, 0.0);
    products.push_back(std::move(product));
  };
  if (job.windows.magnitude() > 0) {
    Buffer<double> time(length);
    find_initial_forcing(matrix, time, job.context.queue);
    const SpatialOperator& rows = spatial.rows();
    const Buffer<double> values = spatial.halo().extended(
        tabulate(rows.size(), phase, [&](std::size_t point) { return job.initial[point]; }));
    const auto initial = [&](std::size_t point) { return values[point]; };
    add({std::move(time), layout.arrange(0.0, phase, [&](std::size_t point) {
           return rows.mass_times(point, initial) / rows.masses[point];
         })});
  }
  if (job.forcing == nullptr) return products;
  for (SampledProduct& product : job.forcing->products(layout)) add(std::move(product));
  return products;
}

}  // namespace fracheat::detail
