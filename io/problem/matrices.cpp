#include "io/problem/matrices.hpp"

#include <string_view>

#include "io/problem/sections.hpp"
#include "support/checks.hpp"

namespace fracheat::cli {
namespace {

CsrMatrix view_of(const CsrArrays& matrix) {
  return {matrix.row_starts.size() - 1, matrix.columns, matrix.row_starts,
          matrix.column_indices,        matrix.values,  matrix.first_row};
}

CsrArrays read_matrix(Reader& reader, const Entry& entry) {
  if (std::optional<CsrArrays> given = matrix_in_memory(entry)) return std::move(*given);
  return reader.from_file(entry, {}, "", [&](const auto& file, Notes&) {
    return read_matrix_market(file, reader.share());
  });
}

void refuse_keys_of_grids(const Entry& root) {
  constexpr std::string_view allowed = "left out where space.stiffness is given";
  for (const char* key :
       {"space.x", "space.y", "space.z", "space.cells", "space.geometry", "space.active",
        "equation.capacity", "equation.velocity", "equation.diffusivity", "equation.reaction"}) {
    if (const Entry* entry = root.find(key)) entry->reject(allowed);
  }
  const Entry* boundary = root.find("boundary");
  if (boundary != nullptr && !boundary->children.empty())
    boundary->children.front().reject(allowed);
}

}  // namespace

MatrixProblem Matrices::with(const Problem& problem) const {
  return {.order = problem.order,
          .stiffness = view_of(stiffness),
          .mass = mass ? view_of(*mass) : CsrMatrix{},
          .time = problem.time,
          .initial = problem.initial,
          .source = problem.source,
          .nonlinear_source = problem.nonlinear_source};
}

std::optional<Matrices> read_matrices(Reader& reader) {
  const Entry* stiffness = reader.root().find("space.stiffness");
  const Entry* mass = reader.root().find("space.mass");
  if (stiffness == nullptr) {
    if (mass != nullptr) mass->reject("left out unless space.stiffness is given");
    return {};
  }
  refuse_keys_of_grids(reader.root());

  // The shapes are checked here, lest a wrong one be blamed on the vectors that are read next.
  Matrices matrices{read_matrix(reader, *stiffness)};
  const detail::Shape shape{matrices.stiffness.rows, matrices.stiffness.columns};
  detail::require_square(stiffness->key, shape);
  if (mass == nullptr) return matrices;
  const CsrArrays& read = matrices.mass.emplace(read_matrix(reader, *mass));
  detail::require_like(mass->key, {read.rows, read.columns}, stiffness->key, shape);
  return matrices;
}

}  // namespace fracheat::cli
