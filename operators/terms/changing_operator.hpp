#pragma once

#include <optional>
#include <span>
#include <vector>

#include "operators/data/held_values.hpp"
#include "operators/terms/edge_function.hpp"
#include "operators/terms/surface.hpp"

namespace fracheat::detail {

/// The spatial operator A(t, u) of a problem whose coefficients change during a solve. It includes
/// the boundary data that those coefficients multiply.
///
/// Arrays hold the rank's points in their order, and steps count from 0. All ranks make each call.
class ChangingOperator {
 public:
  /// It refers to the problem and to the times of the steps. Throws InvalidInput.
  ChangingOperator(const Problem& problem, const Stencil& stencil, std::span<const double> times,
                   const ForRanges& for_ranges);

  [[nodiscard]] bool depends_on_u() const noexcept { return depends_on_u_; }

  /// Subtracts A(t, u) from `residual`. Returns whether the Jacobian has changed since the last
  /// call.
  bool subtract(std::size_t step, std::span<const double> u, std::span<double> residual,
                const ForRanges& for_ranges);
  /// The derivative of A there, with a diagonal added.
  [[nodiscard]] Stencil jacobian(std::span<const double> diagonal) const;
  /// The diagonal of that derivative alone.
  [[nodiscard]] Buffer<double> jacobian_diagonal(const ForRanges& for_ranges) const;

  /// Newton's correction overshoots where the diffusivity rises along it, and does so without bound
  /// ahead of a wetting front. This shortens each correction until the point's own terms change by
  /// as much as the tangent predicted. Corrections below `least_share` of their u are left alone.
  void restrain(double shift, double least_share, std::span<const double> u,
                std::span<double> correction, const ForRanges& for_ranges) const;

  /// Throws InvalidInput if the diffusivity had no valid value at the latest u.
  void check() const { fault_.rethrow(); }
  /// The largest on this rank, at the latest u.
  [[nodiscard]] double peclet() const noexcept { return peclet_; }

 private:
  struct Face {
    Surface surface;
    /// The surroundings at each patch, where they act through a k that changes.
    std::optional<Sampler> ambient{};
  };

  [[nodiscard]] Coefficient spread_to_nodes(std::size_t step, std::span<const double> u);
  void assemble_faces(std::size_t step);
  void assemble_edges(std::size_t axis, const Coefficient& u, const ForRanges& for_ranges);
  /// The diagonal that diffusion gives a point, with the diffusivity's mean over a range of u.
  [[nodiscard]] double stiffness(const Index& at, double from, double to) const;

  const Problem* problem_;
  std::span<const double> times_;
  bool depends_on_u_;
  /// A itself, with the coefficients frozen, and its derivative.
  Stencil secant_;
  Stencil tangent_;
  HeldValues held_;
  /// For each axis of the grid.
  std::vector<EdgeCoefficients> edges_;
  std::vector<Face> faces_;
  /// The nodes at the ends of the rank's edges.
  Window nodes_;

  std::optional<std::size_t> step_;
  EdgeFunction::Instant now_;
  std::vector<double> in_part_;
  std::vector<double> losses_;
  std::vector<double> inflows_;
  EdgeFunction::Fault fault_;
  double peclet_ = 0;
};

}  // namespace fracheat::detail
