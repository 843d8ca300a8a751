#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <fracheat/errors.hpp>

#include "engine/krylov/expansion.hpp"
#include "engine/krylov/products.hpp"
#include "engine/krylov/shifts.hpp"
#include "engine/methods/shifted_solver.hpp"

namespace fracheat::detail {
namespace {

/// The error that a shifted solve may leave is the tolerance over this. No later vector removes it.
constexpr double margin = 30;
/// A mode that lies between two shifts has about so much more error than either shows.
constexpr double understatement = 3;
constexpr auto advice = "; set solver.method to auto or march";

SolverContext with_least_shift(SolverContext solver, double shift) {
  solver.least_shift = shift;
  return solver;
}

/// Rational Krylov projection. An iteration is a sweep through shifts s that span the spectrum. For
/// each it takes the residual r of the step where that matters most, and solves (s + A) c = r.
/// Either these c show that the error is small enough, or they are the next vectors of the basis.
class RationalKrylov final : public Integrator, WindowIteration {
 public:
  RationalKrylov(const SolverContext& solver, const Domain& domain, MatrixProblem::Solve solve)
      : solver_(solver),
        basis_(solver, domain),
        shifts_(solver, basis_.rows()),
        may_grow_(shifts_.safe() > 0 && (solver.can_grow || solve)),
        shifted_(with_least_shift(solver, shifts_.least()), domain, std::move(solve)),
        is_definite_(shifted_.spatial()->is_definite(shifts_.least())),
        recorder_(solver.caputo, solver.options.output_times,
                  domain.indices_of_nodes(layout(), solver.phase("packing"))),
        matrix_(solver.hmatrix(0)),
        projection_(solver_, matrix_, basis_) {}

  [[nodiscard]] const Layout& layout() const override { return basis_.layout(); }
  [[nodiscard]] std::weak_ptr<SpatialSolver> spatial_solver() const override {
    return shifted_.spatial();
  }
  [[nodiscard]] const Recorder& recorder() const override { return recorder_; }

  void solve(const Job& job) override {
    job_ = &job;
    products_ = data_as_products(job, basis_.spatial(), layout(), matrix_, solver_.ranks);
    shifted_.spatial()->clear(Phase(job.context, "start"));
    basis_.begin(products_, job.context);
    candidates_.clear();
    progress_ = {.estimate = 1};
    idle_ = 0;
    if (!is_definite_) give_up("the solution may grow, and krylov cannot tell how fast");
    try {
      least_eigenvalue_ =
          may_grow_ ? shifted_.find_least_eigenvalue(shifts_.safe(), job.context) : 0;
      job.windows.solve(*this, {{1, matrix_.steps + 1}});
    } catch (const NotConverged& error) {
      if (error.advice().ends_with(advice)) throw;
      give_up("krylov has used up solver.max_iterations");
    }
    expand(solver_, basis_, projection_, recorder_, job);

    job.report.method = Method::krylov;
    job.report.basis_size = basis_.size();
    job.report.hmatrix = {matrix_.bytes(), matrix_.max_rank};
    shifted_.spatial()->describe(job);
    job.report.traffic.messages /= matrix_.steps;
    job.report.traffic.bytes /= matrix_.steps;
    solver_.announce({1, progress_.count, progress_.estimate});
  }

 private:
  /// One residual, and the shift to solve for it with.
  struct Trial {
    double shift;
    std::size_t product;
    std::size_t step = 0;
  };

  Norms improve(const Convergence& so_far) override {
    TaskContext& context = job_->context;
    if (!candidates_.empty()) basis_.add(std::exchange(candidates_, {}), context);
    progress_.count = basis_.size();
    projection_.solve(products_, context);
    shifts_.set_least_eigenvalue(shifted_.spatial()->least_eigenvalue(),
                                 std::min(least_eigenvalue_, projection_.least_eigenvalue()),
                                 matrix_, context.queue);

    const std::vector<Trial> trials = choose_trials(so_far.iterations());
    magnitude_ = find_magnitude(trials);
    Eigen::MatrixXd factors(std::ssize(trials), std::ssize(products_) + 2 * basis_.size());
    for (Eigen::Index k = 0; k < factors.rows(); ++k)
      factors.row(k) = projection_.residual(trials[k].product, trials[k].step);
    if (!factors.allFinite()) return {NAN, NAN};
    const std::span columns = basis_.find_residuals(factors, context);
    error_ = 0;
    for (std::size_t k = 0; k < trials.size(); ++k)
      error_ = larger(error_, solve_for(trials[k], k, columns[k]));
    if (basis_.size() == 0) magnitude_ = std::max(magnitude_, error_);
    return {error_, magnitude_, 1e-11 * magnitude_};
  }

