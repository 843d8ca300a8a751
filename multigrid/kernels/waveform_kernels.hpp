#pragma once

#include <type_traits>

#include "hmatrix/sweep/tree_kernels.hpp"
#include "multigrid/cycle/stopping.hpp"
#include "multigrid/kernels/gather.hpp"
#include "multigrid/kernels/waveforms.hpp"

// The stages of waveform relaxation. An item is a group of points over the leaves of one task.

namespace fracheat::detail {

/// Restriction, interpolation, the defect after a sweep, and relaxation where R is negligible.
template <class Real>
struct CombineWaveforms {
  static constexpr auto label = "fracheat::Waveforms::combine";
  Gather<Real> space;
  StageFields<Real> fields;
  /// Whether it divides by the diagonal.
  bool relaxes = false;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<Real, Bytes>;
    constexpr int packs = lanes < leaf_size ? 2 : 1;
    constexpr int rows = 8 / packs;
    for (std::size_t leaf = fields.leaves.first; leaf < fields.leaves.end; ++leaf) {
      for (auto index = groups.first * group_size; index < groups.end * group_size; index += rows) {
        for (int step = 0; step < leaf_size; step += packs * lanes) {
          Pack<Real, lanes> sums[packs * rows];
          space.template combine<lanes, rows, packs>(index, fields.base.at(leaf, step),
                                                     fields.in.at(leaf, step), sums);
          if (relaxes) {
            FRACHEAT_UNROLL
            for (int k = 0; k < packs * rows; ++k) sums[k] *= 1 / space.diagonal(index)[k % rows];
          }
          FRACHEAT_UNROLL
          for (int k = 0; k < packs; ++k)
            store_points<lanes, rows>(fields.out.at(leaf, step + k * lanes), index,
                                      sums + k * rows);
        }
      }
    }
  }
};

/// The line solves of one colour. Right sides are gathered with time along the vectors, and turned
/// in registers so that the points are the lanes.
template <class Real>
struct RelaxWaveforms {
  static constexpr auto label = "fracheat::Waveforms::relax";
  Gather<Real> space;
  StageFields<Real> fields;
  Memory<Real> memory;
  /// Where the correction begins from zero.
  std::size_t first_leaf;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<Real, Bytes>;
    for (std::size_t leaf = fields.leaves.first; leaf < fields.leaves.end; ++leaf) {
      for (auto index = groups.first * group_size; index < groups.end * group_size;
           index += lanes) {
        const auto lines = memory.template lines<lanes>(index);
        if (leaf == first_leaf) lines.start(Pack<Real, lanes>{});
        Pack<Real, lanes> x[leaf_size];
        FRACHEAT_UNROLL
        for (int step = 0; step < leaf_size; step += lanes) {
          space.template combine<lanes, lanes>(index, fields.base.at(leaf, step),
                                               fields.in.at(leaf, step), x + step);
          transpose<lanes>(x + step);
        }
        const auto shift = load<lanes>(space.diagonal(index));
        if constexpr (std::is_same_v<Real, double>) {
          Pack<Real, lanes> jacobians[leaf_size]{};
          if (fields.jacobian.at(leaf, 0) != nullptr)
            load_lines<lanes>(fields.jacobian, leaf, index, jacobians);
          lines.forward_substitution(
              memory.matrix[leaf],
              [&](int m) FRACHEAT_INLINE_LAMBDA { return shift + jacobians[m]; }, x);
        } else {
          lines.forward_substitution(
              memory.matrix[leaf], [&](int) FRACHEAT_INLINE_LAMBDA { return shift; }, x);
        }
        FRACHEAT_UNROLL
        for (int step = 0; step < leaf_size; step += lanes) {
          transpose<lanes>(x + step);
          store_points<lanes, lanes>(fields.out.at(leaf, step), index, x + step);
        }
      }
    }
  }
};

