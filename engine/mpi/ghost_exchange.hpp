#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <fracheat/report.hpp>

#include "hmatrix/tree/cluster_tree.hpp"
#include "multigrid/cycle/stages.hpp"

namespace fracheat::detail {

/// The messages that fill the ghosts of a cycle's fields. One holds a slice or the steps of a
/// cluster, at the storage indices that one stage reads from one rank.
class GhostExchange {
 public:
  /// It refers to the plan and the stages, whose memory must be the host's if there are ghosts.
  /// `span` and `depth` are as in Granularity, and 1 for a slice.
  GhostExchange(const Plan& plan, const Stages& stages, std::size_t span, std::size_t depth);

  /// These take a stage, and the leaves of one cluster.
  [[nodiscard]] Exchange exchange(std::size_t stage, Cluster leaves);
  void pack(std::size_t stage, Cluster leaves);
  void unpack(std::size_t stage, Cluster leaves);

  /// The most that a rank receives in an iteration over so many leaves or slices. All ranks call
  /// it.
  [[nodiscard]] Report::Traffic traffic(std::size_t leaves, const Ranks& ranks) const;

 private:
  struct Buffers {
    std::vector<std::byte> sent;
    std::vector<std::byte> received;
  };

  /// An operation has buffers, and a tag, for each of the clusters that can be in work at once.
  [[nodiscard]] std::size_t slot(std::size_t stage, Cluster leaves) const;
  [[nodiscard]] std::size_t bytes_of_leaf(std::size_t stage, const Halo::Route& route) const;
  /// Calls copy(in the field, in the buffer, bytes) for each storage index and leaf.
  template <class Copy>
  void for_each_line(std::size_t stage, Cluster leaves, std::span<const Halo::Route> routes,
                     std::byte* buffer, Copy copy) const;

  const Plan* plan_;
  const Stages* stages_;
  std::size_t span_;
  std::size_t depth_;
  std::vector<Buffers> buffers_;
};

}  // namespace fracheat::detail
