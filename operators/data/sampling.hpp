#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fracheat/functions.hpp>
#include <fracheat/grid.hpp>

#include "operators/data/sites.hpp"
#include "support/buffer.hpp"
#include "support/for_ranges.hpp"

// The host's data, as lists of numbers. A value that is not finite throws InvalidInput, with the
// function's name and the position.

namespace fracheat::detail {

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
  /// Replaces each site whose factor is 0 by one whose factor is not, so that the function is never
  /// called there. Returns false if all factors are 0.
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