/// out = scale (base - (R + A) in), on the steps whose mask is 1.
template <class Real, class Out = Real>
struct DefectOfWaveforms {
  static constexpr auto label = "fracheat::Waveforms::defect";
  Gather<Real> space;
  StageFields<Real, Out> fields;
  Memory<Real> memory;
  View<const double*> mask;
  Real scale;
  /// The leaf at which the lines begin, and `in` before it; empty for zero.
  std::size_t first_leaf;
  View<const Real*> initial;
  /// Whether R in is left out: it is zero, or already part of the base.
  bool omits_time;
  /// For each step, or empty: a defect below this multiple of `in` is dropped.
  View<const Real*> dead_band{};
  /// If it is used, the states come from it, and not from `memory`.
  TreeView tree{};

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<Real, Bytes>;
    using Values = Pack<Real, lanes>;
    for (std::size_t leaf = fields.leaves.first; leaf < fields.leaves.end; ++leaf) {
      for (auto index = groups.first * group_size; index < groups.end * group_size;
           index += lanes) {
        Values y[leaf_size]{};
        if (!omits_time) subtract_time_part<lanes>(leaf, index, y);
        FRACHEAT_UNROLL
        for (int step = 0; step < leaf_size; step += lanes) {
          transpose<lanes>(y + step);
          Values sums[lanes];
          space.template defect<lanes, lanes>(index, fields.base.at(leaf, step),
                                              fields.in.at(leaf, step), sums);
          if (const Real* jacobian = fields.jacobian.at(leaf, step); jacobian != nullptr) {
            const Real* in = fields.in.at(leaf, step);
            FRACHEAT_UNROLL
            for (int p = 0; p < lanes; ++p) {
              const std::size_t at = (index + p) * leaf_size;
              sums[p] -= load<lanes>(jacobian + at) * load<lanes>(in + at);
            }
          }
          const Values factor =
              scale * convert<Real, lanes>(load<lanes>(&mask(leaf * leaf_size + step)));
          FRACHEAT_UNROLL
          for (int p = 0; p < lanes; ++p) sums[p] += y[step + p];
          if (dead_band.data() != nullptr) drop_noise<lanes>(leaf, step, index, sums);
          FRACHEAT_UNROLL
          for (int p = 0; p < lanes; ++p) sums[p] *= factor;
          store_points<lanes, lanes>(fields.out.at(leaf, step), index, sums);
        }
      }
    }
  }

  template <int Lanes>
  FRACHEAT_INLINE void drop_noise(std::size_t leaf, int step, std::size_t index,
                                  Pack<Real, Lanes>* sums) const {
    if constexpr (std::is_same_v<Out, double>) {
      const auto band = load<Lanes>(&dead_band(leaf * leaf_size + step));
      FRACHEAT_UNROLL
      for (int p = 0; p < Lanes; ++p) {
        sums[p] = drop_below(
            sums[p], band * load<Lanes>(fields.in.at(leaf, step) + (index + p) * leaf_size));
      }
    }
  }

  template <int Lanes>
  FRACHEAT_INLINE void subtract_time_part(std::size_t leaf, std::size_t index,
                                          Pack<Real, Lanes>* y) const {
    using Values = Pack<Real, Lanes>;
    const auto lines = lines_at<Lanes>(leaf, index);
    if (leaf == first_leaf)
      lines.start(initial.size() > 0 ? load<Lanes>(&initial(index)) : Values{});
    Values x[leaf_size];
    load_lines<Lanes>(fields.in, leaf, index, x);
    lines.subtract_product(memory.matrix[leaf], x, y);
    if constexpr (std::is_same_v<Real, double>) {
      if (tree.is_used()) tree.after_product<Lanes>(memory.matrix, leaf, index);
    }
  }

  template <int Lanes>
  [[nodiscard]] FRACHEAT_INLINE TimeLines<Real, Lanes> lines_at(std::size_t leaf,
                                                                std::size_t index) const {
    if constexpr (std::is_same_v<Real, double>) {
      if (tree.is_used()) return tree.lines<Lanes>(leaf, index);
    }
    return memory.template lines<Lanes>(index);
  }
};

/// u += scale e, and the largest magnitudes of both, kept at the first group. With a scale of 0 it
/// only measures.
template <class Real>
struct CorrectWaveforms {
  static constexpr auto label = "fracheat::Waveforms::correct";
  StageFields<Real, double> fields;
  View<const double*> mask;
  double scale;
  View<Norms*> norms;
  std::size_t first_leaf;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    Largest<double, lanes> correction;
    Largest<double, lanes> solution;
    for (std::size_t leaf = fields.leaves.first; leaf < fields.leaves.end; ++leaf) {
      const Real* e = fields.in.at(leaf, 0);
      double* u = fields.out.at(leaf, 0);
      for (auto index = groups.first * group_size; index < groups.end * group_size; ++index) {
        FRACHEAT_UNROLL
        for (int step = 0; step < leaf_size; step += lanes) {
          const std::size_t at = index * leaf_size + step;
          const auto open = load<lanes>(&mask(leaf * leaf_size + step));
          const auto change = open * convert<double, lanes>(load<lanes>(e + at));
          const auto sum = load<lanes>(u + at) + scale * change;
          store<lanes>(u + at, sum);
          correction.add(change);
          solution.add(open * sum);
        }
      }
    }
    const Norms before = fields.leaves.first == first_leaf ? Norms{} : norms(groups.first);
    norms(groups.first) = {larger(before.correction, correction.value()),
                           larger(before.solution, solution.value())};
  }
};

}  // namespace fracheat::detail
