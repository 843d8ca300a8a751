#include "engine/solved_mesh.hpp"

#include <algorithm>

#include <fracheat/errors.hpp>

#include "support/text.hpp"

namespace fracheat::detail {

std::vector<double> anchors_of(const Time& time) {
  const auto [start, end] = span_of(time);
  std::vector<double> breaks = time.breaks;
  std::ranges::sort(breaks);
  std::vector anchors{start};
  for (const double at : breaks) {
    if (at > anchors.back() + 4 * margin_at(at) && at < end - 4 * margin_at(at))
      anchors.push_back(at);
  }
  anchors.push_back(end);
  return anchors;
}

TimeMesh reused_mesh(const Options& options, const Time& time) {
  std::vector<double> from = options.mesh->anchors;
  std::vector<double> to = anchors_of(time);
  if (from.size() != to.size()) {
    from = {from.front(), from.back()};
    to = {to.front(), to.back()};
  }
  TimeMesh mesh = options.mesh->steps.moved(from, to);
  const double end = mesh.time(mesh.steps());
  for (const std::vector<double>* wanted : {&options.output_times, &options.curve_times}) {
    if (!wanted->empty() && wanted->back() > end + 1e-9 * (end - to.front()))
      throw InvalidInput("the earlier mesh", "over at t = " + to_text(end),
                         "one that reaches " + to_text(wanted->back()));
  }
  return mesh;
}

}  // namespace fracheat::detail
