#include "multigrid/analysis/two_grid_symbol.hpp"

#include <cmath>
#include <numbers>

namespace fracheat::detail {
namespace {

using Eigen::Vector4d;

constexpr int harmonics = 4;

/// Harmonics `pair` and 3 - `pair` differ by the sign of a chequerboard. So their sum lives on the
/// even points, and their difference on the odd ones.
Vector4d even_part(int pair) { return Vector4d::Unit(pair) + Vector4d::Unit(3 - pair); }
Vector4d odd_part(int pair) { return Vector4d::Unit(pair) - Vector4d::Unit(3 - pair); }

/// sin^2(theta / 2) for theta = pi k / N. Unlike 1 - cos(theta), it keeps its digits on fine grids.
double haversine(const ModelAxis& axis, std::size_t wave) {
  const double sine =
      std::sin(std::numbers::pi / 2 * static_cast<double>(wave) / static_cast<double>(axis.cells));
  return sine * sine;
}

/// What the spatial operators do to each harmonic.
struct SpatialSymbols {
  Vector4d fine = Vector4d::Zero();
  Vector4d coarse = Vector4d::Zero();
  /// The factor of full weighting, and of interpolation.
  Vector4d transfer = Vector4d::Ones();

  SpatialSymbols(const ModelGrid& grid, WaveNumbers waves) {
    for (std::size_t a = 0; a < grid.size(); ++a) {
      const ModelAxis& axis = grid[a];
      const double low = haversine(axis, waves[a]);
      const double high = 1 - low;
      for (int h = 0; h < harmonics; ++h) {
        const bool mirrored = (h >> a & 1) != 0;
        const double own = mirrored ? high : low;
        fine[h] += 4 * axis.coupling * own;
        coarse[h] += 4 * axis.coupling * (axis.coarsened ? low * high : own);
        if (axis.coarsened) transfer[h] *= mirrored ? low : high;
      }
    }
  }
};

/// Replaces the error on one colour by the line solve from its neighbours on the other.
StageSymbol relaxation(const SpatialSymbols& space, double centre, bool odd) {
  StageSymbol stage{.direct = Eigen::Matrix4d::Zero()};
  for (const int pair : {0, 1}) {
    const Vector4d kept = odd ? even_part(pair) : odd_part(pair);
    const Vector4d relaxed = odd ? odd_part(pair) : even_part(pair);
    stage.direct += kept * kept.transpose() / 2;
    stage.solves[pair] = {centre, kept / 2, (centre - space.fine[pair]) * relaxed};
  }
  return stage;
}

Eigen::Matrix4d existing_modes(const ModelGrid& grid, WaveNumbers waves) {
  Eigen::Matrix4d projection = Eigen::Matrix4d::Identity();
  for (std::size_t a = 0; a < grid.size(); ++a) {
    if (2 * waves[a] != grid[a].cells) continue;
    // The sine lives on the odd indices. Along the axis that a 1D grid lacks, the index is even.
    const double sign = grid[a].coupling > 0 ? -1 : 1;
    const Eigen::Matrix4d before = projection;
    for (int h = 0; h < harmonics; ++h) {
      projection.row(h) = (before.row(h) + sign * before.row(h ^ (1 << a))) / 2;
    }
  }
  return projection;
}

}  // namespace

Eigen::Matrix4d StageSymbol::at(double diagonal) const {
  Eigen::Matrix4d matrix = direct;
  for (const auto& [shift, from, to] : solves) matrix += to / (diagonal + shift) * from.transpose();
  return matrix;
}

TwoGridSymbol::TwoGridSymbol(const ModelGrid& grid, WaveNumbers waves) {
  const SpatialSymbols space(grid, waves);
  existing.direct = existing_modes(grid, waves);
  relax_odd = relaxation(space, centre_weight(grid), true);
  relax_even = relaxation(space, centre_weight(grid), false);

  int aliased = 0;
  for (std::size_t a = 0; a < grid.size(); ++a) {
    if (!grid[a].coarsened) continue;
    if (2 * waves[a] == grid[a].cells) return;  // This mode vanishes on the coarse grid.
    aliased |= 1 << a;
  }
  if (aliased == 0) return;
  auto* solve = coarse_correction.solves.data();
  for (int low = 0; low < harmonics; ++low) {
    if ((low & aliased) != 0) continue;
    Vector4d transfer = Vector4d::Zero();
    for (int h = 0; h < harmonics; ++h) {
      if ((h & ~aliased) == low) transfer[h] = space.transfer[h];
    }
    // (R + coarse)^-1 (R + fine) = 1 + (R + coarse)^-1 (fine - coarse), with no product with R.
    coarse_correction.direct -= transfer * transfer.transpose();
    *solve++ = {space.coarse[low], transfer.cwiseProduct(space.coarse - space.fine), transfer};
    ideal_correction.direct(low, low) = 0;
  }
}

double TwoGridSymbol::radius(const StageSymbol& correction, int sweeps, double diagonal) const {
  // A sweep reads the even points only, which leaves an eigenproblem of order two.
  Eigen::Matrix<double, 4, 2> even;
  even << even_part(0), even_part(1);
  const Eigen::Matrix4d sweep = relax_even.at(diagonal) * relax_odd.at(diagonal);
  Eigen::Matrix<double, 4, 2> error = even;
  for (int i = 0; i < sweeps; ++i) error = sweep * error;
  const Eigen::Matrix2d cycle = even.transpose() * correction.at(diagonal) * error / 2;

  const double mean = cycle.trace() / 2;
  const double spread = (cycle(0, 0) - cycle(1, 1)) / 2;
  const double discriminant = spread * spread + cycle(0, 1) * cycle(1, 0);
  return discriminant >= 0 ? std::abs(mean) + std::sqrt(discriminant)
                           : std::sqrt(mean * mean - discriminant);
}

double centre_weight(const ModelGrid& grid) { return 2 * (grid[0].coupling + grid[1].coupling); }

double eigenvalue(const ModelGrid& grid, WaveNumbers waves) {
  return SpatialSymbols(grid, waves).fine[0];
}

}  // namespace fracheat::detail
