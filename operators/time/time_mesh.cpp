#include "operators/time/time_mesh.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fracheat/errors.hpp>

#include "support/checks.hpp"
#include "support/memory.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

// Together these keep every step, its reciprocal and their products with the data in range.
constexpr double shortest_share = 1e-200;
constexpr double shortest_duration = 1e-50;
constexpr double longest_duration = 1e50;

double optimal_grading(const Order& order, Scheme scheme) {
  const double largest = largest_order(order);
  return ((scheme == Scheme::l1 ? 2 : 3) - largest) / largest;
}

void check_nodes(const Time& time) {
  if (time.start != 0 || time.end != 0 || time.steps != 0 || time.grading) {
    throw InvalidInput("time.nodes", "given beside time.start, end, steps or grading",
                       "given in their place");
  }
  const std::vector<double>& nodes = time.nodes;
  require_increasing("time.nodes", nodes, 2);
  const double duration = nodes.back() - nodes.front();
  require_range("the span of time.nodes", duration, shortest_duration, longest_duration);
  for (std::size_t m = 1; m < nodes.size(); ++m) {
    if (nodes[m] - nodes[m - 1] < shortest_share * duration) {
      throw InvalidInput("time.nodes", "a list with a step of " + to_text(nodes[m] - nodes[m - 1]),
                         "a list whose steps are at least 1e-200 of its span");
    }
  }
}

void check_accuracy(const Time& time) {
  require_fraction("time.accuracy", time.accuracy.value_or(0));
  if (time.steps != 0 || time.grading || !time.nodes.empty()) {
    throw InvalidInput("time.accuracy", "given beside time.steps, grading or nodes",
                       "given in their place");
  }
}

}  // namespace

void require_order(const Order& order) {
  if (order.terms().empty()) throw InvalidInput("equation.order", "missing", "in (0, 1]");
}

double largest_order(const Order& order) {
  return std::ranges::max(order.terms(), {}, &Order::Term::order).order;
}

Interval span_of(const Time& time) {
  if (time.nodes.empty()) return {time.start, time.end};
  return {time.nodes.front(), time.nodes.back()};
}

double margin_at(double time) {
  return std::max(8 * std::numeric_limits<double>::epsilon() * std::abs(time), 1e-280);
}

TimeMesh::Node TimeMesh::Node::at(double origin, double offset) noexcept {
  const double sum = origin + offset;
  const double added = sum - origin;
  return {sum, (origin - (sum - added)) + (offset - added)};
}

std::size_t TimeMesh::count_steps(const Time& time) {
  if (const auto steps = check(time)) return *steps;
  throw InvalidInput("time.steps", "missing",
                     "given here, since only a solve can choose the steps for time.accuracy");
}

std::optional<std::size_t> TimeMesh::check(const Time& time) {
  require_finite("time.breaks", time.breaks);
  if (time.accuracy) check_accuracy(time);
  if (!time.nodes.empty()) {
    check_nodes(time);
    return time.nodes.size() - 1;
  }
  if (!std::isfinite(time.start)) throw InvalidInput("time.start", time.start, "finite");
  if (!(time.end > time.start && std::isfinite(time.end))) {
    throw InvalidInput("time.end", time.end, "finite and after time.start, " + to_text(time.start));
  }
  if (time.end - time.start < shortest_duration || time.end - time.start > longest_duration) {
    throw InvalidInput("time.end", time.end, "from 1e-50 to 1e50 after time.start");
  }
  if (time.accuracy) return std::nullopt;
  require_count("time.steps", time.steps);
  if (time.steps < 1) throw InvalidInput("time.steps", "0", "1 or more");
  if (time.grading && !(*time.grading >= 1 && std::isfinite(*time.grading))) {
    throw InvalidInput("time.grading", *time.grading, "finite and 1 or more");
  }
  return time.steps;
}

TimeMesh::TimeMesh(const Time& time, const Order& order, const ForRanges& for_ranges) {
  require_order(order);
  const auto steps = static_cast<double>(count_steps(time));
  if (!time.nodes.empty()) {
    offsets_.assign(time.nodes.begin(), time.nodes.end());
    end_ = offsets_.back();
    return;
  }
  require_memory(steps * sizeof(double));

  double grading = time.grading.value_or(optimal_grading(order, time.scheme));
  if (steps > 1 && std::pow(steps, -grading) < shortest_share) {
    const double cap = -std::log(shortest_share) / std::log(steps);
    note_ = "the grading " + to_brief_text(grading) + " is capped at " + to_brief_text(cap) +
            ", or the first step would underflow";
    grading = cap;
  }
  origin_ = time.start;
  end_ = time.end;
  offsets_ = tabulate(time.steps + 1, for_ranges, [&](std::size_t m) {
    return (time.end - time.start) * std::pow(static_cast<double>(m) / steps, grading);
  });
  if (time.start + offsets_[1] == time.start) {
    note_ =
        (note_ ? *note_ + "; and " : "") +
        "the first steps are shorter than the rounding of time.start: the solution is right, but "
        "the data, equation.exact and the listed times see time.start there";
  }
}

TimeMesh::TimeMesh(std::span<const Node> nodes) : end_(nodes.back().time) {
  double earliest = nodes.front().time;
  for (const Node& node : nodes) {
    offsets_.push_back(node.time);
    remainders_.push_back(node.remainder);
    are_breaks_.push_back(node.is_break ? 1 : 0);
    data_times_.push_back(std::max(node.time, earliest));
    if (node.is_break) earliest = node.time + margin_at(node.time);
  }
  double latest = end_;
  for (std::size_t m = steps(); m > 0; --m) {
    if (is_break(m)) latest = time(m) - margin_at(time(m));
    data_times_[m] = std::min(data_times_[m], latest);
  }
}

std::vector<double> TimeMesh::times() const {
  std::vector<double> result(steps() + 1);
  for (std::size_t m = 0; m < result.size(); ++m) result[m] = time(m);
  return result;
}

std::vector<double> TimeMesh::data_times() const {
  std::vector<double> result(steps());
  for (std::size_t m = 1; m <= steps(); ++m) result[m - 1] = data_time(m);
  return result;
}

std::size_t TimeMesh::step_at(double time) const noexcept {
  const auto found = std::lower_bound(offsets_.begin(), offsets_.end() - 1, time - origin_);
  return static_cast<std::size_t>(found - offsets_.begin());
}

TimeMesh TimeMesh::moved(std::span<const double> from, std::span<const double> to) const {
  if (std::ranges::equal(from, to)) return *this;
  std::vector<Node> nodes;
  for (std::size_t m = 0, piece = 0; m <= steps(); ++m) {
    while (piece + 1 < from.size() && since(m, from[piece + 1]) <= 0) ++piece;
    const double stretch =
        piece + 1 < from.size() ? (to[piece + 1] - to[piece]) / (from[piece + 1] - from[piece]) : 1;
    nodes.push_back(Node::at(to[piece], -since(m, from[piece]) * stretch));
    nodes.back().is_break = is_break(m);
  }
  return TimeMesh(nodes);
}

}  // namespace fracheat::detail
