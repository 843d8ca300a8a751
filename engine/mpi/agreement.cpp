#include "engine/mpi/agreement.hpp"

#include <bit>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include <fracheat/errors.hpp>

#include "operators/space/lattice.hpp"
#include "support/hash.hpp"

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

void add_form(Digest& digest, const StateFunction& function) {
  digest.add(function.form().index(), if_constant(function).value_or(NAN));
}

}  // namespace

void require_agreement(const Problem& problem, const MatrixProblem* matrices,
                       const Options& options, const Ranks& ranks) {
  if (!ranks.are_several()) return;
  Digest().add(matrices != nullptr).require_same("whether space.stiffness is given", ranks);
  Digest()
      .add(matrices != nullptr && matrices->solve)
      .require_same("whether the host solves", ranks);
  Digest order;
  for (const auto [delta, weight] : problem.order.terms()) order.add(delta, weight);
  order.require_same("equation.order", ranks);
  Digest().add_all(problem.order.tempering()).require_same("equation.tempering", ranks);

  Digest space;
  for (const Axis& axis : problem.grid.axes()) {
    for (std::size_t node = 0; node < axis.size(); ++node) space.add(axis[node]);
  }
  space.require_same("the grid", ranks);

  const Time& time = problem.time;
  Digest()
      .add(time.start, time.end, time.steps, time.grading.value_or(0), time.scheme)
      .add(time.accuracy.value_or(0))
      .add_all(time.nodes)
      .require_same("the time mesh", ranks);

  Digest faces;
  for (const Condition* face : faces_of(problem.boundary)) {
    faces.add(face->kind, face->is_ambient, face->nonlinear_value.value != nullptr);
    add_form(faces, transfer_of(*face));
  }
  faces.require_same("the kind of a face", ranks);

  const auto require_same = [&](const char* name, auto... numbers) {
    Digest().add(numbers...).require_same(name, ranks);
  };
  const auto require_same_forms = [&](const char* name,
                                      const std::vector<StateFunction>& functions) {
    Digest forms;
    for (const StateFunction& function : functions) add_form(forms, function);
    forms.require_same(name, ranks);
  };
  const auto constant = [](const SpaceFunction& function) {
    return if_constant(function).value_or(NAN);
  };
  require_same("equation.diffusivity", constant(problem.diffusivity));
  require_same("equation.reaction", constant(problem.reaction));
  require_same("equation.capacity", constant(problem.capacity));
  require_same_forms("equation.diffusivity", problem.diffusivities);
  require_same_forms("equation.velocity", problem.velocity);
  require_same("space.geometry", problem.geometry);
  require_same("space.active", problem.active.has_value());
  require_same("whether the source is nonlinear", problem.nonlinear_source.value != nullptr);
  const Cycle cycle = options.cycle.value_or(Cycle{});
  require_same("solver.method", options.method);
  require_same("solver.cycle", options.cycle.has_value(), cycle.shape, cycle.pre, cycle.post);
  require_same("solver.stop", options.stop);
  require_same("solver.tolerance", options.tolerance);
  require_same("solver.max_iterations", options.max_iterations);
  require_same("solver.guess", options.guess);
  require_same("solver.compression", options.compression);
  require_same("solver.rank", options.rank);
  require_same("solver.grain", options.grain.has_value(), options.grain.value_or(0));
  require_same("solver.check_steps", options.check_steps);
  require_same("the earlier mesh", options.mesh != nullptr);
  Digest observed;
  for (const Observation& one : options.observe)
    observed.add(one.kind, one.at.x, one.at.y, one.at.z, one.face);
  observed.add(options.keeps_field).add_all(options.curve_times).require_same("observe", ranks);
  require_same("the back end", options.backend);
  Digest().add_all(options.output_times).require_same("output.times", ranks);
}

}  // namespace fracheat::detail
