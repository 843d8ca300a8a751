#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <fracheat/report.hpp>

#include "engine/granularity.hpp"
#include "multigrid/waveform_stages.hpp"

namespace fracheat::detail {

/// The messages that fill the ghosts of waveform relaxation's fields. One holds the steps of a
/// cluster, at the places that one stage reads from one rank.
class GhostExchange {
 public:
  /// It refers to the plan and the stages, whose memory must be the host's if there are ghosts.
  GhostExchange(const Plan& plan, const WaveformStages& stages, const Granularity& granularity);

  /// These take a stage, and the leaves of one cluster.
  [[nodiscard]] Transfer transfer(std::size_t stage, Cluster leaves);
  void pack(std::size_t stage, Cluster leaves);
  void unpack(std::size_t stage, Cluster leaves);

  /// What this rank receives in an iteration over so many leaves.
  [[nodiscard]] Report::Traffic traffic(std::size_t leaves) const;

 private:
  struct Buffers {
    std::vector<std::byte> sent;
    std::vector<std::byte> received;
  };

  /// An operation has buffers, and a tag, for each of the clusters that can be in work at once.
  [[nodiscard]] std::size_t slot(std::size_t stage, Cluster leaves) const;
  [[nodiscard]] std::size_t bytes_of_leaf(std::size_t stage, const Halo::Route& route) const;
  /// Calls copy(in the field, in the buffer, bytes) for each place and leaf.
  template <class Copy>
  void for_each_line(std::size_t stage, Cluster leaves, std::span<const Halo::Route> routes,
                     std::byte* buffer, Copy copy) const;

  const Plan* plan_;
  const WaveformStages* stages_;
  Granularity granularity_;
  std::vector<Buffers> buffers_;
};

}  // namespace fracheat::detail
