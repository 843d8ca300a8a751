#pragma once

#include <functional>

#include "operators/ranks/halo.hpp"

namespace fracheat::detail {

/// Lets ranks take decisions that bear on their neighbours, one after the other. No two that a halo
/// joins have the same turn. Up to 8 ranks go in their own order, as one process would. More share
/// their turns, and the blocks of a box then need only 8 however many they are.
class Turns {
 public:
  /// All ranks call these two.
  explicit Turns(const Halo& halo);
  /// Calls `decide` in this rank's turn, and `tell` after every turn. For a rank alone, it
  /// calls neither.
  void take(const std::function<void()>& decide, const std::function<void()>& tell) const;

 private:
  int own_;
  int count_;
};

}  // namespace fracheat::detail
