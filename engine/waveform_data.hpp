#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "engine/integrator.hpp"
#include "multigrid/waveform_stages.hpp"

namespace fracheat::detail {

/// The solution and the forcing of waveform relaxation, and their ways to and from the host. What
/// its functions return holds for all ranks.
class WaveformData {
 public:
  /// It refers to all of these.
  WaveformData(const Setting& setting, const Stencil& stencil, const Layout& layout,
               const Recorder& recorder);

  /// Where every step is kept, the solution can lie in the result's own memory, a little further
  /// on. It is then recorded in batches of leaves, each over those that have been before.
  [[nodiscard]] std::size_t room_wanted() const;

  /// The largest magnitudes of the initial value and the forcing.
  struct Bounds {
    double solution;
    double forcing;
  };
  /// Samples the forcing, and sets the solution to the first guess.
  Bounds fill(const Job& job, Guess guess);
  [[nodiscard]] WaveformStages::Data arrays(const Job& job) const;

  // The next two need a device whose memory is the host's.

  /// Sets the solution, from a window's first step to the end of its last leaf, to that before it.
  void continue_constant(const Job& job, Range window);
  /// Sets the right side and the slopes for a Newton step on a window.
  Slopes linearise(const Job& job, Range window, double magnitude);

  void record(const Job& job) const;
  [[nodiscard]] double first_time_not_finite() const;

 private:
  using Body = std::function<void(std::size_t leaf, Range part, Context& context)>;
  /// Runs independent tasks, of about so many `values`, over some leaves and `count` places or
  /// nodes.
  void for_each_tile(std::string_view name, Cluster leaves, std::size_t count, std::size_t values,
                     Context& context, const Body& body) const;
  [[nodiscard]] std::size_t offset(std::size_t leaf, std::size_t place) const noexcept {
    return (leaf * layout_->extent() + place) * leaf_size;
  }
  [[nodiscard]] std::size_t size() const noexcept { return offset(tree_.leaves(), 0); }
  [[nodiscard]] std::size_t leaves_in_batch() const noexcept {
    return divide_up(tree_.leaves(), 16);
  }
  std::span<double> find_room(const Job& job);
  void fill_guess(const Job& job, Guess guess, std::span<double> u) const;
  double fill_forcing(const Job& job, std::span<double> forcing) const;

  Setting setting_;
  const Stencil* stencil_;
  const Layout* layout_;
  const Recorder* recorder_;
  ClusterTree tree_;
  std::span<double> solution_;
  /// For a solve that has no room for it.
  std::span<double> own_solution_;
  std::span<double> forcing_;
  std::span<double> initial_;
  std::span<double> newton_forcing_;
  std::span<double> slope_;
  /// The iterate at the last linearisation.
  std::span<double> before_;
};

}  // namespace fracheat::detail
