#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "hmatrix/sweep/tree_passes.hpp"
#include "multigrid/cycle/stages.hpp"

namespace fracheat::detail {

/// The stages of a Plan for waveforms. Single precision serves only for a lumped mass.
class WaveformStages : public Stages {
 public:
  /// Fields [leaf][index][step] for all leaves and ghosts, and u_0. The engine fills them.
  struct Data {
    SpaceTimeArray<double> solution;
    std::span<double> initial;
    /// As in Field::Role. Each is empty where it is zero.
    SpaceTimeArray<double> forcing{};
    SpaceTimeArray<double> source{};
    SpaceTimeArray<double> jacobian{};
  };

  /// The cycle's time operator and fields. Its equations are multiplied by `scale`, which the
  /// matrix includes. The fields are rings of so many leaves: all of them, or a power of two.
  template <class Real>
  struct Corrections {
    HMatrix<Real> matrix;
    double scale;
    std::size_t ring;
    /// For each of the finest levels, the leaves from which on its relaxation leaves R out.
    std::vector<std::size_t> pointwise_from{};
  };

  /// The time operator of the residual. With no `tree`, its product goes from leaf to leaf.
  struct Exact {
    HMatrix<double> matrix;
    const TreePasses* tree = nullptr;
  };

  /// It refers to the plan and the tree, and takes the plan's matrices.
  template <class Real>
  static std::unique_ptr<WaveformStages> make(Plan& plan, const Exact& exact,
                                              const Corrections<Real>& corrections, Device& device,
                                              const ForRanges& for_ranges = serially);

  /// `amplitude` is roughly the size of u. It keeps single precision within its range.
  virtual void begin(const Data& data, double amplitude) = 0;
  /// Tells whether the solution is still its initial value at every step, which spares a product.
  virtual void set_constant(bool is_constant) = 0;
  /// Tells whether the next pass finds the residual afresh, and whether it updates that for the one
  /// after it. A plan with Residual::updated needs this.
  virtual void set_residual(bool finds, bool updates) = 0;
  /// Confines the iteration to some steps, whose leaves are then the only ones to run. Those before
  /// them must have been settled, which needs the host's memory. `begin` opens all steps.
  virtual void open(Range steps) = 0;
  /// Saves the residual's history after the leaves that it has just run through, whose values are
  /// final. `rewind` returns to that state.
  virtual void settle() = 0;
  /// Call before each pass over steps that do not begin in the first leaf.
  virtual void rewind() = 0;
  /// For each step of each leaf, Convergence::dead_band times the largest diagonal; or empty.
  virtual void set_dead_band(std::span<const double> band) = 0;

  /// The tree passes of the first stage, or null if its product goes from leaf to leaf.
  [[nodiscard]] virtual const TreePasses* tree() const = 0;
  virtual void run_in_tree(const TreePasses::Step& step, Range items, Queue queue) const = 0;
  /// Whether a stage that runs through time takes anything from the leaves before this one.
  [[nodiscard]] virtual bool continues(std::size_t stage, std::size_t leaf) const = 0;
};

}  // namespace fracheat::detail
