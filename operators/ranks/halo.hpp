#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "operators/ranks/numbering.hpp"
#include "operators/space/sparse.hpp"

namespace fracheat::detail {

/// The messages that give ghosts the values of their owners. All ranks make and use one together.
struct Halo {
  /// The values of one message, in its order.
  struct Route {
    int rank;
    std::vector<int> indices;
  };

  Ranks ranks;
  std::size_t extent = 0;
  std::vector<Route> sends;
  std::vector<Route> receives;

  Halo() = default;
  /// For all the ghosts so far; for those that a matrix reads; or for those that pass a test.
  explicit Halo(const Numbering& points);
  Halo(const Numbering& points, const Sparse& reader);
  Halo(const Numbering& points, const std::function<bool(int)>& is_read);

  /// Calls set(ghost, value) for each ghost, with the value get(point) of its owner.
  template <class Get, class Set>
  void exchange(Get get, Set set) const {
    if (!ranks.are_several()) return;
    std::vector<std::vector<decltype(get(0))>> buffers;
    buffers.reserve(sends.size() + receives.size());
    Exchange messages;
    for (const auto& [rank, points] : receives)
      messages.receives.push_back(
          {rank, std::as_writable_bytes(std::span(buffers.emplace_back(points.size())))});
    for (const auto& [rank, points] : sends) {
      auto& buffer = buffers.emplace_back();
      buffer.reserve(points.size());
      for (const int point : points) buffer.push_back(get(point));
      messages.sends.push_back({rank, std::as_writable_bytes(std::span(buffer))});
    }
    ranks.call_roll();
    ranks.complete(messages);
    for (std::size_t r = 0; r < receives.size(); ++r) {
      for (std::size_t k = 0; k < buffers[r].size(); ++k)
        set(receives[r].indices[k], buffers[r][k]);
    }
  }

  /// Sets the ghosts in an array that has room for them.
  template <class List>
  void fill(List&& values) const {
    exchange([&](int point) { return values[point]; },
             [&](int ghost, const auto& value) { values[ghost] = value; });
  }
  /// A list of values at the own points, extended by those at the ghosts.
  template <class List>
  [[nodiscard]] List extended(List values) const {
    if (values.size() < extent) values.resize(extent, {});
    fill(values);
    return values;
  }
};

}  // namespace fracheat::detail
