#pragma once

#include <memory>
#include <span>
#include <vector>

#include <fracheat/matrix_problem.hpp>
#include <fracheat/options.hpp>
#include <fracheat/report.hpp>

#include "engine/recorder.hpp"
#include "engine/task_graph.hpp"
#include "hmatrix/far_field.hpp"
#include "operators/forcing.hpp"
#include "operators/linearisation.hpp"

namespace fracheat::detail {

/// What both methods are set up from. It all outlives them.
struct Setting {
  const Options& options;
  const Caputo& caputo;
  const Team& team;
  const Ranks& ranks;
  Device& device;
  bool is_nonlinear;
  /// Whether a mode of the solution may grow exponentially.
  bool can_grow;

  /// The far field that the options ask for.
  [[nodiscard]] std::unique_ptr<FarField> far_field(std::size_t delay) const;
  /// A graph whose tasks launch kernels, and one whose tasks are plain host code.
  [[nodiscard]] TaskGraph kernel_graph() const { return {team, ranks, !is_tiled()}; }
  [[nodiscard]] TaskGraph host_graph() const { return {team, {}, false}; }
  /// `points`, or everything where one launch covers all tiles.
  [[nodiscard]] std::size_t tile(std::size_t points) const {
    return is_tiled() ? points : std::size_t{1} << 40;
  }
  [[nodiscard]] bool is_tiled() const { return device.kind() == Device::Kind::serial; }

  /// Calls the progress callback. Throws Cancelled.
  void announce(const Progress& progress) const;
};

/// The data of one solve, by place, and where its results go.
struct Job {
  std::span<const double> initial;
  /// Each is null where there is none.
  const Forcing* forcing;
  const Linearisation* nonlinear;
  /// The result, and any room after it.
  std::span<double> out;
  Report& report;
  Context& context;
};

/// A method that solves D u + A u = F.
class Integrator {
 public:
  Integrator() = default;
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;
  virtual ~Integrator() = default;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  [[nodiscard]] virtual const Recorder& recorder() const = 0;
  /// With a Job::out of this size, which exceeds the result, it can spare an array of its own.
  [[nodiscard]] virtual std::size_t room_wanted() const { return 0; }
  /// Writes the kept times after the initial one.
  virtual void solve(const Job& job) = 0;
};

std::unique_ptr<Integrator> make_waveform_relaxation(const Setting& setting,
                                                     const Stencil& stencil);
std::unique_ptr<Integrator> make_march(const Setting& setting, const Stencil& stencil);

std::unique_ptr<Integrator> make_march(const Setting& setting, const MatrixProblem& problem);

double largest_magnitude(std::span<const double> values);

/// For a report whose tolerance rounding kept out of reach.
std::string rounding_note(double reached, double tolerance);

}  // namespace fracheat::detail
