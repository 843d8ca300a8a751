#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fracheat/cycle.hpp>

#include "multigrid/coarsening/hierarchy.hpp"
#include "operators/ranks/halo.hpp"
#include "operators/space/layout.hpp"
#include "operators/space/sliced_ellpack.hpp"
#include "support/range.hpp"

namespace fracheat::detail {

/// A quantity on the points of one level.
struct Field {
  enum class Role : std::size_t {
    correction,  ///< e
    right_side,  ///< r
    defect,      ///< r - (R + A) e
    jacobian,    ///< What Newton's method adds to the diagonal of R in the cycle
    // A consistent mass couples the time derivatives of neighbours, so waveforms keep those.
    derivative,  ///< -R e, or a nonlinear source - R u
    mass_term,   ///< A right side plus the mass times that
    // The caller's arrays, in double precision and on the finest level.
    solution,  ///< u
    forcing,   ///< F
    source,    ///< A nonlinear source, where it is not part of F
    given_jacobian,
  };
  static constexpr std::size_t roles = 10;

  std::size_t level;
  Role role;

  [[nodiscard]] std::size_t number() const noexcept {
    return level * roles + static_cast<std::size_t>(role);
  }
  [[nodiscard]] bool is_callers() const noexcept { return role >= Role::solution; }
  /// Such as "defect[2]".
  [[nodiscard]] std::string name() const;
};

/// A kind of arithmetic with its coefficients, on some items of one level.
struct Operation {
  /// With C for the matrix, d for the diagonal and R for the time operator:
  enum class Kind {
    combine,   ///< out = base + C in
    transfer,  ///< The same, where C holds pure numbers rather than entries of A.
    relax,     ///< out = (R + d)^-1 (base + C in)
    defect,    ///< out = base - (R + A) in, where A has the couplings C and the row sums d
    residual,  ///< The same for the solution, in double precision.
    convert,   ///< out = in, in the precision and the units of the cycle
    correct,   ///< out = base + in, for the solution
  };

  Kind kind;
  std::string name;
  std::size_t level;
  Range items;
  /// The colours of its points. A row holds points of both, so its kernels must know.
  Range colours{};
  SlicedEllpack matrix{};
  Buffer<double> diagonal{};
  /// The groups of the matrix that one item spans.
  std::size_t groups_in_item = 1;
  /// For a residual that is given R u as part of its base.
  bool omits_time = false;
  /// For the input, by storage index.
  Halo halo{};

  [[nodiscard]] bool runs_through_time() const noexcept {
    return !omits_time && (kind == Kind::relax || kind == Kind::defect || kind == Kind::residual);
  }
  [[nodiscard]] bool reads_own_input() const noexcept { return kind >= Kind::defect; }
  /// The storage indices of the input that the matrix reads for some of the items.
  [[nodiscard]] std::span<const int> columns(Range some) const;
};

/// An operation applied to fields. An absent base is zero.
struct Stage {
  std::size_t operation;
  std::optional<Field> base;
  Field in;
  Field out;
  /// Adds to the diagonal of R.
  std::optional<Field> jacobian{};
};

/// One multigrid iteration as plain data: the residual of u, a cycle for its correction, and the
/// sum of the two. That is Algorithm 2 in a form whose cycle can run in low precision.
struct Plan {
  /// What each point holds.
  enum class Unknown {
    waveform,  ///< All steps of a window.
    slice,     ///< One step, for which R is a number. The cycle must be V(1,1).
  };
  enum class Residual {
    afresh,   ///< Each iteration finds it from u.
    updated,  ///< An iteration may also take its correction off it, for the next. For waveforms.
  };

  /// How a level is stored.
  struct Storage {
    /// A sparse level has the points of each colour together.
    Layout layout;
    std::optional<RowStencil> rows;
    /// The first item of each colour of a sparse level, and the end of the last.
    std::vector<std::size_t> colour_starts;
    /// The number of points on all ranks, and the mean number of couplings of this rank's points.
    std::size_t size;
    std::size_t couplings_of_point;
    /// Of A, on all ranks; for waveforms.
    double least_diagonal = 0;
  };

  std::vector<Storage> levels;
  std::vector<Operation> operations;
  std::vector<Stage> stages;
  /// The first stages, which find the residual.
  std::size_t residual_stages = 0;
  /// With Residual::updated, the stage that does so.
  std::optional<std::size_t> update_stage;
  Spectrum spectrum;
  bool is_geometric;
  bool has_jacobian;
  bool is_symmetric;

  /// All ranks call it.
  Plan(const Hierarchy& hierarchy, const Cycle& cycle, Unknown unknown,
       Residual residual = Residual::afresh, const ForRanges& for_ranges = serially);

  [[nodiscard]] const Layout& layout(std::size_t level = 0) const { return levels[level].layout; }
  [[nodiscard]] std::vector<std::size_t> level_sizes() const;
  [[nodiscard]] const Operation& operation(std::size_t stage) const {
    return operations[stages[stage].operation];
  }

  /// Frees the operations' matrices, once a device has them.
  void drop_matrices(const ForRanges& for_ranges);

  /// Ranges of stages. The last of an iteration is the sum.
  [[nodiscard]] Range iteration() const { return {0, stages.size() - 1}; }
  [[nodiscard]] Range residual() const { return {0, residual_stages}; }
  /// The stage that finds the norm of the residual. Run it right after residual().
  [[nodiscard]] Range measure() const { return {stages.size() - 1, stages.size()}; }
};

}  // namespace fracheat::detail
