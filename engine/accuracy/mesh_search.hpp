#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "engine/accuracy/survey.hpp"
#include "engine/accuracy/trials.hpp"

namespace fracheat::detail {

/// Looks for a time mesh on which the error at the kept times is within an accuracy. It shapes the
/// mesh on a ModeModel, and then refines it until the problem itself bears the model out.
///
/// All ranks make each call, within Team::execute. The calls throw what a solve throws, and
/// AccuracyNotReached.
class MeshSearch {
 public:
  struct Goal {
    double accuracy;
    Scheme scheme;
    std::size_t most_steps;
  };

  /// It refers to the problem, the signals and their survey.
  MeshSearch(const Discretisation& given, const Options& options, const Signals& signals,
             const Survey& survey, Goal goal);

  [[nodiscard]] Result solve();
  /// A single solve that trusts the model, for a u of about these magnitudes.
  [[nodiscard]] Result solve_unverified(Magnitudes u);

 private:
  [[nodiscard]] TrialMesh first_mesh(double tolerance) const;
  [[nodiscard]] TrialMesh shape_on_model(TrialMesh mesh, Magnitudes u);
  /// The next mesh, after the estimate that was recorded last. The blame may have missed the cause,
  /// so each step is divided by `fewest` at least, or by as much as would do for all alike.
  [[nodiscard]] TrialMesh improve(const TrialMesh& mesh, const Estimate& estimate,
                                  double fewest) const;
  /// Runs `solve`, and again after shortening the steps if the problem may need that.
  void persist(TrialMesh& mesh, const std::function<void()>& solve);
  void record(const Estimate& estimate, Magnitudes u);
  void require_steps(double steps) const;
  [[noreturn]] void give_up(const std::string& why) const;

  const Discretisation* given_;
  const Signals* signals_;
  const Survey* survey_;
  Options options_;
  Goal goal_;
  Trials trials_;
  /// No mesh may step over these, or it could miss a pulse or fall in step with a period.
  std::vector<double> corners_;
  double longest_step_;
  /// Of the latest estimate.
  int meshes_ = 0;
  double error_ = 1;
  double time_of_error_;
};

/// For Time::accuracy.
Result solve_to_accuracy(const Discretisation& given, const Options& options);

}  // namespace fracheat::detail
