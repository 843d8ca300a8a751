#pragma once

#include <functional>

#include "operators/ranks/halo.hpp"

namespace fracheat::detail {

/// Lets ranks take decisions that bear on their neighbours, one after the other. No two that a halo
/// joins have the same turn. A rank goes after its neighbours of lower rank, so the outcome is as
/// if all went one by one, while the turns sweep over the domain like a front.
class Turns {
 public:
  /// A rank that would come after `most_in_order` turns takes the first that no neighbour has. That
  /// bounds the waiting on any number of ranks. All ranks call these two.
  Turns(const Halo& halo, int most_in_order);
  /// Calls `decide` in this rank's turn, and `tell` after every turn. If no rank has a
  /// neighbour, it calls neither.
  void take(const std::function<void()>& decide, const std::function<void()>& tell) const;

 private:
  int own_ = 0;
  int count_ = 1;
};

}  // namespace fracheat::detail
