#pragma once

#include "hmatrix/sweep/tree_kernels.hpp"
#include "multigrid/kernels/waveforms.hpp"

namespace fracheat::detail {

/// A step of the tree's passes, for the product of R with the solution.
struct TreeStepOfWaveforms {
  static constexpr auto label = "fracheat::Waveforms::tree_step";
  TreePasses::Step step;
  TreeView tree;
  HMatrixView<double> matrix;
  Waveforms<double> solution;
  View<const double*> initial;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    using enum TreePasses::Step::Kind;
    constexpr int lanes = lanes_in<double, Bytes>;
    const Range indices{groups.first * group_size, groups.end * group_size};
    if (step.kind == sum_moments) {
      for (std::size_t leaf = step.node.first; leaf < step.node.end; ++leaf) {
        for (auto index = indices.first; index < indices.end; index += lanes)
          sum<lanes>(leaf, index);
      }
      return;
    }
    std::size_t middle = 1;
    while (2 * middle < step.node.size()) middle *= 2;
    middle += step.node.first;
    for (auto index = indices.first; index < indices.end; index += lanes) {
      if (step.kind == merge) {
        tree.merge<lanes>({middle, step.node.end}, index, step.slots);
      } else {
        tree.hand_down<lanes>({step.node.first, middle}, index);
      }
    }
  }

  template <int Lanes>
  FRACHEAT_INLINE void sum(std::size_t leaf, std::size_t index) const {
    Pack<double, Lanes> window[window_size]{};
    if (leaf == 0) window[overlap - 1] = load<Lanes>(&initial(index));
    for (int j = 0; j < overlap && leaf > 0; ++j) {
      const double* before = solution.at(leaf - 1, leaf_size - overlap + j);
      double values[Lanes];
      for (int p = 0; p < Lanes; ++p) values[p] = before[(index + p) * leaf_size];
      window[j] = load<Lanes>(values);
    }
    load_lines<Lanes>(solution, leaf, index, window + overlap);
    tree.sum_moments<Lanes>(matrix, leaf, index, window, step.slots);
  }
};

}  // namespace fracheat::detail
