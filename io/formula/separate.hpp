#pragma once

#include <optional>
#include <vector>

#include "io/formula/graph.hpp"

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

/// The terms of a sum, sorted by whether they depend on u. Either part may be the constant 0.
struct Terms {
  Graph::Id without_solution;
  Graph::Id with_solution;
};

/// Opens the sums, differences and signs of `root`, adding the two parts to `graph`.
[[nodiscard]] Terms sort_terms(Graph& graph, Graph::Id root);

/// Separates `root`, which may not depend on u, adding the factors to `graph`. Only rules that keep
/// the accuracy and the range are used: (x - t)^2 is not multiplied out, and exp(x - t) does not
/// become exp(x) exp(-t).
[[nodiscard]] Separation separate(Graph& graph, Graph::Id root);

}  // namespace fracheat::cli
