#include "engine/krylov/products.hpp"

#include <utility>

#include "hmatrix/sweep/mode_lines.hpp"

namespace fracheat::detail {
namespace {

/// The ranks' sources may differ in their products, as where only one rank has a load. This gives
/// all the same time factors, in the same order. A rank's space factor is 0 where it lacks a
/// product.
std::vector<SampledProduct> with_common_times(std::vector<SampledProduct> own, std::size_t steps,
                                              std::size_t points, const Ranks& ranks) {
  if (!ranks.are_several()) return own;
  std::erase_if(own,
                [](const SampledProduct& product) { return largest_magnitude(product.time) == 0; });
  std::vector<SampledProduct> common;
  while (ranks.any(!own.empty())) {
    const bool leads = ranks.least(own.empty() ? ranks.size() : ranks.rank()) == ranks.rank();
    SampledProduct next{leads ? own.front().time : Buffer<double>(steps, 0.0),
                        Buffer<double>(points, 0.0)};
    ranks.add_up(next.time);
    std::erase_if(own, [&](const SampledProduct& product) {
      const std::optional<double> ratio = find_ratio(product.time, next.time);
      for (std::size_t i = 0; i < points && ratio; ++i) next.space[i] += *ratio * product.space[i];
      return ratio.has_value();
    });
    common.push_back(std::move(next));
  }
  return common;
}

}  // namespace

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
  auto own = job.forcing != nullptr ? job.forcing->products(layout) : std::vector<SampledProduct>();
  for (SampledProduct& product :
       with_common_times(std::move(own), matrix.steps, layout.size, ranks))
    add(std::move(product));
  return products;
}

}  // namespace fracheat::detail
