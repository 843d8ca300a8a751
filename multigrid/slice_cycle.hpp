#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "multigrid/pieces.hpp"
#include "multigrid/stopping.hpp"
#include "operators/device.hpp"
#include "operators/stencil.hpp"

namespace fracheat::detail {

/// (shift + A) u = right, for the points of one time step.
struct SliceEquation {
  double shift = 0;
  std::span<double> right;
  std::span<double> u;
  /// Roughly the size of u. It keeps single precision within its range.
  double amplitude = 1;
  /// If given, added to A in finding the correction, but not in the residual: a Newton step.
  std::span<double> slope{};
  /// As in Convergence.
  double dead_band = 0;
};

/// One multigrid iteration on a SliceEquation, in pieces. The device's memory must be the host's.
class SliceCycle {
 public:
  SliceCycle() = default;
  SliceCycle(const SliceCycle&) = delete;
  SliceCycle& operator=(const SliceCycle&) = delete;
  virtual ~SliceCycle() = default;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  [[nodiscard]] virtual std::vector<std::size_t> level_sizes() const = 0;
  [[nodiscard]] virtual double slowest_rate() const = 0;
  /// Cuts the iteration into tiles of about `tile_size` points.
  [[nodiscard]] virtual std::vector<Piece> split(std::size_t tile_size) const = 0;

  /// Forgets what an earlier solve left, which may not be finite.
  virtual void clear() {}
  virtual void begin(const SliceEquation& equation) = 0;
  virtual void run(const Piece& piece, Queue queue) const = 0;
  [[nodiscard]] virtual Sizes sizes() const = 0;
};

/// In rows where that is possible. Otherwise it works point by point on the Plan that waveform
/// relaxation uses, at several times the cost. `least_shift` bounds the shifts of all equations to
/// come.
std::unique_ptr<SliceCycle> make_slice_cycle(const Stencil& stencil, double least_shift,
                                             bool has_slopes, Device& device);

}  // namespace fracheat::detail
