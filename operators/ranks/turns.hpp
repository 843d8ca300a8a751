#pragma once

#include <functional>

#include "operators/ranks/halo.hpp"

namespace fracheat::detail {

/// Lets ranks decide things on their common borders one after the other. No two that a halo joins
/// have the same turn. The blocks of a box need at most 8 turns, however many they are.
class Turns {
 public:
  /// All ranks call these two.
  explicit Turns(const Halo& halo);
  /// Calls `decide` in this rank's turn, and `tell` after every turn. With no border, it calls
  /// neither.
  void take(const std::function<void()>& decide, const std::function<void()>& tell) const;

 private:
  int own_ = 0;
  int count_ = 1;
};

}  // namespace fracheat::detail
