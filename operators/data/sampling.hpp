#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>

#include "operators/space/box.hpp"
#include "support/for_ranges.hpp"

// The host's data, as lists of numbers. A value that is not finite throws
// InvalidInput, with the function's name and the position.

namespace fracheat::detail {

/// Numbered positions.
struct Sites {
  std::size_t count = 0;
  std::size_t dimension = 0;
  std::function<Point(std::size_t)> position;
  /// Across ranks, the number of this rank's sites, and where each of those is among them.
  std::size_t in_part = count;
  std::function<std::size_t(std::size_t)> within_part{};
  /// Set where some lie outside the domain. Data count as 0 there, and are not sampled.
  std::function<bool(std::size_t)> is_outside{};

  /// Throws InvalidInput unless a list of this size has a value for all sites, or for the part.
  void check_list(const std::string& name, std::size_t size) const;
  /// Such as "x = 1, y = 0.5".
  [[nodiscard]] std::string describe(std::size_t site) const;
};

/// The unknowns of a host's matrices, each with its index as x.
Sites numbered(std::size_t count);
/// It refers to the grid.
Sites grid_nodes(const Grid& grid);
/// The same sites, of which this rank has a `part`. They form an array of this shape.
Sites with_part(Sites sites, const Box& part, const Index& shape);
/// In each cell, the positions at these shares of its width along each axis.
Sites within_cells(const Grid& grid, const std::vector<std::vector<double>>& shares);

/// The length of the function's list of values, if it is given as one.
std::optional<std::size_t> list_size(const SpaceFunction& function);

/// Refuses an empty callable, and a list that does not fit the sites.
void check_form(const std::string& name, const SpaceFunction& function, const Sites& sites);
void check_form(const std::string& name, const SpaceTimeFunction& function, const Sites& sites);

Buffer<double> sample(const std::string& name, const SpaceFunction& function, const Sites& sites,
                      std::span<const std::size_t> chosen, const ForRanges& for_ranges);

struct SampledProduct {
  Buffer<double> time;
  Buffer<double> space;
};

/// A function of space and time on fixed lists of sites and times, with a factor for each site.
/// It is not sampled where that is 0. It refers to the function and to the times.
class Sampler {
 public:
  Sampler(std::string name, const SpaceTimeFunction& function, Sites sites,
          Buffer<std::size_t> chosen, Buffer<double> factors, std::span<const double> times,
          const ForRanges& for_ranges);

  /// With factors of 1.
  Sampler(std::string name, const SpaceTimeFunction& function, Sites sites,
          const Buffer<std::size_t>& chosen, std::span<const double> times,
          const ForRanges& for_ranges);

  [[nodiscard]] static bool is_zero(const SpaceTimeFunction& function) noexcept {
    return function.products().empty() && !function.rest();
  }

  /// Sets values[m * sites.size() + i] for parts of the two lists. Any thread may call it.
  void sample(Range times, Range sites, std::span<double> values) const;
  /// Adds the sum over all sites, at each of the times.
  void add_total(std::span<double> line) const;

  /// The function's products on the two lists. The sites' factors are part of them.
  [[nodiscard]] const std::vector<SampledProduct>& products() const noexcept { return products_; }

 private:
  /// Puts a site that counts in the place of each that does not, if there is one.
  bool replace_idle_sites();
  void sample_rest(Range times, Range sites, std::span<double> values) const;

  std::string name_;
  const SpaceTimeFunction* function_;
  Sites sites_;
  Buffer<std::size_t> chosen_;
  Buffer<double> factors_;
  std::span<const double> times_;
  std::vector<SampledProduct> products_;
  Buffer<Point> positions_;
};

}  // namespace fracheat::detail
