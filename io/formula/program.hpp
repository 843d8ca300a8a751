#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <fracheat/grid.hpp>

#include "io/formula/graph.hpp"

namespace fracheat::cli {

/// One expression, ready to evaluate. Any number of threads may call it at once.
class Program {
 public:
  Program(const Graph& graph, Graph::Id root);

  /// What depends on time alone or on space alone is reused from the thread's last call, if that
  /// was of this program and at the same time or point.
  [[nodiscard]] double operator()(Point point, double time, double u = 0) const;

  /// As SpaceTimeFunction::Batch, for an expression without u. What depends on time alone is
  /// computed once for each time, and what depends on space alone once for each point.
  void operator()(std::span<const double> times, std::span<const Point> points,
                  std::span<double> values) const;

 private:
  class Sheet;

  /// An operation from rows of a Sheet to another.
  struct Step {
    const Operation* operation;
    std::array<std::size_t, max_arity> operands;
    std::size_t result;
  };

  /// Never 0, and shared only by copies.
  std::uint64_t serial_;
  std::size_t rows_ = variable_names.size();
  std::size_t result_ = 0;
  std::vector<std::pair<std::size_t, double>> constants_;
  std::vector<Step> time_steps_;
  std::vector<Step> space_steps_;
  /// Those in both time and space, or in u.
  std::vector<Step> mixed_steps_;
  /// The rows that depend on time alone and that a mixed step or the result needs.
  std::vector<std::size_t> hoisted_;
};

}  // namespace fracheat::cli
