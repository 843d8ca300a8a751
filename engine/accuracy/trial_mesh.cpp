#include "engine/accuracy/trial_mesh.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace fracheat::detail {
namespace {

/// The distance into a step that leaves this share of its new steps behind. The step begins at
/// `offset` in its piece, and the count of steps grows as offset^power.
double distance_into(double offset, double step, double share, double power) {
  if (offset == 0) return step * std::pow(share, 1 / power);
  const double growth = std::expm1(power * std::log1p(step / offset));
  return offset * std::expm1(std::log1p(share * growth) / power);
}

}  // namespace

TrialMesh::TrialMesh(Interval span, std::span<const double> breaks,
                     std::span<const double> output_times, bool runs_to_end)
    : keeps_its_nodes_(output_times.empty()) {
  nodes_.push_back({{span.low, 0, true}, keeps_its_nodes_});
  const double end = keeps_its_nodes_ || runs_to_end || output_times.back() == span.low
                         ? span.high
                         : output_times.back();
  for (const double time : breaks) {
    // A break that misses an output time by rounding is meant to be there.
    const double slack = margin_at(time) / 2;
    const auto near = std::ranges::lower_bound(output_times, time - slack);
    const double meant = near != output_times.end() && *near <= time + slack ? *near : time;
    if (meant < end) nodes_.push_back({{meant, 0, true}, keeps_its_nodes_});
  }
  nodes_.push_back({{end, 0, true}, keeps_its_nodes_});

  std::vector<Node> all;
  auto next = output_times.begin();
  for (Node node : nodes_) {
    for (; next != output_times.end() && *next <= node.time; ++next) {
      if (*next == node.time) node.is_kept = true;
      if (*next < node.time) all.push_back({{*next}, true});
    }
    all.push_back(node);
  }
  nodes_ = std::move(all);
}

TrialMesh::TrialMesh(const TrialMesh& like, std::vector<Node> nodes)
    : nodes_(std::move(nodes)), keeps_its_nodes_(like.keeps_its_nodes_) {
  settle();
}

/// Rounds the nodes to plain numbers where the steps allow, and finds those that can be listed.
/// Just after a break, u can vary over more powers of ten than a list of times or any mesh can
/// hold.
void TrialMesh::settle() {
  double origin = time(0);
  std::size_t next_break = 0;
  for (std::size_t m = 0; m < steps(); ++m) {
    Node& node = nodes_[m];
    if (node.is_break) origin = node.time;
    while (next_break <= m || !nodes_[next_break].is_break) ++next_break;
    if (is_fixed(node)) continue;
    const bool is_apart = std::min(step(m), step(m + 1)) > 16 * margin_at(node.time);
    if (is_apart) node.remainder = 0;
    const double hidden = std::max(
        1e-40 * duration(), std::min(1e-9 * std::abs(origin), 1e-6 * (time(next_break) - origin)));
    node.is_kept = keeps_its_nodes_ && is_apart && node.time - origin >= hidden;
  }
}

TimeMesh TrialMesh::mesh() const {
  return TimeMesh(std::vector<TimeMesh::Node>(nodes_.begin(), nodes_.end()));
}

std::vector<double> TrialMesh::offsets() const {
  std::vector<double> result(nodes_.size());
  for (std::size_t m = 1, origin = 0; m < nodes_.size(); ++m) {
    result[m] = nodes_[m].since(nodes_[origin]);
    if (nodes_[m].is_break) origin = m;
  }
  return result;
}

std::vector<double> TrialMesh::output_times() const {
  std::vector<double> times;
  for (const Node& node : nodes_) {
    if (node.is_kept) times.push_back(node.time);
  }
  if (times.size() == nodes_.size()) times.clear();
  return times;
}

TrialMesh::Node TrialMesh::after(std::size_t m, double distance) const noexcept {
  return {TimeMesh::Node::at(nodes_[m].time, nodes_[m].remainder + distance)};
}

TrialMesh TrialMesh::keeping(bool all) const {
  TrialMesh result = *this;
  result.keeps_its_nodes_ = all;
  for (std::size_t m = 0; m < steps(); ++m) result.nodes_[m].is_kept = all;
  return result;
}

TrialMesh TrialMesh::keeping_too(const std::vector<bool>& marked) const {
  TrialMesh result = *this;
  result.keeps_its_nodes_ = true;
  for (std::size_t m = 1; m <= steps(); ++m) result.nodes_[m].is_kept = is_kept(m) || marked[m];
  return result;
}

