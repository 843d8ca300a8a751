#pragma once

#include <cstddef>
#include <mutex>
#include <utility>
#include <vector>

#include "support/channel.hpp"

namespace fracheat::detail {

/// Takes exchanges from any thread to the one that may call MPI.
class MessageProgress {
 public:
  /// Any thread may call it. The exchange must last until it has ended.
  void hand_in(const Exchange& exchange, std::size_t ticket) {
    const std::scoped_lock lock(mutex_);
    waiting_.emplace_back(&exchange, ticket);
  }

  /// Begins what was handed in, and passes the tickets of the exchanges that have ended to
  /// `deliver`. Returns whether there was any exchange to attend to.
  template <class Deliver>
  bool serve(Channel& channel, Deliver deliver) {
    {
      const std::scoped_lock lock(mutex_);
      waiting_.swap(taken_);
    }
    for (const auto& [exchange, ticket] : taken_) channel.begin(*exchange, ticket);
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
  std::vector<std::pair<const Exchange*, std::size_t>> waiting_;
  std::vector<std::pair<const Exchange*, std::size_t>> taken_;
  std::size_t under_way_ = 0;
};

}  // namespace fracheat::detail
