#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include <fracheat/errors.hpp>

#include "operators/terms/kirchhoff.hpp"
#include "operators/terms/material.hpp"

namespace fracheat::detail {

/// A coefficient that may change, on a rank's edges along one axis. It is averaged over the cells
/// around each edge as a Material is.
class EdgeFunction {
 public:
  struct Instant {
    double time = 0;
    /// The largest magnitude of u.
    double magnitude = 0;
  };

  /// An iterate may stray to a u at which the function has no valid value. The function then counts
  /// as 0, or as huge if it is infinite. A Fault keeps the first such case that neither rounding
  /// nor a slight overshoot explains.
  class Fault {
   public:
    void record(std::size_t site, const InvalidInput& error);
    void clear() { error_.reset(); }
    void rethrow() const;

   private:
    std::mutex mutex_;
    std::size_t site_ = 0;
    std::optional<InvalidInput> error_;
  };

  /// It refers to the grid, and to a list that the function refers to.
  EdgeFunction(std::string name, StateFunction function, Material::Sign sign, const Grid& grid,
               const Stencil& stencil, std::size_t axis, const ForRanges& for_ranges);

  /// Between two values of u, as kirchhoff_mean gives it. Any thread may call it. Throws
  /// InvalidInput.
  [[nodiscard]] MeanOverRange operator()(const Index& edge, Instant now, double from, double to,
                                         double accuracy, Fault* fault = nullptr) const;

 private:
  struct Site {
    Point position;
    double weight;
  };

  [[nodiscard]] bool is_valid(double value) const noexcept {
    return std::isfinite(value) && (value >= 0 || sign_ == Material::Sign::any);
  }
  [[nodiscard]] InvalidInput refusal(double value, std::size_t site, double time,
                                     std::optional<double> u) const;

  std::string name_;
  StateFunction function_;
  Material::Sign sign_;
  std::size_t dimension_;
  /// The values of a steady function. For any other, the number of each edge.
  Coefficient table_;
  std::vector<std::size_t> starts_{0};
  std::vector<Site> sites_;
};

/// A problem's diffusivity and velocity along one axis of the lattice. It refers to the problem.
struct EdgeCoefficients {
  EdgeCoefficients(const Problem& problem, const Stencil& stencil, std::size_t axis,
                   const ForRanges& for_ranges);

  EdgeFunction diffusivity;
  EdgeFunction velocity;
};

}  // namespace fracheat::detail
