#include "cli/problem/matrices.hpp"

#include <string_view>

#include "cli/problem/sections.hpp"
#include "engine/admission.hpp"

namespace fracheat::cli {
namespace {

CsrMatrix view_of(const CsrArrays& matrix) {
  return {matrix.rows, matrix.columns, matrix.row_starts, matrix.column_indices, matrix.values};
}

void refuse_keys_of_grids(const Entry& root) {
  constexpr std::string_view allowed = "left out where space.stiffness is given";
  for (const char* key : {"space.x", "space.y", "space.z", "space.cells", "equation.diffusivity",
                          "equation.reaction"}) {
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
          .source = problem.source};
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
  Matrices matrices{reader.from_file(*stiffness, read_matrix_market)};
  if (mass != nullptr) matrices.mass = reader.from_file(*mass, read_matrix_market);
  detail::check_shapes(view_of(matrices.stiffness),
                       view_of(matrices.mass ? *matrices.mass : matrices.stiffness));
  return matrices;
}

}  // namespace fracheat::cli
