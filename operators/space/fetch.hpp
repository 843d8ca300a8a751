#pragma once

#include <utility>
#include <vector>

#include "operators/space/coefficient.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// value(index) for each index of a window, as the rank holder(index) has it. All ranks call it.
template <class Holder, class Value>
Coefficient fetch(const Ranks& ranks, const Window& wanted, Holder holder, Value value) {
  if (!ranks.are_several()) return {wanted, serially, value};
  Ranks::Lists<Index> questions(ranks.size());
  for_each_index(wanted, [&](const Index& at) { questions[holder(at)].push_back(at); });

  Ranks::Lists<double> answers;
  for (const std::vector<Index>& asked : ranks.exchange(std::move(questions))) {
    std::vector<double>& answer = answers.emplace_back();
    for (const Index& at : asked) answer.push_back(value(at));
  }
  answers = ranks.exchange(std::move(answers));

  std::vector<std::size_t> next(ranks.size());
  return {wanted, serially, [&](const Index& at) {
            const int rank = holder(at);
            return answers[rank][next[rank]++];
          }};
}

}  // namespace fracheat::detail
