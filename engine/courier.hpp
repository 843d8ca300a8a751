#pragma once

#include <cstddef>
#include <mutex>
#include <utility>
#include <vector>

#include "operators/channel.hpp"

namespace fracheat::detail {

/// Takes transfers from any thread to the one that may call MPI.
class Courier {
 public:
  /// Any thread may call it. The transfer must last until it has ended.
  void hand_in(const Transfer& transfer, std::size_t ticket) {
    const std::scoped_lock lock(mutex_);
    waiting_.emplace_back(&transfer, ticket);
  }

  /// Begins what was handed in, and passes the tickets of the transfers that have ended to
  /// `deliver`. Returns whether there was any transfer to attend to.
  template <class Deliver>
  bool serve(Channel& channel, Deliver deliver) {
    {
      const std::scoped_lock lock(mutex_);
      waiting_.swap(taken_);
    }
    for (const auto& [transfer, ticket] : taken_) channel.begin(*transfer, ticket);
    under_way_ += taken_.size();
    taken_.clear();
    if (under_way_ == 0) return false;
    while (const auto ticket = channel.poll()) {
      --under_way_;
      deliver(*ticket);
    }
    return true;
  }

 private:
  std::mutex mutex_;
  std::vector<std::pair<const Transfer*, std::size_t>> waiting_;
  std::vector<std::pair<const Transfer*, std::size_t>> taken_;
  std::size_t under_way_ = 0;
};

}  // namespace fracheat::detail
