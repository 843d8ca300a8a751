#pragma once

#include <cstddef>
#include <vector>

#include "operators/layout.hpp"
#include "operators/stencil.hpp"
#include "operators/transfer.hpp"

namespace fracheat::detail {

/// A lattice as rows along its last axis. A row holds its even points and then its odd ones, so
/// that each colour is contiguous and its neighbours are too.
struct RowShape {
  static constexpr std::size_t padding = 8;

  std::size_t rows;
  std::size_t length;
  /// The places for each half of a row.
  std::size_t half;

  explicit RowShape(const Lattice& lattice);

  [[nodiscard]] constexpr std::size_t pitch() const noexcept { return 2 * half; }
  [[nodiscard]] constexpr std::size_t size() const noexcept { return rows * pitch(); }
  [[nodiscard]] constexpr std::size_t place_in_row(std::size_t k) const noexcept {
    return k % 2 * half + k / 2;
  }
  [[nodiscard]] Layout layout() const;
};

/// Where one row finds its neighbours, and its coefficients in the tables.
struct Row {
  static constexpr int most_sides = 4;

  /// A side without a neighbour names the row itself, with links of zero.
  std::size_t neighbours[most_sides];
  std::size_t links[most_sides];
  /// The links to the next point in the row: of the even points, RowShape::padding zeros, and of
  /// the odd points.
  std::size_t along;
  std::size_t leak;
  std::size_t volume;
  /// The half that holds the red points.
  std::size_t red_half;
};

/// A stencil in its symmetric form, times the control volumes. Equal rows of coefficients are kept
/// once, so that those of a uniform problem stay in the first cache.
struct RowStencil {
  RowShape shape;
  std::vector<Row> rows;
  std::vector<double> rates;
  std::vector<double> volumes;
  /// The largest diagonal of A.
  double fastest_rate = 0;

  /// Volumes count in `unit_volume`. No axis may be periodic.
  RowStencil(const Stencil& stencil, double unit_volume);
};

/// The interpolation of a Coarsening, for rows.
struct RowTransfer {
  /// Successive places of a fine row that draw on successive points of a coarse one.
  struct Run {
    std::size_t fine;
    std::size_t coarse;
    std::size_t count;
    std::size_t first_weight;
  };

  /// Which coarse rows each fine row draws on.
  Sparse across;
  std::vector<Run> runs;
  std::vector<double> weights;

  RowTransfer(const Coarsening& coarsening, const RowShape& fine);
};

}  // namespace fracheat::detail
