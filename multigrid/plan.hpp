#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fracheat/cycle.hpp>

#include "multigrid/halo.hpp"
#include "multigrid/hierarchy.hpp"
#include "operators/layout.hpp"
#include "operators/range.hpp"
#include "operators/sliced_matrix.hpp"

namespace fracheat::detail {

/// A quantity on the points of one level.
struct Field {
  enum class Role : std::size_t {
    correction,  ///< e
    right_side,  ///< r
    defect,      ///< r - (R + A) e
    slope,       ///< What Newton's method adds to the diagonal of A in the cycle
    solution,    ///< u, on the finest level only
    forcing,     ///< F, likewise
  };
  static constexpr std::size_t roles = 6;

  std::size_t level;
  Role role;

  [[nodiscard]] std::size_t number() const noexcept {
    return level * roles + static_cast<std::size_t>(role);
  }
};

/// A kind of arithmetic with its coefficients, on some groups of points of one level.
struct Operation {
  /// With M for the matrix, d for the diagonal and R for the time operator:
  enum class Kind {
    combine,   ///< out = base + M in
    transfer,  ///< The same, where M holds weights rather than rates.
    relax,     ///< out = (R + d)^-1 (base + M in)
    defect,    ///< out = base - (R + A) in, where A has the links M and the leak d
    residual,  ///< The same for the solution, in double precision.
    correct,   ///< out = base + in, for the solution
  };

  Kind kind;
  std::string name;
  std::size_t level;
  Range groups;
  SlicedMatrix matrix{};
  std::vector<double> diagonal{};
  /// For the input.
  Halo halo{};

  [[nodiscard]] bool runs_through_time() const noexcept {
    return kind == Kind::relax || kind == Kind::defect || kind == Kind::residual;
  }
  [[nodiscard]] bool reads_own_input() const noexcept {
    return kind == Kind::defect || kind == Kind::residual || kind == Kind::correct;
  }
  /// The places of the input that the matrix reads for some of the groups.
  [[nodiscard]] std::span<const int> columns(Range some) const;
};

/// An operation applied to fields. An absent base is zero.
struct Stage {
  std::size_t operation;
  std::optional<Field> base;
  Field in;
  Field out;
  /// Adds to the diagonal of a relaxation or a defect.
  std::optional<Field> slope{};
};

/// One multigrid iteration as plain data: the residual of u, a cycle for its correction, and the
/// sum of the two. That is Algorithm 2 in a form whose cycle can run in low precision.
struct Plan {
  /// For each level, with the points of each colour together.
  std::vector<Layout> layouts;
  std::vector<Operation> operations;
  std::vector<Stage> stages;

  /// With slopes, the caller gives those of the finest level. All ranks call it.
  Plan(const Hierarchy& hierarchy, const Cycle& cycle, bool has_slopes = false);

  [[nodiscard]] const Operation& operation(std::size_t stage) const {
    return operations[stages[stage].operation];
  }
  /// The residual is the first, and the sum the last.
  [[nodiscard]] std::span<const Stage> iteration() const {
    return std::span(stages).first(stages.size() - 1);
  }
  /// A stage that finds the size of the residual, after the first stage alone.
  [[nodiscard]] std::span<const Stage> measure() const { return std::span(stages).last(1); }
};

}  // namespace fracheat::detail
