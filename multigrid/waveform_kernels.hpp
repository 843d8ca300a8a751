#pragma once

#include <type_traits>

#include "multigrid/gather.hpp"
#include "multigrid/stopping.hpp"
#include "multigrid/waveforms.hpp"

// The stages of waveform relaxation. An item is a group of points over the leaves of one task.

namespace fracheat::detail {

/// Restriction, interpolation, and the defect after a sweep.
template <class Real>
struct CombineWaveforms {
  static constexpr auto label = "fracheat::Waveforms::combine";
  Gather<Real, leaf_size> space;
  StageFields<Real> fields;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<Real, Bytes>;
    constexpr int rows = 8;
    for (std::size_t leaf = fields.leaves.first; leaf < fields.leaves.end; ++leaf) {
      for (auto place = groups.first * group_size; place < groups.end * group_size; place += rows) {
        for (int step = 0; step < leaf_size; step += lanes) {
          Pack<Real, lanes> sums[rows];
          space.template combine<lanes, rows>(place, fields.base.at(leaf, step),
                                              fields.in.at(leaf, step), sums);
          store_points<lanes, rows>(fields.out.at(leaf, step), place, sums);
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
  Gather<Real, leaf_size> space;
  StageFields<Real> fields;
  Memory<Real> memory;
  /// Where the correction begins from zero.
  std::size_t first_leaf;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<Real, Bytes>;
    for (std::size_t leaf = fields.leaves.first; leaf < fields.leaves.end; ++leaf) {
      for (auto place = groups.first * group_size; place < groups.end * group_size;
           place += lanes) {
        const auto lines = memory.template lines<lanes>(place);
        if (leaf == first_leaf) lines.start(Pack<Real, lanes>{});
        Pack<Real, lanes> x[leaf_size];
        FRACHEAT_UNROLL
        for (int step = 0; step < leaf_size; step += lanes) {
          space.template combine<lanes, lanes>(place, fields.base.at(leaf, step),
                                               fields.in.at(leaf, step), x + step);
          transpose<lanes>(x + step);
        }
        const auto shift = load<lanes>(space.diagonal(place));
        if constexpr (std::is_same_v<Real, double>) {
          Pack<Real, lanes> slopes[leaf_size]{};
          if (fields.slope.at(leaf, 0) != nullptr)
            load_lines<lanes>(fields.slope, leaf, place, slopes);
          lines.forward_substitution(
              memory.matrix[leaf], [&](int m) FRACHEAT_INLINE_LAMBDA { return shift + slopes[m]; },
              x);
        } else {
          lines.forward_substitution(
              memory.matrix[leaf], [&](int) FRACHEAT_INLINE_LAMBDA { return shift; }, x);
        }
        FRACHEAT_UNROLL
        for (int step = 0; step < leaf_size; step += lanes) {
          transpose<lanes>(x + step);
          store_points<lanes, lanes>(fields.out.at(leaf, step), place, x + step);
        }
      }
    }
  }
};

/// out = scale (base - (R + A) in), on the steps whose gate is 1.
template <class Real, class Out>
struct DefectOfWaveforms {
  static constexpr auto label = "fracheat::Waveforms::defect";
  Gather<Real, leaf_size> space;
  StageFields<Real, Out> fields;
  Memory<Real> memory;
  View<const Real*> gate;
  Real scale;
  /// The leaf at which the lines begin, and `in` before it; empty for zero.
  std::size_t first_leaf;
  View<const Real*> initial;
  /// Whether `in` has that value at every step, so that R in is zero.
  bool is_constant;
  /// For each step, or empty: a defect below this multiple of `in` is dropped.
  View<const Real*> dead_rates{};

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<Real, Bytes>;
    using Values = Pack<Real, lanes>;
    for (std::size_t leaf = fields.leaves.first; leaf < fields.leaves.end; ++leaf) {
      for (auto place = groups.first * group_size; place < groups.end * group_size;
           place += lanes) {
        Values y[leaf_size]{};
        if (!is_constant) subtract_time_part<lanes>(leaf, place, y);
        FRACHEAT_UNROLL
        for (int step = 0; step < leaf_size; step += lanes) {
          transpose<lanes>(y + step);
          Values sums[lanes];
          space.template defect<lanes, lanes>(place, fields.base.at(leaf, step),
                                              fields.in.at(leaf, step), sums);
          if (const Real* slope = fields.slope.at(leaf, step); slope != nullptr) {
            const Real* in = fields.in.at(leaf, step);
            FRACHEAT_UNROLL
            for (int p = 0; p < lanes; ++p) {
              const std::size_t at = (place + p) * leaf_size;
              sums[p] -= load<lanes>(slope + at) * load<lanes>(in + at);
            }
          }
          const Values factor = scale * load<lanes>(&gate(leaf * leaf_size + step));
          FRACHEAT_UNROLL
          for (int p = 0; p < lanes; ++p) sums[p] += y[step + p];
          if (dead_rates.data() != nullptr) drop_noise<lanes>(leaf, step, place, sums);
          FRACHEAT_UNROLL
          for (int p = 0; p < lanes; ++p) sums[p] *= factor;
          store_points<lanes, lanes>(fields.out.at(leaf, step), place, sums);
        }
      }
    }
  }

  template <int Lanes>
  FRACHEAT_INLINE void drop_noise(std::size_t leaf, int step, std::size_t place,
                                  Pack<Real, Lanes>* sums) const {
    if constexpr (std::is_same_v<Out, double>) {
      const auto rates = load<Lanes>(&dead_rates(leaf * leaf_size + step));
      FRACHEAT_UNROLL
      for (int p = 0; p < Lanes; ++p) {
        sums[p] = drop_below(
            sums[p], rates * load<Lanes>(fields.in.at(leaf, step) + (place + p) * leaf_size));
      }
    }
  }

  template <int Lanes>
  FRACHEAT_INLINE void subtract_time_part(std::size_t leaf, std::size_t place,
                                          Pack<Real, Lanes>* y) const {
    using Values = Pack<Real, Lanes>;
    const auto lines = memory.template lines<Lanes>(place);
    if (leaf == first_leaf)
      lines.start(initial.size() > 0 ? load<Lanes>(&initial(place)) : Values{});
    Values x[leaf_size];
    load_lines<Lanes>(fields.in, leaf, place, x);
    lines.subtract_product(memory.matrix[leaf], x, y);
  }
};

/// u += scale e, and the largest magnitudes of both, kept at the first group. With a scale of 0 it
/// only measures.
template <class Real>
struct CorrectWaveforms {
  static constexpr auto label = "fracheat::Waveforms::correct";
  StageFields<Real, double> fields;
  View<const double*> gate;
  double scale;
  View<Sizes*> sizes;
  std::size_t first_leaf;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    Largest<double, lanes> correction;
    Largest<double, lanes> solution;
    for (std::size_t leaf = fields.leaves.first; leaf < fields.leaves.end; ++leaf) {
      const Real* e = fields.in.at(leaf, 0);
      double* u = fields.out.at(leaf, 0);
      for (auto place = groups.first * group_size; place < groups.end * group_size; ++place) {
        FRACHEAT_UNROLL
        for (int step = 0; step < leaf_size; step += lanes) {
          const std::size_t at = place * leaf_size + step;
          const auto open = load<lanes>(&gate(leaf * leaf_size + step));
          const auto change = open * convert<double, lanes>(load<lanes>(e + at));
          const auto sum = load<lanes>(u + at) + scale * change;
          store<lanes>(u + at, sum);
          correction.add(change);
          solution.add(open * sum);
        }
      }
    }
    const Sizes before = fields.leaves.first == first_leaf ? Sizes{} : sizes(groups.first);
    sizes(groups.first) = {larger(before.correction, correction.value()),
                           larger(before.solution, solution.value())};
  }
};

}  // namespace fracheat::detail
