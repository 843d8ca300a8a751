#include "engine/ghost_exchange.hpp"

#include <cstring>

#include <fracheat/errors.hpp>

#include "operators/range.hpp"

namespace fracheat::detail {

GhostExchange::GhostExchange(const Plan& plan, const WaveformStages& stages,
                             const Granularity& granularity)
    : plan_(&plan),
      stages_(&stages),
      granularity_(granularity),
      buffers_(plan.operations.size() * granularity.depth) {
  for (std::size_t stage = 0; stage < plan.stages.size(); ++stage) {
    const auto bytes = [&](const std::vector<Halo::Route>& routes) {
      std::size_t sum = 0;
      for (const Halo::Route& route : routes) sum += granularity.span * bytes_of_leaf(stage, route);
      return sum;
    };
    for (std::size_t leaf = 0; leaf < granularity.ring; leaf += granularity.span) {
      Buffers& buffers = buffers_[slot(stage, {leaf, leaf + 1})];
      buffers.sent.resize(bytes(plan.operation(stage).halo.sends));
      buffers.received.resize(bytes(plan.operation(stage).halo.receives));
    }
  }
}

std::size_t GhostExchange::slot(std::size_t stage, Cluster leaves) const {
  return plan_->stages[stage].operation * granularity_.depth +
         leaves.first / granularity_.span % granularity_.depth;
}

std::size_t GhostExchange::bytes_of_leaf(std::size_t stage, const Halo::Route& route) const {
  return route.places.size() * stages_->lines(plan_->stages[stage].in, 0).bytes;
}

Transfer GhostExchange::transfer(std::size_t stage, Cluster leaves) {
  const auto messages = [&](const std::vector<Halo::Route>& routes, std::span<std::byte> buffer) {
    std::vector<Transfer::Message> result;
    for (const Halo::Route& route : routes) {
      result.push_back({route.rank, buffer.first(leaves.size() * bytes_of_leaf(stage, route))});
      buffer = buffer.subspan(result.back().bytes.size());
    }
    return result;
  };
  const std::size_t own = slot(stage, leaves);
  if (own >= Transfer::most_tags) throw Error("the cycle has more stages than MPI has tags");
  const Halo& halo = plan_->operation(stage).halo;
  return {static_cast<int>(own), messages(halo.sends, buffers_[own].sent),
          messages(halo.receives, buffers_[own].received)};
}

template <class Copy>
void GhostExchange::for_each_line(std::size_t stage, Cluster leaves,
                                  std::span<const Halo::Route> routes, std::byte* buffer,
                                  Copy copy) const {
  for (const Halo::Route& route : routes) {
    for (std::size_t leaf = leaves.first; leaf < leaves.end; ++leaf) {
      const auto [first, bytes] = stages_->lines(plan_->stages[stage].in, leaf);
      for (const int place : route.places) {
        copy(first + place * bytes, buffer, bytes);
        buffer += bytes;
      }
    }
  }
}

void GhostExchange::pack(std::size_t stage, Cluster leaves) {
  for_each_line(
      stage, leaves, plan_->operation(stage).halo.sends, buffers_[slot(stage, leaves)].sent.data(),
      [](const void* line, void* buffer, std::size_t bytes) { std::memcpy(buffer, line, bytes); });
}

void GhostExchange::unpack(std::size_t stage, Cluster leaves) {
  for_each_line(
      stage, leaves, plan_->operation(stage).halo.receives,
      buffers_[slot(stage, leaves)].received.data(),
      [](void* line, const void* buffer, std::size_t bytes) { std::memcpy(line, buffer, bytes); });
}

Report::Traffic GhostExchange::traffic(std::size_t leaves) const {
  Report::Traffic sum;
  for (std::size_t stage = 0; stage < plan_->iteration().size(); ++stage) {
    for (const Halo::Route& route : plan_->operation(stage).halo.receives) {
      sum.messages += divide_up(leaves, granularity_.span);
      sum.bytes += leaves * bytes_of_leaf(stage, route);
    }
  }
  return sum;
}

}  // namespace fracheat::detail
