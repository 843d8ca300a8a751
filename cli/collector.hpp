#pragma once

#include <span>
#include <vector>

#include <fracheat/solution.hpp>

#include "cli/ranks.hpp"
#include "io/results/results.hpp"
#include "operators/space/box.hpp"

namespace fracheat::cli {

/// Brings a solution to the first rank, a few megabytes at a time. All ranks make every call.
class Collector {
 public:
  /// The solution must outlive it.
  Collector(const Solution& u, Ranks ranks);

  /// Slabs that cover the solution in its order, without their values.
  [[nodiscard]] std::vector<Slab> slabs() const;
  /// On the first rank, the values of a slab until the next call. Empty on the others.
  [[nodiscard]] std::span<const double> collect(const Slab& slab);

 private:
  const Solution* u_;
  Ranks ranks_;
  detail::Index shape_;
  /// The part of every rank. Only the first rank has them.
  Ranks::Lists<Part> parts_;
  std::vector<double> values_;
};

}  // namespace fracheat::cli
