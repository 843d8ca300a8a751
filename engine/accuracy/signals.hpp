#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/discretisation.hpp"

namespace fracheat::detail {

/// The data of a problem as functions of time alone: the time factor of each product, and any other
/// function at a few nodes. All ranks make each call, and get the same values.
class Signals {
 public:
  struct Signal {
    /// Those that are one function at different nodes share this number.
    std::size_t function = 0;
    /// Empty on a rank that does not have it.
    std::function<void(std::span<const double> times, std::span<double> values)> sample{};
    /// Whether it is part of the source, rather than of a face or a coefficient.
    bool is_source = true;
    /// Of a product in the source.
    const SpaceFunction* space = nullptr;
  };

  /// With at most `nodes` for each function that is no product. It refers to the problem.
  Signals(const Discretisation& given, std::size_t nodes);

  [[nodiscard]] std::size_t size() const noexcept { return signals_.size(); }
  [[nodiscard]] const Signal& operator[](std::size_t s) const noexcept { return signals_[s]; }

  /// One signal. A value that is not finite counts as 0, and is left for a solve to refuse.
  [[nodiscard]] std::vector<double> sample(std::size_t s, std::span<const double> times) const;
  /// All of them, as [signal][time].
  [[nodiscard]] std::vector<double> sample(std::span<const double> times) const;

 private:
  /// With no face, for the whole domain.
  void add(const SpaceTimeFunction& function, std::optional<std::size_t> face);
  void add(const NonlinearSource::Function& function, std::optional<std::size_t> face,
           bool is_source);
  void add(const StateFunction& coefficient, std::optional<std::size_t> face);
  [[nodiscard]] std::vector<double> sample(Range signals, std::span<const double> times) const;

  const Discretisation* given_;
  std::size_t nodes_;
  std::vector<Signal> signals_;
};

}  // namespace fracheat::detail
