#pragma once

#include <memory>
#include <optional>

#include "engine/methods/integrator.hpp"
#include "hmatrix/sweep/slice_history.hpp"
#include "multigrid/cycle/slice_equation.hpp"

namespace fracheat::detail {

/// Points in a tile of a slice: a task of less would cost more than it gains.
inline constexpr std::size_t slice_tile_points = 16384;
/// A host's matrices of up to this size are factorised without a trial of multigrid.
inline constexpr std::size_t most_rows_to_factorise = 1000;

/// A way to solve the equation of one step.
class SpatialSolver {
 public:
  SpatialSolver() = default;
  SpatialSolver(const SpatialSolver&) = delete;
  SpatialSolver& operator=(const SpatialSolver&) = delete;
  virtual ~SpatialSolver() = default;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  /// Of A, roughly; 0 if it is not known.
  [[nodiscard]] virtual double least_eigenvalue() const { return 0; }
  /// Whether one improvement solves a linear equation.
  [[nodiscard]] virtual bool is_exact() const { return false; }
  /// Whether a direct solver might succeed where this one does not.
  [[nodiscard]] virtual bool can_fail() const { return false; }
  /// False if it finds that this shift leaves a symmetric matrix indefinite. Multigrid has been
  /// tried at the least shift, where it would then have failed.
  [[nodiscard]] virtual bool is_definite(double /*shift*/) const { return true; }

  /// Whether a method on another mesh may use it as it is, in place of a costly set-up.
  [[nodiscard]] virtual bool serves(const SolverContext& /*other*/) const { return false; }

  /// Forgets any earlier solve, so that the next gives the same bits.
  virtual void clear(const ForRanges& /*for_ranges*/) {}
  /// A march calls these around the improvements of each step.
  virtual void enter_step(std::size_t /*step*/) {}
  virtual void leave_step() {}
  /// Takes other coefficients on the same lattice, if it can do so without a new set-up.
  virtual bool adopt(const Stencil& /*stencil*/) { return false; }

  /// Improves u once. The norms are those of all ranks.
  virtual Norms improve(const SliceEquation& equation, const Convergence& so_far,
                        TaskContext& context) = 0;
  /// Solves a linear step straight from its history, if it can.
  virtual bool solve_in_place(std::size_t /*step*/, const SliceHistory& /*history*/,
                              Queue /*queue*/) {
    return false;
  }
  /// Adds its levels, tasks and notes.
  virtual void describe(const Job& job) const = 0;
};

/// The best for the domain. It refers to that.
std::shared_ptr<SpatialSolver> make_spatial_solver(const SolverContext& solver,
                                                   const Domain& domain,
                                                   MatrixProblem::Solve hosts_solve);

/// Null for a host's matrices that multigrid does not suit.
std::unique_ptr<SpatialSolver> make_multigrid_solver(const SolverContext& solver,
                                                     const Domain& domain);
/// For a host's matrices that it suits, the convergence factor of a march's cycle. That is cheap to
/// find, and needs no device.
std::optional<double> try_multigrid(const SolverContext& solver, const Domain& domain);
/// For SolverContext::changing. It refers to the domain.
std::unique_ptr<SpatialSolver> make_changing_solver(const SolverContext& solver,
                                                    const Domain& domain);
/// It refers to the matrices. Throws InvalidInput if that of the first step is singular.
std::unique_ptr<SpatialSolver> make_direct_solver(const SolverContext& solver,
                                                  const HostMatrices& matrices, Layout layout);

}  // namespace fracheat::detail
