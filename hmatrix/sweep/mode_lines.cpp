#include "hmatrix/sweep/mode_lines.hpp"

#include <cstdint>
#include <vector>

#include "hmatrix/sweep/line_kernels.hpp"
#include "support/launch.hpp"

namespace fracheat::detail {
namespace {

struct SolveModeLines {
  static constexpr auto label = "fracheat::Modes::solve";
  ModeLines of;
  HMatrixView<double> matrix;
  /// For each item from `first_item` on, as for a group of points.
  View<double**> states;
  std::size_t first_item;

  /// Each leaf of the H-matrix is read from memory once for all the items.
  template <int Bytes>
  FRACHEAT_INLINE void run(Range items) const {
    constexpr int lanes = lanes_in<double, Bytes>;
    for (std::size_t leaf = 0; leaf * leaf_size < of.forcing.size(); ++leaf) {
      for (std::size_t item = items.first; item < items.end; ++item) {
        const Range modes = nth_part(item, ModeLines::modes_in_item, of.eigenvalues.size());
        for (std::size_t first = modes.first; first < modes.end; first += lanes) {
          solve<lanes>(leaf, {first, first + lanes < modes.end ? first + lanes : modes.end},
                       &states(item - first_item, first - modes.first));
        }
      }
    }
  }

  /// Spare lanes repeat the first mode.
  template <int Lanes>
  FRACHEAT_INLINE void solve(std::size_t leaf, Range modes, double* state) const {
    using Values = Pack<double, Lanes>;
    int indices[Lanes];
    for (int k = 0; k < Lanes; ++k) indices[k] = modes.first + k < modes.end ? k : 0;
    const Values shift = gather<Lanes>(&of.eigenvalues[modes.first], indices);
    const Values amplitude = gather<Lanes>(&of.amplitudes[modes.first], indices);
    Values x[leaf_size];
    FRACHEAT_UNROLL
    for (int m = 0; m < leaf_size; ++m) x[m] = of.forcing[leaf * leaf_size + m] * amplitude;
    TimeLines<double, Lanes>(state, static_cast<int>(states.extent(1) / group_size))
        .forward_substitution(
            matrix[leaf], [&](int) FRACHEAT_INLINE_LAMBDA { return shift; }, x);
    FRACHEAT_UNROLL
    for (int m = 0; m < leaf_size; m += Lanes) {
      transpose<Lanes>(x + m);
      FRACHEAT_UNROLL
      for (int k = 0; k < Lanes; ++k) {
        double* to = of.lines[modes.first + indices[k]] + leaf * leaf_size + m;
        prefetch<Intent::write>(to, 2 * leaf_size);
        store<Lanes>(to, x[m + k]);
      }
    }
  }
};

struct FindInitialForcing {
  static constexpr auto label = "fracheat::Modes::initial forcing";
  HMatrixView<double> matrix;
  View<double*> state;
  View<double*> line;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range /*items*/) const {
    const TimeLines<double, 1> lines(state.data(), static_cast<int>(state.size() / group_size));
    lines.start(1);
    for (std::size_t first = 0; first < line.size(); first += leaf_size) {
      const double zeros[leaf_size]{};
      double y[leaf_size]{};
      lines.subtract_product(matrix[first / leaf_size], zeros, y);
      for (int m = 0; m < leaf_size; ++m) line(first + m) = y[m];
    }
  }
};

}  // namespace

void ModeLines::run(Range some, Queue queue) const {
  const std::size_t length = matrix->carried() * group_size;
  std::vector<double> memory((some.size() + 1) * length);
  // Whole cache lines, since a vector that straddles two is slow to store.
  const std::size_t skipped =
      -reinterpret_cast<std::uintptr_t>(memory.data()) % 64 / sizeof(double);
  const std::span states = std::span(memory).subspan(skipped, some.size() * length);
  launch(queue, some,
         SolveModeLines{*this, HMatrixView(*matrix), view(states, length), some.first});
}

void find_initial_forcing(const HMatrix<double>& matrix, std::span<double> line, Queue queue) {
  std::vector<double> state(matrix.carried() * group_size);
  launch(queue, {0, 1},
         FindInitialForcing{HMatrixView(matrix), view(std::span(state)), view(line)});
}

}  // namespace fracheat::detail
