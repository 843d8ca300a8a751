#include "io/fit/comparison.hpp"

#include <fmt/core.h>

namespace fracheat::cli {

void write_comparison(OutputFile& file, const Fit& fit) {
  std::string text = "t";
  for (const FittedCurve& curve : fit.curves) text += fmt::format(",{0},{0}_data", curve.data.name);
  text += '\n';

  std::vector<std::size_t> written(fit.curves.size());
  for (std::size_t m = 0; m < fit.times.size();) {
    const auto has_datum = [&](std::size_t c) {
      const std::vector<double>& times = fit.curves[c].data.times;
      return written[c] < times.size() && times[written[c]] == fit.times[m];
    };
    bool repeats = false;
    text += fmt::format("{}", fit.times[m]);
    for (std::size_t c = 0; c < fit.curves.size(); ++c) {
      text += fmt::format(",{},", fit.curves[c].model[m]);
      if (has_datum(c)) text += fmt::format("{}", fit.curves[c].data.values[written[c]++]);
      repeats = repeats || has_datum(c);
    }
    text += '\n';
    file.write_if_long(text);
    if (!repeats) ++m;
  }
  file.write(text);
}

}  // namespace fracheat::cli
