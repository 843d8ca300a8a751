#pragma once

#include <cstddef>
#include <vector>

#include "operators/space/layout.hpp"
#include "operators/space/stencil.hpp"
#include "operators/space/transfer.hpp"

namespace fracheat::detail {

/// A lattice as rows along its last axis. A row holds its even points and then its odd ones, so
/// that each colour is contiguous and its neighbours are too.
struct RowShape {
  static constexpr std::size_t padding = 8;

  std::size_t rows;
  std::size_t length;
  /// The storage indices for each half of a row.
  std::size_t half;

  /// Of this rank's block, which must hold whole rows.
  explicit RowShape(const Stencil& stencil);

  [[nodiscard]] constexpr std::size_t pitch() const noexcept { return 2 * half; }
  [[nodiscard]] constexpr std::size_t size() const noexcept { return rows * pitch(); }
  [[nodiscard]] constexpr std::size_t index_in_row(std::size_t k) const noexcept {
    return k % 2 * half + k / 2;
  }
  /// With so many ghosts, which come in whole rows.
  [[nodiscard]] Layout layout(std::size_t ghosts, const ForRanges& for_ranges) const;
};

/// Where one row finds its neighbours, and its coefficients in the tables.
struct Row {
  static constexpr int most_sides = 4;

  /// A side without a neighbour names the row itself, with couplings of zero.
  std::size_t neighbours[most_sides];
  std::size_t couplings[most_sides];
  /// The couplings to the next point in the row: of the even points, RowShape::padding zeros, and
  /// of the odd points.
  std::size_t along;
  std::size_t row_sum;
  std::size_t volume;
  /// The half that holds the red points.
  std::size_t red_half;
};

/// The interpolation along a row, from a row of the next coarser grid.
struct RowTransfer {
  /// Successive storage indices of a fine row that draw on successive points of a coarse one.
  struct Run {
    std::size_t fine;
    std::size_t coarse;
    std::size_t count;
    std::size_t first_weight;
  };

  std::vector<Run> runs;
  std::vector<double> weights;

  RowTransfer(const Sparse& interpolation, const RowShape& fine);
};

/// The equations of a symmetric stencil, as integrals over their control volumes. Equal rows of
/// coefficients are kept once, so that those of a uniform problem stay in the first cache.
struct RowStencil {
  RowShape shape;
  /// For each row and side, the first point of the row that lies there.
  Sparse neighbours;
  std::vector<Row> rows;
  std::vector<double> stiffness;
  std::vector<double> volumes;
  RowTransfer transfer;
  std::size_t dimension;
  /// Of A.
  double largest_diagonal = 0;

  /// Volumes count in `unit_volume`. No axis may be periodic.
  RowStencil(const Stencil& stencil, const Coarsening& coarsening, double unit_volume);

  /// Sets Row::neighbours, once the columns of `neighbours` are this rank's.
  void number_neighbours();
};

}  // namespace fracheat::detail
