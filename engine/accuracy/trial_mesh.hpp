#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "operators/time/time_mesh.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// A time mesh that is still being shaped. It always has a node on each break and output time, and
/// ends at the last time that is kept. The steps from one break to the next form a *piece*.
class TrialMesh {
 public:
  /// With no other nodes. Both lists increase. With no output times, the nodes themselves are kept.
  /// For curves, it `runs_to_end` all the same.
  TrialMesh(Interval span, std::span<const double> breaks, std::span<const double> output_times,
            bool runs_to_end = false);

  [[nodiscard]] std::size_t steps() const noexcept { return nodes_.size() - 1; }
  [[nodiscard]] TimeMesh mesh() const;
  [[nodiscard]] double time(std::size_t m) const noexcept { return nodes_[m].time; }
  [[nodiscard]] double step(std::size_t m) const noexcept { return nodes_[m].since(nodes_[m - 1]); }
  [[nodiscard]] double duration() const noexcept { return nodes_.back().since(nodes_.front()); }
  /// For each step, the time from the start of its piece to its end.
  [[nodiscard]] std::vector<double> offsets() const;

  [[nodiscard]] bool is_break(std::size_t m) const noexcept { return nodes_[m].is_break; }
  [[nodiscard]] bool keeps_its_nodes() const noexcept { return keeps_its_nodes_; }
  [[nodiscard]] bool is_kept(std::size_t m) const noexcept { return nodes_[m].is_kept; }
  /// As Options::output_times.
  [[nodiscard]] std::vector<double> output_times() const;

  /// The same steps, of which all or only the last are kept. It is for estimates, and not for
  /// solves.
  [[nodiscard]] TrialMesh keeping(bool all) const;
  /// The same for an estimate at the marked nodes, besides those that are kept.
  [[nodiscard]] TrialMesh keeping_too(const std::vector<bool>& marked) const;
  /// With each step halved.
  [[nodiscard]] TrialMesh bisected() const;
  /// With about divisions[m] steps in place of step m, where that may be less than one. At the
  /// start of a piece they may be graded with an exponent up to `grading`.
  [[nodiscard]] TrialMesh divided(std::span<const double> divisions, double grading) const;
  /// With a node on each of these increasing times, in the steps that span two of them or more.
  [[nodiscard]] TrialMesh following(std::span<const double> corners) const;
  /// With no step twice as long as the one before, where L2 would lose an order, except in the
  /// steep grading at the start of a piece.
  [[nodiscard]] TrialMesh smoothed() const;
  /// Takes the first rank's nodes, in case the processors round differently.
  void agree(const Ranks& ranks);

 private:
  struct Node : TimeMesh::Node {
    bool is_kept = false;
  };

  TrialMesh(const TrialMesh& like, std::vector<Node> nodes);
  [[nodiscard]] bool is_fixed(const Node& node) const noexcept {
    return node.is_break || (node.is_kept && !keeps_its_nodes_);
  }
  /// A node that lies so far after node m.
  [[nodiscard]] Node after(std::size_t m, double distance) const noexcept;
  void settle();

  std::vector<Node> nodes_;
  bool keeps_its_nodes_;
};

}  // namespace fracheat::detail
