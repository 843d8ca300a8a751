#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "operators/caputo.hpp"
#include "operators/layout.hpp"
#include "operators/range.hpp"
#include "operators/stencil.hpp"

namespace fracheat::detail {

/// Copies the solution from a method's layout into the user's array [kept time][node].
class Recorder {
 public:
  /// The values of one step: that of a place is at values[place * stride], which is 1 or a leaf.
  struct Source {
    const double* values;
    std::size_t stride;
  };

  /// `places` gives each node's place; for a node whose value is given, any. With no `times`, every
  /// step is kept. It refers to `caputo`.
  Recorder(const Caputo& caputo, std::vector<double> times, std::vector<int> places);

  [[nodiscard]] const std::vector<double>& times() const noexcept { return times_; }
  [[nodiscard]] bool keeps_all() const noexcept { return keeps_all_; }
  [[nodiscard]] std::size_t nodes() const noexcept { return places_.size(); }

  /// Writes some nodes of the kept times that fall in `steps`, from those and the two steps before.
  void record(Range steps, Range nodes, const std::function<Source(std::size_t)>& source,
              std::span<double> out) const;

 private:
  [[nodiscard]] std::size_t first_kept_from(std::size_t step) const;

  const Caputo* caputo_;
  bool keeps_all_;
  std::vector<double> times_;
  std::vector<int> places_;
};

/// For each node of this rank's part, the place of the point that holds its value. The others are
/// left to record_faces.
std::vector<int> places_of_nodes(const Stencil& stencil, const Layout& layout);

}  // namespace fracheat::detail