TrialMesh TrialMesh::bisected() const {
  std::vector<Node> nodes{nodes_.front()};
  for (std::size_t m = 1; m <= steps(); ++m) {
    nodes.push_back(after(m - 1, step(m) / 2));
    nodes.push_back(nodes_[m]);
  }
  TrialMesh fine(*this, std::move(nodes));
  for (std::size_t m = 1; m <= steps(); ++m) {
    fine.nodes_[2 * m] = nodes_[m];
    // Only between two kept nodes does the comparison vouch for a third.
    if (!is_kept(m - 1) || !is_kept(m)) fine.nodes_[2 * m - 1].is_kept = false;
  }
  return fine;
}

TrialMesh TrialMesh::divided(std::span<const double> divisions, double grading) const {
  const std::vector<double> offset = offsets();
  // The new steps from the start of its piece to the end of each step.
  std::vector<double> total(divisions.begin(), divisions.end());
  for (std::size_t m = 2; m <= steps(); ++m) total[m] += nodes_[m - 1].is_break ? 0 : total[m - 1];
  const auto power_in = [&](std::size_t m) {
    // A first step that is far too long holds a singularity. Otherwise the second shows the trend.
    if (nodes_[m - 1].is_break && (nodes_[m].is_break || divisions[m] > 4)) return 1 / grading;
    if (nodes_[m - 1].is_break) ++m;
    const double power =
        std::log1p(divisions[m] / total[m - 1]) / std::log1p(step(m) / offset[m - 1]);
    return std::clamp(power, 1 / grading, 1.0);
  };

  std::vector<Node> nodes{nodes_.front()};
  for (std::size_t first = 1, last = 1; first <= steps(); first = ++last) {
    double sum = divisions[last];
    while (!is_fixed(nodes_[last])) sum += divisions[++last];
    const double count = std::max(1.0, std::ceil(sum - 0.05));
    std::size_t m = first;
    double behind = 0;
    for (double k = 1; k < count; ++k) {  // NOLINT(*-flp30-c, *FloatLoopCounter): whole numbers.
      const double wanted = sum * k / count;
      while (m < last && behind + divisions[m] < wanted) behind += divisions[m++];
      const double share = std::min((wanted - behind) / divisions[m], 1.0);
      const double begin = nodes_[m - 1].is_break ? 0 : offset[m - 1];
      const double distance = distance_into(begin, step(m), share, power_in(m));
      const Node node = after(m - 1, distance);
      const double shortest = std::max(1e-13 * (begin + distance), 1e-150 * duration());
      if (std::min(node.since(nodes.back()), nodes_[last].since(node)) > shortest)
        nodes.push_back(node);
    }
    nodes.push_back(nodes_[last]);
  }
  return {*this, std::move(nodes)};
}

TrialMesh TrialMesh::following(std::span<const double> corners) const {
  std::vector<Node> nodes{nodes_.front()};
  for (std::size_t m = 1; m <= steps(); ++m) {
    const auto first = std::ranges::upper_bound(corners, time(m - 1) + margin_at(time(m - 1)));
    const auto end = std::ranges::lower_bound(corners, time(m) - margin_at(time(m)));
    for (auto corner = first; corner < end && end - first > 1; ++corner) {
      if (*corner > nodes.back().time) nodes.push_back({{*corner}});
    }
    nodes.push_back(nodes_[m]);
  }
  return {*this, std::move(nodes)};
}

TrialMesh TrialMesh::smoothed() const {
  constexpr double most_growth = 1.9;
  const std::vector<double> offset = offsets();
  std::vector<Node> nodes{nodes_.front()};
  double before = 0;
  for (std::size_t m = 1; m <= steps(); ++m) {
    const bool is_steep = nodes_[m - 1].is_break || before > 0.4 * offset[m - 1];
    double done = 0;
    while (!is_steep && step(m) - done > most_growth * before) {
      before = std::min(most_growth * before, (step(m) - done) / 2);
      done += before;
      nodes.push_back(after(m - 1, done));
    }
    nodes.push_back(nodes_[m]);
    before = step(m) - done;
  }
  return {*this, std::move(nodes)};
}

void TrialMesh::agree(const Ranks& ranks) {
  if (ranks.rank() != 0) nodes_.clear();
  nodes_ = std::move(ranks.share(std::move(nodes_)).front());
}

}  // namespace fracheat::detail
