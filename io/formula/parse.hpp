#pragma once

#include <string_view>

#include "io/formula/graph.hpp"
#include "io/formula/syntax.hpp"

namespace fracheat::cli {

/// Adds a formula to `graph`, and returns its node. Throws BadFormula.
[[nodiscard]] Graph::Id parse(std::string_view formula, const Scope& scope, Graph& graph);

}  // namespace fracheat::cli
