#pragma once

#include <optional>
#include <vector>

#include "cli/formula/graph.hpp"

namespace fracheat::cli {

/// An expression as a sum of products, each of a factor in time and one in space, and a rest.
struct Separation {
  struct Product {
    Graph::Id time;
    Graph::Id space;
  };

  std::vector<Product> products;
  std::optional<Graph::Id> rest{};
};

/// Separates `root`, adding the factors to `graph`. Only rules that keep the accuracy and the range
/// are used: (x - t)^2 is not multiplied out, and exp(x - t) does not become exp(x) exp(-t).
[[nodiscard]] Separation separate(Graph& graph, Graph::Id root);

}  // namespace fracheat::cli
