#include "engine/mpi/ghost_exchange.hpp"

#include <cstring>

#include <fracheat/errors.hpp>

#include "support/range.hpp"

namespace fracheat::detail {

GhostExchange::GhostExchange(const Plan& plan, const Stages& stages, std::size_t span,
                             std::size_t depth)
    : plan_(&plan),
      stages_(&stages),
      span_(span),
      depth_(depth),
      buffers_(plan.operations.size() * depth) {
  for (std::size_t stage = 0; stage < plan.stages.size(); ++stage) {
    const auto bytes = [&](const std::vector<Halo::Route>& routes) {
      std::size_t sum = 0;
      for (const Halo::Route& route : routes) sum += span * bytes_of_leaf(stage, route);
      return sum;
    };
    for (std::size_t leaf = 0; leaf < span * depth; leaf += span) {
      Buffers& buffers = buffers_[slot(stage, {leaf, leaf + 1})];
      buffers.sent.resize(bytes(plan.operation(stage).halo.sends));
      buffers.received.resize(bytes(plan.operation(stage).halo.receives));
    }
  }
}

std::size_t GhostExchange::slot(std::size_t stage, Cluster leaves) const {
  return plan_->stages[stage].operation * depth_ + leaves.first / span_ % depth_;
}

std::size_t GhostExchange::bytes_of_leaf(std::size_t stage, const Halo::Route& route) const {
  return route.indices.size() * stages_->lines(plan_->stages[stage].in, 0).bytes;
}

Exchange GhostExchange::exchange(std::size_t stage, Cluster leaves) {
  const auto messages = [&](const std::vector<Halo::Route>& routes, std::span<std::byte> buffer) {
    std::vector<Exchange::Message> result;
    for (const Halo::Route& route : routes) {
      result.push_back({route.rank, buffer.first(leaves.size() * bytes_of_leaf(stage, route))});
      buffer = buffer.subspan(result.back().bytes.size());
    }
    return result;
  };
  const std::size_t own = slot(stage, leaves);
  if (own >= Exchange::most_tags) throw Error("the cycle has more stages than MPI has tags");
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
      for (const int index : route.indices) {
        copy(first + index * bytes, buffer, bytes);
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

Report::Traffic GhostExchange::traffic(std::size_t leaves, const Ranks& ranks) const {
  Report::Traffic sum;
  for (std::size_t stage = 0; stage < plan_->iteration().end; ++stage) {
    for (const Halo::Route& route : plan_->operation(stage).halo.receives) {
      sum.messages += divide_up(leaves, span_);
      sum.bytes += leaves * bytes_of_leaf(stage, route);
    }
  }
  return {ranks.largest(sum.messages), ranks.largest(sum.bytes)};
}

}  // namespace fracheat::detail
