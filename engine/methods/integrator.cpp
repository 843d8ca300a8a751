#include "engine/methods/integrator.hpp"

#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

namespace fracheat::detail {

std::unique_ptr<FarField> SolverContext::far_field(std::size_t delay) const {
  if (options.compression == Compression::taylor) return taylor_blocks(caputo, options.rank, delay);
  // An error in the rate of growth adds up over as many as several hundred e-foldings.
  return nested_bases(caputo, can_grow ? 1e-3 * options.tolerance : options.tolerance, delay);
}

HMatrix<double> SolverContext::hmatrix(std::size_t delay) const {
  const Phase weights = phase("weights and bases");
  return HMatrix<double>::build(*far_field(delay), 1, device, weights);
}

std::size_t SolverContext::run_tiles(TaskContext& context, std::string_view stage,
                                     std::size_t items, std::size_t grain,
                                     const std::function<void(Range, Queue)>& body) const {
  const std::size_t most = is_tiled() && context.threads > 1 ? 4 * context.threads : 1;
  const std::size_t count = std::min(divide_up(items, grain), most);
  TaskGraph graph = kernel_graph();
  for (std::size_t t = 0; t < count; ++t) {
    graph.add({stage, 0, t}, {}, {}, [&, t](TaskContext& task) {
      body({items * t / count, items * (t + 1) / count}, task.queue);
    });
  }
  if (count > 0) graph.run(context);
  return count;
}

void SolverContext::announce(const Progress& progress) const {
  if (options.progress && !options.progress(progress)) throw Cancelled();
}

double largest_magnitude(std::span<const double> values, const ForRanges& for_ranges) {
  const auto of = [&](Range some) {
    double largest = 0;
    for (auto i = some.first; i < some.end; ++i) largest = larger(largest, std::abs(values[i]));
    return largest;
  };
  return reduce(values.size(), for_ranges, 0.0, of, larger);
}

}  // namespace fracheat::detail
