#pragma once

/// @file
/// The options of a solve.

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

/// How the discrete equations are solved.
enum class Method {
  automatic,  ///< The faster of krylov and march, or wrmg if an option or the back end needs it.
  wrmg,       ///< Multigrid waveform relaxation over all time steps at once.
  march,      ///< Forward substitution in time, with one spatial solve for each step.
  krylov,     ///< Projection on a small basis in space, for linear problems made of products.
};

/// The first iterate of Method::wrmg.
enum class Guess {
  automatic,  ///< The initial value at every time.
  zero,       ///< 0 everywhere.
  random,     ///< Uniform in [0, 1), from a fixed seed.
};

/// What provides the threads.
enum class Backend {
  tbb,     ///< TBB makes the threads, and each task runs its kernel on one tile.
  kokkos,  ///< Kernels run on Kokkos's default execution space, launched by the calling thread.
};

/// The state of a running solve, as passed to Options::progress.
struct Progress {
  /// An estimate of the fraction of the work that is done, from 0 to 1.
  double fraction = 0;
  /// The cycles so far for wrmg, the steps for march, or the basis vectors for krylov.
  std::size_t count = 0;
  /// The latest value of the measure that Options::tolerance bounds.
  double estimate = 0;
};

/// An opaque record of the time mesh that a solve used. See Options::mesh.
struct SolvedMesh;

/// How to solve, and what to keep. The defaults suit most problems.
struct Options {
  /// The solution method.
  Method method = Method::automatic;
  /// Selects wrmg with exactly this cycle, in double precision. If unset, wrmg uses its fastest
  /// cycle.
  std::optional<Cycle> cycle{};
  /// What `tolerance` bounds. Stop::residual selects wrmg.
  Stop stop = Stop::error;
  /// The iteration stops when the measure named by `stop` falls below this.
  double tolerance = 1e-9;
  /// The most cycles allowed before NotConverged is thrown. For march the limit applies to each
  /// step, and for a nonlinear wrmg to each time window. For krylov it applies to the sweeps and to
  /// each spatial solve.
  int max_iterations = 100;
  /// The first iterate. Any guess but the automatic one selects wrmg.
  Guess guess = Guess::automatic;
  /// How the H-matrix is compressed.
  Compression compression = Compression::nested;
  /// The rank of the blocks of Compression::taylor; the paper's k.
  int rank = 20;
  /// The most time steps that a subtree of the H-matrix may span and still run as one task. On a
  /// grid, setting it makes Method::automatic choose wrmg. If unset, it is tuned automatically.
  std::optional<std::size_t> grain{};
  /// The times to keep, in increasing order. They are interpolated to the order of the scheme. If
  /// this is empty, every time of the mesh is kept.
  std::vector<double> output_times{};

  /// The most threads to use. With 0, each call uses as many as the TBB arena that it comes from.
  int threads = 0;
  /// What provides the threads.
  Backend backend = Backend::tbb;
  /// Whether to record every task in Report::trace.
  bool trace = false;
  /// Called between cycles, steps or basis vectors, on the thread that called solve. Return false
  /// to cancel the solve.
  std::function<bool(const Progress&)> progress{};
  /// The MPI ranks to split the problem among. `threads` then applies to each rank.
  Communicator communicator{};
  /// Divides the work into the tasks that this many threads would get. This is for studying a
  /// larger machine in a trace, and does not change the result. With 0, the tasks suit the threads
  /// in use.
  int plan_for = 0;
  /// Whether to check steps that the host gives, and add a note if the error in time is likely to
  /// exceed 1%. The check evaluates the data between the time nodes, and solves again if in doubt.
  bool check_steps = true;
  /// The curves to record in Report::curves. Time::accuracy also applies to each curve, relative to
  /// its own largest magnitude, except in the first thousandth of the time between two breaks.
  std::vector<Observation> observe{};
  /// The times to interpolate the curves to, in increasing order. If this is empty, the curves have
  /// every time of the mesh.
  std::vector<double> curve_times{};
  /// Whether to keep u itself. Set it to false if only the curves are wanted; the Solution then has
  /// no times and no values.
  bool keeps_field = true;
  /// Reuses the steps of an earlier solve, so that the result changes smoothly with the problem.
  /// Take it from Report::time. The steps are then neither chosen nor checked. If the time range or
  /// Time::breaks have moved, the steps move with them.
  std::shared_ptr<const SolvedMesh> mesh{};
};

}  // namespace fracheat
