#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/discretisation.hpp"
#include "engine/methods/integrator.hpp"

namespace fracheat::detail {

/// A rank's part of a solution, as u[time][node].
struct Result {
  std::vector<double> times;
  std::size_t nodes = 0;
  std::shared_ptr<double> memory{};
  Report report{};

  [[nodiscard]] std::span<const double> values() const {
    return {memory.get(), times.size() * nodes};
  }
  [[nodiscard]] std::span<const double> slice(std::size_t k) const {
    return values().subspan(k * nodes, nodes);
  }
};

/// Solves a problem on one time mesh, by the best method for its present data. All ranks make each
/// call, within Team::execute.
class MeshSolver {
 public:
  /// It refers to the discretisation. If the workspace that built the discretisation is passed in,
  /// its time and its trace count in the report. The method is chosen as if there were at least
  /// `steps_of_choice` steps. Throws InvalidInput or TooLarge.
  MeshSolver(const Discretisation& discretisation, Options options, Caputo caputo,
             std::unique_ptr<Workspace> workspace = nullptr, std::size_t steps_of_choice = 0);

  [[nodiscard]] const Caputo& caputo() const { return caputo_; }
  [[nodiscard]] const std::vector<double>& times() const { return first_->recorder().times(); }
  [[nodiscard]] std::weak_ptr<SpatialSolver> spatial_solver() const {
    return first_->spatial_solver();
  }

  /// Both fill the lines of the probes too.
  Report solve_into(std::span<double> out, Probes& probes);
  Result solve(Probes& probes);

 private:
  /// Chosen anew for the present data, so that a solve does not depend on earlier ones.
  [[nodiscard]] Method best_method() const;
  /// Sets the method up, if this is its first use.
  Integrator& integrator(Method method);
  void solve_by_best_method(std::span<double> out, Probes& probes, Report& report,
                            TaskContext& context);
  void solve_by(Method method, std::span<double> out, Probes& probes, Report& report,
                TaskContext& context);
  void describe(Report& report) const;

  const Discretisation& given_;
  Options options_;
  std::unique_ptr<Workspace> workspace_;
  Caputo caputo_;
  std::size_t steps_of_choice_;
  std::vector<double> data_times_;
  std::shared_ptr<const SolvedMesh> solved_mesh_;
  std::optional<std::string> sign_note_;
  SolverContext solver_;
  std::optional<Linearisation> linearisation_;
  std::map<Method, std::unique_ptr<Integrator>> integrators_;
  /// The one that was set up with the solver.
  const Integrator* first_ = nullptr;
  int setup_threads_ = Team::threads();
  double setup_seconds_ = 0;
};

}  // namespace fracheat::detail
