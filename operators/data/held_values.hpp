#pragma once

#include <span>
#include <vector>

#include "operators/data/sampling.hpp"
#include "operators/space/stencil.hpp"

namespace fracheat::detail {

/// The values of those nodes of a rank's part that Dirichlet conditions hold. It refers to the
/// problem and to the times.
class HeldValues {
 public:
  HeldValues(const Problem& problem, const Stencil& stencil, std::span<const double> times,
             const ForRanges& for_ranges);

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  /// Sets them in a slice of the part, for one of the times. Any thread may call it.
  void write(std::size_t m, std::span<double> slice) const;

 private:
  struct Face {
    std::vector<std::size_t> positions;
    Sampler data;
  };

  /// At a node where several faces meet, the last one gives the value.
  std::vector<Face> faces_;
  std::size_t size_ = 0;
};

}  // namespace fracheat::detail
