#include "operators/ranks/turns.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace fracheat::detail {

Turns::Turns(const Halo& halo) : own_(halo.ranks.rank()), count_(halo.ranks.size()) {
  const Ranks& ranks = halo.ranks;
  if (ranks.size() <= 8) return;
  count_ = 1;
  std::vector<int> earlier;
  for (const auto* routes : {&halo.sends, &halo.receives}) {
    for (const Halo::Route& route : *routes) {
      if (route.rank < ranks.rank()) earlier.push_back(route.rank);
    }
  }
  // Each rank gets the first turn that none of its neighbours has so far.
  std::vector<int> turns;
  for (const std::vector<int>& neighbours : ranks.share(std::move(earlier))) {
    std::vector<bool> is_taken(count_ + 1);
    for (const int neighbour : neighbours) is_taken[turns[neighbour]] = true;
    turns.push_back(
        static_cast<int>(std::find(is_taken.begin(), is_taken.end(), false) - is_taken.begin()));
    count_ = std::max(count_, turns.back() + 1);
  }
  own_ = turns[ranks.rank()];
}

void Turns::take(const std::function<void()>& decide, const std::function<void()>& tell) const {
  for (int turn = 0; turn < count_ && count_ > 1; ++turn) {
    if (turn == own_) decide();
    tell();
  }
}

}  // namespace fracheat::detail
