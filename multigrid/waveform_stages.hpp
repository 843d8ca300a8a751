#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "hmatrix/hmatrix.hpp"
#include "multigrid/pieces.hpp"
#include "multigrid/plan.hpp"
#include "multigrid/stopping.hpp"

namespace fracheat::detail {

/// The fields and coefficients of waveform relaxation on a device, and the means to run each stage
/// of a Plan on them.
class WaveformStages {
 public:
  /// Arrays [leaf][place][step] for all leaves and ghosts, and u_0 by place. The engine fills them.
  struct Data {
    std::span<double> solution;
    /// Empty where it is zero.
    std::span<double> forcing;
    std::span<double> initial;
    /// For a plan with slopes.
    std::span<double> slope{};
  };

  /// The cycle's time operator and fields. Its equations are multiplied by `scale`, which the
  /// matrix includes. The fields are rings of so many leaves: all of them, or a power of two.
  template <class Real>
  struct Corrections {
    HMatrix<Real> matrix;
    double scale;
    std::size_t ring;
  };

  /// It refers to the plan, whose matrices it copies.
  template <class Real>
  static std::unique_ptr<WaveformStages> make(const Plan& plan, const HMatrix<double>& exact,
                                              const Corrections<Real>& corrections, Device& device);

  WaveformStages() = default;
  WaveformStages(const WaveformStages&) = delete;
  WaveformStages& operator=(const WaveformStages&) = delete;
  virtual ~WaveformStages() = default;

  /// `amplitude` is roughly the size of u. It keeps single precision within its range.
  virtual void begin(const Data& data, double amplitude) = 0;
  /// Tells whether the solution is still its initial value at every step, which spares a product.
  virtual void set_constant(bool is_constant) = 0;
  /// Confines the iteration to some steps, whose leaves are then the only ones to run. Those before
  /// them must have been settled, which needs the host's memory. `begin` opens all steps.
  virtual void open(Range steps) = 0;
  /// Takes the leaves that the residual has just run through for good.
  virtual void settle() = 0;
  /// Call before each pass over steps that do not begin in the first leaf.
  virtual void rewind() = 0;
  /// For each step of each leaf, Convergence::dead_band times the largest diagonal; or empty.
  virtual void set_dead_rates(std::span<const double> rates) = 0;
  virtual void run(const Piece& piece, Range leaves, Queue queue) const = 0;
  /// A field's values on one leaf: so many bytes for each place. Before `begin` there may be no
  /// `first`.
  struct Lines {
    std::byte* first;
    std::size_t bytes;
  };
  [[nodiscard]] virtual Lines lines(Field field, std::size_t leaf) const = 0;
  /// What the latest pass of the last stage found: the size of the correction or, if it was
  /// Plan::measure(), of the residual.
  [[nodiscard]] virtual Sizes sizes() const = 0;
};

}  // namespace fracheat::detail
