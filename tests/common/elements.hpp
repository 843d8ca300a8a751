#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <random>
#include <vector>

#include "operators/space/spatial_operator.hpp"

// The matrices that a finite element code would hand over.

namespace fracheat::test {

/// For each row, its entries by column.
using Entries = std::vector<std::map<int, double>>;

struct System {
  Entries stiffness;
  Entries mass;

  [[nodiscard]] std::size_t size() const { return stiffness.size(); }

  [[nodiscard]] System lumped() const {
    System result{stiffness, Entries(size())};
    for (int i = 0; i < std::ssize(mass); ++i) {
      for (const auto& [j, value] : mass[i]) result.mass[i][i] += value;
    }
    return result;
  }

  /// The mass must lie within the pattern of the stiffness.
  [[nodiscard]] detail::SpatialOperator spatial_operator(bool is_symmetric = true) const {
    detail::SpatialOperator result{.couplings = detail::Sparse(size()),
                                   .is_symmetric = is_symmetric};
    if (mass[0].size() > 1) result.mass_couplings.emplace();
    for (int i = 0; i < std::ssize(mass); ++i) {
      double row_sum = 0;
      for (const auto& [j, value] : stiffness[i]) {
        row_sum += value;
        if (j == i) continue;
        result.couplings.add(j, -value);
        if (mass[0].size() > 1) result.mass_couplings->push_back(mass[i].at(j));
      }
      result.couplings.end_row();
      result.add_row(row_sum, mass[i].at(i));
    }
    return result;
  }
};

using Vector = std::array<double, 3>;

inline double dot(const Vector& a, const Vector& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

struct Node {
  Vector position;
  /// -1 on the boundary.
  int unknown;
};

/// Adds a triangle or a tetrahedron, with a flow of speed `wind` along x.
inline void add_simplex(const std::vector<Node>& corners, double wind, System& system) {
  const int count = static_cast<int>(corners.size());
  std::array<Vector, 3> edges{{{}, {}, {0, 0, 1}}};
  for (int k = 1; k < count; ++k) {
    for (int a = 0; a < 3; ++a) edges[k - 1][a] = corners[k].position[a] - corners[0].position[a];
  }
  const double determinant = dot(edges[0], cross(edges[1], edges[2]));
  std::array<Vector, 4> gradients{};
  for (int k = 1; k < count; ++k) {
    gradients[k] = cross(edges[k % 3], edges[(k + 1) % 3]);
    for (int a = 0; a < 3; ++a) gradients[0][a] -= gradients[k][a] /= determinant;
  }
  const double volume = std::abs(determinant) / (count == 3 ? 2 : 6);
  for (int k = 0; k < count; ++k) {
    for (int l = 0; l < count; ++l) {
      const int i = corners[k].unknown;
      const int j = corners[l].unknown;
      if (i < 0 || j < 0) continue;
      system.stiffness[i][j] +=
          volume * (dot(gradients[k], gradients[l]) + wind * gradients[l][0] / count);
      system.mass[i][j] += volume * (k == l ? 2 : 1) / (count * (count + 1));
    }
  }
}

/// Linear elements on the unit square or cube with u = 0 around it. The nodes are those of a
/// lattice with `inner` unknowns along each axis, shaken.
inline System linear_elements(int dimension, int inner, double wind = 0) {
  std::mt19937 random(1);
  std::uniform_real_distribution shake(-0.15, 0.15);
  const int side = inner + 2;
  std::vector<int> strides{1, side};
  if (dimension == 3) strides.push_back(side * side);

  std::vector<Node> nodes(static_cast<std::size_t>(strides.back()) * side);
  int unknowns = 0;
  for (int n = 0; n < std::ssize(nodes); ++n) {
    const auto is_inside = [&](int stride) { return n / stride % side % (side - 1) != 0; };
    nodes[n].unknown = std::ranges::all_of(strides, is_inside) ? unknowns++ : -1;
    for (int a = 0; a < dimension; ++a) {
      const int along = n / strides[a] % side;
      nodes[n].position[a] = (along + (nodes[n].unknown < 0 ? 0 : shake(random))) / (side - 1);
    }
  }

  // Each order of the axes is a path through a cell, and gives one simplex.
  System system{Entries(unknowns), Entries(unknowns)};
  for (int n = 0; n < std::ssize(nodes); ++n) {
    if (std::ranges::any_of(strides, [&](int stride) { return n / stride % side == side - 1; }))
      continue;
    do {
      std::vector corners{nodes[n]};
      for (int at = n; const int stride : strides) corners.push_back(nodes[at += stride]);
      add_simplex(corners, wind, system);
    } while (std::ranges::next_permutation(strides).found);
  }
  return system;
}

}  // namespace fracheat::test
