// messages DIMENSION CELLS STEPS RANKS
//
// Plans a cycle on a periodic box as the first of so many ranks would, without the others, and
// prints as JSON what it holds and receives. That rank has a largest block, a neighbour on every
// side, and the gathered coarse levels.

#include <algorithm>
#include <cstdio>
#include <exception>

#include "engine/graph/granularity.hpp"
#include "multigrid/cycle/plan.hpp"
#include "perf/arguments.hpp"
#include "support/range.hpp"

namespace fracheat::detail {
namespace {

/// Other ranks that agree with the first, and ask it for nothing.
class Absentees final : public Channel {
 public:
  explicit Absentees(int ranks) : Channel({0, ranks, 1}) {}

  void check_caller() const override {}
  void maximise(std::span<double> /*values*/) override {}
  void add_up(std::span<double> /*values*/) override {}
  void swap(std::span<std::uint64_t> counts) override { std::ranges::fill(counts, 0); }
  void begin(const Exchange& /*exchange*/, std::size_t /*ticket*/) override {}
  std::optional<std::size_t> poll() override { return 0; }
};

void print_counts(std::size_t dimension, std::size_t cells, std::size_t steps, int rank_count) {
  const Ranks ranks = rank_count > 1 ? Ranks(std::make_shared<Absentees>(rank_count)) : Ranks();
  Problem problem;
  problem.grid = Grid(std::vector(dimension, Axis({0, 1}, cells)));
  problem.boundary = Boundary::all(Condition::periodic());
  const Plan plan(Hierarchy(Stencil(problem, serially, ranks), {}, serially), {},
                  Plan::Unknown::waveform, Plan::Residual::updated);
  const ClusterTree tree(steps);
  const Granularity granularity(tree, plan.layout().size, 1, {}, true, ranks);

  std::size_t points = 0;
  for (const Plan::Storage& level : plan.levels) points += level.layout.indices.size();
  std::size_t messages = 0;
  std::size_t bytes = 0;
  for (const Stage& stage : std::span(plan.stages).first(plan.iteration().end)) {
    const bool is_double = stage.in.role == Field::Role::solution;
    for (const Halo::Route& route : plan.operations[stage.operation].halo.receives) {
      messages += divide_up(tree.leaves(), granularity.span);
      bytes += route.indices.size() * tree.leaves() * leaf_size *
               (is_double ? sizeof(double) : sizeof(float));
    }
  }
  std::printf("{\"points\": %zu, \"messages\": %zu, \"bytes\": %zu}\n", points, messages, bytes);
}

}  // namespace
}  // namespace fracheat::detail

int main(int argc, char** argv) try {
  if (argc != 5) {
    std::fputs("usage: messages DIMENSION CELLS STEPS RANKS\n", stderr);
    return 2;
  }
  using fracheat::perf::parse;
  fracheat::detail::print_counts(
      parse("DIMENSION", argv[1], 2, 3), parse("CELLS", argv[2], 2, 40000),
      parse("STEPS", argv[3], 1, 1 << 30), parse("RANKS", argv[4], 1, 1 << 20));
} catch (const std::exception& error) {
  std::fprintf(stderr, "messages: %s\n", error.what());
  return 2;
}
