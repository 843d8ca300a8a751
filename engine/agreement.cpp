#include "engine/agreement.hpp"

#include <bit>
#include <cstdint>
#include <string>
#include <vector>

#include <fracheat/errors.hpp>

#include "operators/hash.hpp"

namespace fracheat::detail {
namespace {

class Digest {
 public:
  template <class... Numbers>
  Digest& add(Numbers... numbers) {
    ((state_ = scramble(state_ ^ std::bit_cast<std::uint64_t>(static_cast<double>(numbers)))), ...);
    return *this;
  }
  Digest& add_all(const std::vector<double>& numbers) {
    for (const double number : numbers) add(number);
    return add(numbers.size());
  }

  void require_same(const std::string& name, const Ranks& ranks) const {
    const double own = to_unit_interval(state_);
    if (ranks.largest(own) != ranks.least(own))
      throw InvalidInput(name, "different from rank to rank", "the same on all");
  }

 private:
  std::uint64_t state_ = 0;
};

}  // namespace

void require_agreement(const Problem& problem, const Options& options, const Ranks& ranks) {
  if (!ranks.are_several()) return;
  Digest order;
  for (const auto [delta, weight] : problem.order.terms()) order.add(delta, weight);
  order.require_same("equation.order", ranks);

  Digest space;
  for (const Axis& axis : problem.grid.axes()) {
    for (std::size_t node = 0; node < axis.size(); ++node) space.add(axis[node]);
  }
  space.require_same("the grid", ranks);

  const Time& time = problem.time;
  Digest()
      .add(time.start, time.end, time.steps, time.grading.value_or(0), time.scheme)
      .add_all(time.nodes)
      .require_same("the time mesh", ranks);

  Digest faces;
  const Boundary& b = problem.boundary;
  for (const Condition* face : {&b.x_min, &b.x_max, &b.y_min, &b.y_max, &b.z_min, &b.z_max})
    faces.add(face->kind, face->transfer);
  faces.require_same("the kind of a face", ranks);

  Digest()
      .add(problem.nonlinear_source.value != nullptr)
      .require_same("whether the source is nonlinear", ranks);

  const Cycle cycle = options.cycle.value_or(Cycle{});
  Digest()
      .add(options.cycle.has_value(), cycle.shape, cycle.pre, cycle.post, options.stop)
      .add(options.tolerance, options.max_iterations, options.guess, options.compression)
      .add(options.rank, options.grain.has_value(), options.grain.value_or(0), options.backend)
      .add_all(options.output_times)
      .require_same("an option of the solver", ranks);
}

}  // namespace fracheat::detail
