#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <fracheat/errors.hpp>

#include "engine/methods/acceleration.hpp"
#include "engine/methods/gathered_factors.hpp"
#include "engine/methods/spatial_solver.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

/// Sparse factors, which serve as a preconditioner for as long as the matrix has changed little.
class DirectSolver final : public SpatialSolver {
 public:
  DirectSolver(const SolverContext& solver, const HostMatrices& matrices, Layout layout)
      : matrices_(&matrices),
        ranks_(solver.ranks),
        layout_(std::move(layout)),
        first_shift_(solver.caputo.diagonal(1)),
        correction_(layout_.size),
        acceleration_(solver, std::span<const double>(correction_)),
        shifts_(matrices.points.extent()) {
    clear(serially);
  }

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  [[nodiscard]] bool is_definite(double shift) const override {
    return GatheredFactors(matrix(std::vector(shifts_.size(), shift)), *matrices_).is_definite;
  }

  void clear(const ForRanges& /*for_ranges*/) override {
    if (!factors_ || tally_.factorisations > 1) factorise({first_shift_, {}, {}});
    tally_ = {};
  }

  Norms improve(const SliceEquation& equation, const Convergence& so_far,
                TaskContext& context) override {
    const bool is_linear = !ranks_.any(!equation.jacobian.empty());
    if (so_far.iterations() >= 2) ++tally_.wasted;
    const bool renews = is_linear ? is_stale(equation.shift) : ranks_.any(is_stale(equation));
    if (renews) factorise(equation);
    if (renews || so_far.iterations() == 0 || !is_linear) acceleration_.restart();

    const SpatialOperator& rows = matrices_->rows;
    const Buffer<double> values =
        matrices_->halo.extended(tabulate(rows.size(), serially, [&](std::size_t point) {
          return equation.u[layout_.indices[point]];
        }));
    const auto u = [&](std::size_t point) { return values[point]; };
    std::vector<double> residual(rows.size());
    for (std::size_t i = 0; i < residual.size(); ++i) {
      residual[i] = rows.divisor(i) * equation.right[layout_.indices[i]] -
                    equation.shift * rows.mass_times(i, u) - rows.stiffness_times(i, u);
      const double diagonal = equation.shift * rows.masses[i] + rows.diagonal[i];
      if (std::abs(residual[i]) < std::abs(equation.dead_band * diagonal * u(i))) residual[i] = 0;
    }
    factors_->solve(residual);
    const double unit = is_linear && equation.amplitude > 1e-290 ? equation.amplitude : 1;
    for (std::size_t i = 0; i < residual.size(); ++i)
      correction_[layout_.indices[i]] = residual[i] / unit;

    Norms norms = over_ranks(acceleration_.advance(unit, equation.u, context), ranks_);
    // Factors for a larger shift understate the error, by the ratio of the shifts at most.
    norms.correction *= std::max(1.0, shift_ / equation.shift);
    if (is_linear) tally_.error = std::max(tally_.error, factors_->error);
    norms.rounding = 30 * tally_.error * norms.solution;
    return norms;
  }

  void describe(const Job& job) const override {
    job.report.factorisations = tally_.factorisations;
    job.report.levels = {matrices_->ranges.size()};
    if (ranks_.are_several() && matrices_->ranges.size() > most_rows_to_factorise) {
      job.report.notes.emplace_back(
          "multigrid did not serve, so the first rank factorised the matrices alone; more ranks "
          "save neither time nor memory for that");
    }
    job.windows.leave_error(tally_.error);
    if (!factors_->is_indefinite) return;
    job.report.notes.emplace_back(
        "the matrix of a step is indefinite; unless that comes from constraints, the solution "
        "grows faster than the steps resolve and is wrong: take shorter steps");
  }

 private:
  /// A factorisation costs about so many iterations, so it is redone once stale factors have caused
  /// so many extra ones.
  static constexpr int iterations_per_factorisation = 40;

  [[nodiscard]] double shift_at(std::size_t point, const SliceEquation& equation) const {
    return equation.shift +
           (equation.jacobian.empty() ? 0 : equation.jacobian[layout_.indices[point]]);
  }

  static bool differ(double a, double b, double ratio) { return a > ratio * b || b > ratio * a; }

  [[nodiscard]] bool is_stale(double shift) const {
    return differ(shift_, shift, tally_.wasted >= iterations_per_factorisation ? 1 : 8);
  }

  /// Newton's method has no Krylov space to make up for old factors, so they must be closer.
  [[nodiscard]] bool is_stale(const SliceEquation& equation) const {
    for (std::size_t i = 0; i < layout_.indices.size(); ++i) {
      if (differ(shifts_[i], shift_at(i, equation), 1.2)) return true;
    }
    return false;
  }

  void factorise(const SliceEquation& equation) {
    for (std::size_t i = 0; i < layout_.indices.size(); ++i) shifts_[i] = shift_at(i, equation);
    matrices_->halo.fill(shifts_);
    shift_ = equation.shift;
    tally_.wasted = 0;
    ++tally_.factorisations;
    if (factors_.emplace(matrix(shifts_), *matrices_).is_singular) {
      throw InvalidInput(to_brief_text(shift_) + " * space.mass + space.stiffness", "singular",
                         "invertible");
    }
  }

  /// M times the shifts, plus K.
  [[nodiscard]] Sparse matrix(std::span<const double> shifts) const {
    const SpatialOperator& spatial = matrices_->rows;
    Sparse result(shifts.size());
    result.reserve(spatial.size(), spatial.couplings.entries() + spatial.size());
    std::size_t k = 0;
    for (std::size_t i = 0; i < spatial.size(); ++i) {
      result.add(i, spatial.masses[i] * shifts[i] + spatial.diagonal[i]);
      for (const auto [j, coupling] : spatial.couplings.row(i)) {
        const double mass = spatial.has_consistent_mass() ? (*spatial.mass_couplings)[k++] : 0;
        result.add(j, mass * shifts[j] - coupling);
      }
      result.end_row();
    }
    return result;
  }

  const HostMatrices* matrices_;
  Ranks ranks_;
  Layout layout_;
  double first_shift_;
  std::vector<double> correction_;
  Acceleration acceleration_;
  std::optional<GatheredFactors> factors_;
  /// Those of the factors: without the Jacobian, and with it for each point and ghost.
  double shift_ = 0;
  std::vector<double> shifts_;

  struct Tally {
    int factorisations = 1;
    int wasted = 0;
    double error = 0;
  } tally_;
};

}  // namespace

std::unique_ptr<SpatialSolver> make_direct_solver(const SolverContext& solver,
                                                  const HostMatrices& matrices, Layout layout) {
  return std::make_unique<DirectSolver>(solver, matrices, std::move(layout));
}

}  // namespace fracheat::detail
