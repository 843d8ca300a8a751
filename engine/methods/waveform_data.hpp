#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "engine/methods/integrator.hpp"
#include "multigrid/cycle/waveform_stages.hpp"

namespace fracheat::detail {

/// The solution and the forcing of waveform relaxation, with their transfers to and from the host.
/// Its functions return the same on all ranks, except for the tallies of Newton's method.
class WaveformData {
 public:
  /// It refers to all of these.
  WaveformData(const SolverContext& solver, const Domain& domain, const Layout& layout,
               const Recorder& recorder);

  /// If every step is kept, the iteration works inside the result array, at a small offset.
  /// `record` then transposes it in batches of leaves, each of which overwrites only leaves that
  /// have been recorded already.
  [[nodiscard]] std::size_t room_wanted() const;

  /// Samples the forcing, and sets the solution to the first guess. Returns the largest magnitude
  /// of the forcing.
  double fill(const Job& job, Guess guess);
  [[nodiscard]] WaveformStages::Data arrays(const Job& job) const;

  // The next three need a device whose memory is the host's.

  /// Sets the solution to its value just before the window, from the window's first step to the end
  /// of its last leaf.
  void continue_constant(const Job& job, Range window);
  /// Sets the right side and the Jacobian for a Newton step on a window.
  Tangents linearise(const Job& job, Range window, const Scales& scales);
  [[nodiscard]] Findings inspect(const Job& job, Range window, double magnitude) const;

  void record(const Job& job) const;
  [[nodiscard]] double first_time_not_finite() const;

 private:
  using Body = std::function<void(std::size_t leaf, Range part, TaskContext& context)>;
  /// Runs independent tasks, of at `most` so many values, over some leaves and `count` storage
  /// indices or nodes.
  void for_each_tile(std::string_view name, Cluster leaves, std::size_t count, std::size_t most,
                     TaskContext& context, const Body& body) const;
  using Waveforms = SpaceTimeArray<double>;
  [[nodiscard]] Waveforms::Extents extents() const noexcept {
    return {tree_.leaves(), layout_->extent(), leaf_size};
  }
  [[nodiscard]] std::size_t size() const noexcept { return product(extents()); }
  [[nodiscard]] Waveforms make_field(const std::string& name) const {
    return solver_.device.field<double>("wrmg::" + name, extents());
  }
  /// A nonlinear source is added to the forcing, unless a consistent mass must multiply it first.
  [[nodiscard]] double forcing_in_source(const Job& job, std::size_t step, std::size_t index) const;
  [[nodiscard]] std::size_t leaves_in_batch() const noexcept {
    return divide_up(tree_.leaves(), 16);
  }
  /// Calls visit(step, storage indices, tally) all over the leaves of a window, and adds up the
  /// tallies.
  template <class Tally, class Visit>
  Tally tally(std::string_view name, const Job& job, Range window, Visit visit) const;
  Waveforms find_room(const Job& job);
  void fill_guess(const Job& job, Guess guess, const Waveforms& u) const;
  double fill_forcing(const Job& job, const Waveforms& forcing) const;

  SolverContext solver_;
  const Domain* domain_;
  const Layout* layout_;
  const Recorder* recorder_;
  ClusterTree tree_;
  Waveforms solution_;
  /// Holds the solution if the result array has no room for it.
  Waveforms own_solution_;
  Waveforms forcing_;
  std::span<double> initial_;
  Waveforms source_;
  Waveforms jacobian_;
  /// The iterate at the last linearisation.
  Waveforms before_;
};

}  // namespace fracheat::detail
