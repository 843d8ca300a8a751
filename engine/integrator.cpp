#include "engine/integrator.hpp"

#include <algorithm>
#include <cmath>

#include <fracheat/errors.hpp>

#include "operators/text.hpp"

namespace fracheat::detail {

std::unique_ptr<FarField> Setting::far_field(std::size_t delay) const {
  if (options.compression == Compression::taylor) return taylor_blocks(caputo, options.rank, delay);
  // An error in the rate of growth adds up over as many as several hundred e-foldings.
  return nested_bases(caputo, can_grow ? 1e-3 * options.tolerance : options.tolerance, delay);
}

void Setting::announce(const Progress& progress) const {
  if (options.progress && !options.progress(progress)) throw Cancelled();
}

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

std::string rounding_note(double reached, double tolerance) {
  return "rounding sets a floor above the tolerance of " + to_brief_text(tolerance) +
         "; the iteration stopped there, at " + to_brief_text(reached);
}

}  // namespace fracheat::detail
