#include "operators/ranks/turns.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace fracheat::detail {

Turns::Turns(const Halo& halo, int most_in_order) {
  const Ranks& ranks = halo.ranks;
  std::vector<int> earlier;
  for (const auto* routes : {&halo.sends, &halo.receives}) {
    for (const Halo::Route& route : *routes) {
      if (route.rank < ranks.rank()) earlier.push_back(route.rank);
    }
  }
  std::vector<int> turns;
  for (const std::vector<int>& neighbours : ranks.share(std::move(earlier))) {
    std::vector<bool> is_taken(count_ + 1);
    int turn = 0;
    for (const int neighbour : neighbours) {
      is_taken[turns[neighbour]] = true;
      turn = std::max(turn, turns[neighbour] + 1);
    }
    if (turn >= most_in_order) {
      for (turn = 0; is_taken[turn];) ++turn;
    }
    turns.push_back(turn);
    count_ = std::max(count_, turn + 1);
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
