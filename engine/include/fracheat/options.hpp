#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <fracheat/communicator.hpp>
#include <fracheat/compression.hpp>
#include <fracheat/cycle.hpp>
#include <fracheat/observation.hpp>

namespace fracheat {

enum class Method {
  automatic,  ///< The faster of krylov and march; wrmg if an option or the back end needs it.
  wrmg,       ///< Multigrid waveform relaxation over all time steps at once.
  march,      ///< Forward substitution in time, with one spatial solve a step.
  krylov,     ///< Projection on a small basis in space, for linear problems made of products.
};

/// The first iterate of wrmg.
enum class Guess {
  automatic,  ///< The initial value at every time.
  zero,
  random,  ///< Uniform in [0, 1), from a fixed seed.
};

enum class Backend {
  tbb,     ///< TBB makes the threads, and each task runs its kernel on one tile.
  kokkos,  ///< Kernels run on Kokkos's default execution space, launched by the calling thread.
};

/// The state of a running solve.
struct Progress {
  /// An estimate of the share of the work that is done, from 0 to 1.
  double fraction = 0;
  /// Cycles so far for wrmg; steps for march; vectors for krylov.
  std::size_t count = 0;
  /// The stopping rule's latest measure.
  double estimate = 0;
};

/// The time mesh that a solve has used.
struct SolvedMesh;

/// How to solve. Every member has a default that serves.
struct Options {
  Method method = Method::automatic;
  /// Selects wrmg with exactly this cycle, in double precision. Unset: the fastest.
  std::optional<Cycle> cycle{};
  /// Stop::residual selects wrmg, as does any guess but the automatic one.
  Stop stop = Stop::error;
  double tolerance = 1e-9;
  /// For march the limit holds for each step, for a nonlinear wrmg for each time window, and for
  /// krylov for its sweeps and for each spatial solve.
  int max_iterations = 100;
  Guess guess = Guess::automatic;
  Compression compression = Compression::nested;
  /// The paper's k, for Compression::taylor.
  int rank = 20;
  /// How many time steps a subtree of the H-matrix may span and still run as one task.
  /// On a box, Method::automatic then takes wrmg. Unset: tuned.
  std::optional<std::size_t> grain{};
  /// Increasing times to keep, interpolated to the scheme's order. Empty: every time of the mesh.
  std::vector<double> output_times{};

  /// The most threads to use. 0: those of the TBB arena from which each call comes.
  int threads = 0;
  Backend backend = Backend::tbb;
  /// Records every task in Report::trace.
  bool trace = false;
  /// Called between cycles, steps or vectors, on the thread that called solve. Return false to
  /// cancel.
  std::function<bool(const Progress&)> progress{};
  /// The ranks to split a box among. `threads` then holds for each.
  Communicator communicator{};
  /// Cuts the work into the tasks that so many threads would get, however many there are. That is
  /// for studying a larger machine in a trace, and changes no result. 0: the threads at hand.
  int plan_for = 0;
  /// Whether given steps are checked, for a note where the error in time is likely above 1%. The
  /// check calls the data at times between the nodes, and solves again if it is in doubt.
  bool check_steps = true;
  /// What Report::curves is to hold. Time::accuracy bounds each curve's error too, over its own
  /// largest magnitude, except in the first thousandth of the time from one break to the next.
  std::vector<Observation> observe{};
  /// Increasing times to interpolate the curves to. Empty: every time of the mesh.
  std::vector<double> curve_times{};
  /// False where only the curves are wanted. A Solution then has no times and no values.
  bool keeps_field = true;
  /// The steps of an earlier solve, from its Report::time, so that a result changes smoothly with
  /// the problem. Where the span or Time::breaks have moved, the steps move with them. They are
  /// neither chosen nor checked.
  std::shared_ptr<const SolvedMesh> mesh{};
};

}  // namespace fracheat
