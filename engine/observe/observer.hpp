#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <fracheat/observation.hpp>

#include "engine/methods/recorder.hpp"
#include "operators/observe/functional.hpp"
#include "operators/space/domain.hpp"

namespace fracheat::detail {

/// Turns observations into weighted sums that any method can record, and the recorded sums into
/// curves. All ranks make each call.
class Observer {
 public:
  /// It refers to the problem and the domain. Throws InvalidInput.
  Observer(std::span<const Observation> observations, const Problem& problem, const Domain& domain,
           Ranks ranks, const ForRanges& for_ranges);

  /// For Probes::sums.
  [[nodiscard]] std::span<const NodeSum> sums() const noexcept { return sums_; }
  /// About the most that a curve can be where u is at most 1.
  [[nodiscard]] double gain(std::size_t curve) const noexcept { return curves_[curve].gain; }

  /// At every time of the mesh. `initial` holds the nodes of the rank's part.
  [[nodiscard]] Curves curves(const Probes& probes, std::span<const double> initial,
                              const Caputo& caputo) const;

 private:
  /// The rank's part of a weighted sum of u.
  struct Combination {
    /// By the nodes' places in the part.
    NodeWeights in_part{};
    /// Those of the unknown nodes, in `sums_`.
    Range sums{};
    /// The others, by the face that holds them.
    std::map<std::size_t, NodeWeights> held{};
  };

  struct Curve {
    std::string name;
    /// Its data are at the nodes of the rank's part.
    Functional functional;
    /// Among the combinations.
    std::size_t of_u = 0;
    std::size_t of_derivative = 0;
    double gain = 0;
  };

  [[nodiscard]] Functional describe(const Observation& observation,
                                    std::optional<Stencil>& all_nodes,
                                    const ForRanges& for_ranges) const;
  /// Hands each weight to the rank that has its node, and joins those of one node.
  [[nodiscard]] NodeWeights route(const NodeWeights& weights) const;
  [[nodiscard]] std::optional<std::size_t> face_holding(const Index& node) const;
  /// For weights that have been routed. Returns its number.
  std::size_t add_combination(const NodeWeights& weights);
  void add_data(const std::string& name, const SpaceTimeFunction& function,
                const NodeWeights& weights, std::span<const double> times,
                std::span<double> line) const;

  const Problem* problem_;
  const Domain* domain_;
  Ranks ranks_;
  std::vector<NodeSum> sums_;
  std::vector<Combination> combinations_;
  /// For each node that some rank's Functional::terms need, the combination of it alone.
  std::map<std::size_t, std::size_t> single_nodes_;
  std::vector<Curve> curves_;
};

}  // namespace fracheat::detail
