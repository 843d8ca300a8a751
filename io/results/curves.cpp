#include "io/results/curves.hpp"

#include <fmt/format.h>

#include <cmath>
#include <iterator>

namespace fracheat::cli {

void write_curves(OutputFile& file, const Curves& curves) {
  std::string text = "t";
  for (const std::string& name : curves.names) text += ',' + name;
  for (std::size_t m = 0; m < curves.times.size(); ++m) {
    fmt::format_to(std::back_inserter(text), "\n{}", curves.times[m]);
    for (const std::vector<double>& curve : curves.values)
      text += std::isnan(curve[m]) ? "," : fmt::format(",{}", curve[m]);
    file.write_if_long(text);
  }
  file.write(text + '\n');
}

}  // namespace fracheat::cli