  [[nodiscard]] std::vector<Trial> choose_trials(int sweep) const {
    const Phase phase(job_->context, "estimates");
    std::vector<Buffer<double>> residuals;
    for (std::size_t p = 0; p < products_.size(); ++p)
      residuals.push_back(projection_.residual_norms(p, job_->context));
    std::vector<Trial> trials;
    for (const double shift : shifts_.of_sweep(sweep)) {
      for (std::size_t p = 0; p < products_.size(); ++p) trials.push_back({shift, p});
    }
    phase.loop(trials.size(), divide_up(light_grain, matrix_.steps), [&](Range some) {
      for (Trial& trial : std::span(trials).subspan(some.first, some.size()))
        trial.step = shifts_.worst_step(residuals[trial.product], trial.shift);
    });
    return trials;
  }

  /// A lower bound on the largest u, from the points and steps where that is likely to be.
  [[nodiscard]] double find_magnitude(std::span<const Trial> trials) const {
    const Eigen::MatrixXd at_peaks = basis_.at_peaks();
    double largest = job_->windows.magnitude();
    const auto look_at = [&](std::size_t step) {
      const Eigen::VectorXd y =
          projection_.values({step, step + 1}, job_->context.queue).transpose();
      for (const auto row : at_peaks.rowwise()) largest = larger(largest, std::abs(row.dot(y)));
    };
    for (const Trial& trial : trials) look_at(trial.step);
    for (std::size_t k = 1; k <= 8; ++k) look_at((matrix_.steps - 1) * k / 8);
    return solver_.ranks.largest(largest);
  }

  /// Returns the error that the trial shows. Its correction c becomes a candidate for the basis,
  /// unless it is negligible.
  double solve_for(const Trial& trial, std::size_t spare, const Basis::Column& column) {
    const double growth = shifts_.growth(trial.step);
    const double weight = understatement * shifts_.weight(trial.shift, trial.step) * growth;
    const double size = shifted_.solve(trial.shift, column.stiffness, column.values,
                                       magnitude_ / weight, margin * growth, job_->context);
    const double negligible = 0.3 * solver_.options.tolerance * magnitude_ / weight;
    if (size > negligible) candidates_.push_back({spare, trial.shift, negligible / size});
    solver_.announce(progress_);
    return size * weight;
  }

  double measure(const Convergence& so_far) override {
    const double tolerance = solver_.options.tolerance;
    const double error = error_ == 0 ? 0 : error_ / magnitude_;
    std::vector<double>& estimates = job_->report.estimates;
    idle_ = !estimates.empty() && error > 0.7 * std::ranges::min(estimates) ? idle_ + 1 : 0;
    estimates.push_back(progress_.estimate = error);
    progress_.fraction = std::max(progress_.fraction,
                                  0.9 * std::log(std::max(error, tolerance)) / std::log(tolerance));
    // Near the limits of a double, corrections vanish or sums overflow unseen.
    if (!products_.empty() && !(magnitude_ > 1e-250 && magnitude_ < 1e290))
      give_up("krylov needs a largest u between 1e-250 and 1e290");
    const bool is_hopeless =
        idle_ > 4 || std::cmp_greater(basis_.size(), most_vectors(products_.size()));
    if (is_hopeless && error > tolerance && !so_far.at_floor())
      give_up("krylov gets no further with " + std::to_string(basis_.size()) + " vectors");
    return error;
  }

  [[noreturn]] void give_up(const std::string& cause) const {
    throw NotConverged(static_cast<int>(job_->report.estimates.size()), progress_.estimate,
                       solver_.options.tolerance, first_time_not_finite(), cause + advice);
  }

  [[nodiscard]] double reach() const override { return 0; }
  [[nodiscard]] double first_time_not_finite() const override {
    return solver_.caputo.mesh().time(matrix_.steps);
  }

  SolverContext solver_;
  Basis basis_;
  Shifts shifts_;
  /// Growth is either looked for in each solve, or ruled out by the spatial solver's set-up.
  bool may_grow_;
  ShiftedSolver shifted_;
  bool is_definite_;
  Recorder recorder_;
  HMatrix<double> matrix_;
  Projection projection_;

  const Job* job_ = nullptr;
  std::vector<SampledProduct> products_;
  std::vector<Basis::Candidate> candidates_;
  /// Of A, where that may be below 0.
  double least_eigenvalue_ = 0;
  double magnitude_ = 0;
  double error_ = 0;
  Progress progress_;
  /// Successive sweeps that gained nothing.
  int idle_ = 0;
};

}  // namespace

std::unique_ptr<Integrator> make_krylov(const SolverContext& solver, const Domain& domain,
                                        MatrixProblem::Solve hosts_solve) {
  return std::make_unique<RationalKrylov>(solver, domain, std::move(hosts_solve));
}

}  // namespace fracheat::detail
