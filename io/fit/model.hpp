#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fracheat/report.hpp>

#include "io/data/file_cache.hpp"
#include "io/fit/fit.hpp"

namespace fracheat::cli::fitting {

using Vector = std::vector<double>;

[[nodiscard]] double norm(std::span<const double> values);
[[nodiscard]] double distance(std::span<const double> from, std::span<const double> to);

/// The model at one set of parameters.
struct Evaluation {
  Vector parameters;
  /// [curve][time], at Model::times.
  std::vector<Vector> curves{};
  /// Weighted, curve after curve.
  Vector residuals{};
  /// `size` is the norm of the change in the residuals if the curves changed by their own size.
  /// `noise` is the norm of the change that the solver's tolerance allows.
  double size = 0;
  double noise = 0;
};

/// Whether these residuals of `at` have a far higher autocorrelation than independent errors do.
[[nodiscard]] bool runs_in_streaks(const Evaluation& at, std::span<const double> residuals);

/// The residuals as a function of the parameters, which is smooth as long as the time mesh is kept.
/// All ranks make each call, and get the same answers.
class Model {
 public:
  /// All three must outlive it.
  Model(const ProblemFile& file, const FitTable& table, const FitCallback& callback);

  /// Chooses the first time mesh. Throws as fit() does.
  [[nodiscard]] Evaluation start();
  /// Chooses the mesh anew. Where that fails, it keeps the old one and gives nothing.
  [[nodiscard]] std::optional<Evaluation> choose_mesh(const Vector& parameters);
  /// Whether a residual is relative to a datum so small that the accuracy may not suffice for it.
  [[nodiscard]] bool has_tail() const;
  /// For a tail: tightens the accuracy tenfold from now on, and chooses the mesh, if it can.
  [[nodiscard]] std::optional<Evaluation> choose_finer_mesh(const Vector& parameters);
  /// Solves side by side on the present mesh. Gives nothing for a point that is refused or fails.
  [[nodiscard]] std::vector<std::optional<Evaluation>> evaluate(const std::vector<Vector>& points);
  /// Tells the callback of a new best point.
  void announce(std::size_t iterations, const Evaluation& best);

  [[nodiscard]] const Vector& times() const { return times_; }
  /// The place in times() of one of them.
  [[nodiscard]] std::size_t index_of(double time) const;
  [[nodiscard]] std::size_t solves() const { return progress_.solves; }
  [[nodiscard]] std::size_t failures() const { return failures_; }
  /// The parameters of the last solve that failed, and the cause.
  [[nodiscard]] const std::string& last_failure() const { return last_failure_; }
  /// Of the solve that chose the mesh, with the notes of the problem file at its parameters.
  [[nodiscard]] const Report& report() const { return report_; }

 private:
  struct Attempt;

  [[nodiscard]] ProblemFile problem_at(const Vector& parameters) const;
  [[nodiscard]] Evaluation weigh(const Vector& parameters, const Curves& curves) const;
  [[nodiscard]] Attempt attempt(const Vector& parameters, int threads) const;
  [[nodiscard]] Evaluation solve_on_new_mesh(const Vector& parameters);
  void record_failure(const Vector& parameters, const std::string& cause);
  void call_back() const;

  const ProblemFile* file_;
  const FitTable* table_;
  const FitCallback* callback_;
  /// Unset for given steps.
  std::optional<double> accuracy_;
  std::shared_ptr<FileCache> cache_ = std::make_shared<FileCache>();
  Vector times_;
  /// The least datum over the largest, among curves whose residuals are not absolute.
  double depth_ = 1;
  double tolerance_;
  Report report_;
  FitProgress progress_;
  std::size_t failures_ = 0;
  std::string last_failure_;
};

}  // namespace fracheat::cli::fitting
