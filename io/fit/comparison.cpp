#include "io/fit/comparison.hpp"

#include <cmath>

namespace fracheat::cli {

Curves comparison_of(const Fit& fit) {
  Curves result;
  for (const FittedCurve& curve : fit.curves)
    result.names.insert(result.names.end(), {curve.data.name, curve.data.name + "_data"});
  result.values.resize(result.names.size());

  std::vector<std::size_t> taken(fit.curves.size());
  for (std::size_t m = 0; m < fit.times.size();) {
    const auto has_datum = [&](std::size_t c) {
      const std::vector<double>& times = fit.curves[c].data.times;
      return taken[c] < times.size() && times[taken[c]] == fit.times[m];
    };
    bool repeats = false;
    result.times.push_back(fit.times[m]);
    for (std::size_t c = 0; c < fit.curves.size(); ++c) {
      result.values[2 * c].push_back(fit.curves[c].model[m]);
      result.values[2 * c + 1].push_back(has_datum(c) ? fit.curves[c].data.values[taken[c]++]
                                                      : NAN);
      repeats = repeats || has_datum(c);
    }
    if (!repeats) ++m;
  }
  return result;
}

}  // namespace fracheat::cli
