#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/problem.hpp>

#include "io/formula/graph.hpp"
#include "io/formula/landmarks.hpp"
#include "io/formula/syntax.hpp"

namespace fracheat::cli {

/// A user's formula, and the library's forms of it. Those outlive it, and any number of threads may
/// call them at once.
class Formula {
 public:
  /// Throws BadFormula, also for a constant that is not finite.
  Formula(std::string_view text, const Scope& scope);
  explicit Formula(double constant) : root_(graph_.constant(constant)) {}

  /// The value at one point and time. For many, the forms below are far faster.
  [[nodiscard]] double operator()(Point point = {}, double time = 0) const;

  [[nodiscard]] SpaceFunction in_space() const;
  [[nodiscard]] std::function<double(double)> in_time() const;
  /// The terms without u: as far as they can be, a sum of products of a factor in time and one in
  /// space.
  [[nodiscard]] SpaceTimeFunction in_space_and_time() const;
  /// The terms with u. Empty if there are none.
  [[nodiscard]] NonlinearSource in_solution() const;
  /// As a function of space alone, of space and time, or of u too: the first that suffices.
  [[nodiscard]] StateFunction as_coefficient() const;
  /// The whole formula as a nonlinear source. Empty if it does not depend on u.
  [[nodiscard]] NonlinearSource as_nonlinear() const;

  [[nodiscard]] std::vector<Transect> transects(const Extent& extent, std::size_t variable) const {
    return find_transects(graph_, root_, extent, variable);
  }

 private:
  Graph graph_;
  Graph::Id root_;
};

}  // namespace fracheat::cli
