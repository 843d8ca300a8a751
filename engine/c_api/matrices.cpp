// The host's matrices. They are checked here, so that errors count rows and indices as it does.

#include <algorithm>
#include <limits>

#include "engine/c_api/interface.hpp"

namespace fracheat::detail {
namespace {

/// The size of a matrix, and which rows of it a rank gives.
struct Outline {
  std::int64_t size;
  std::int64_t first_row;
  std::size_t rows;
  int base;
};

Outline whole_matrix(std::size_t size, int base) {
  require_count("the matrix's size", size);
  require_range("the matrix's size", static_cast<double>(size), 1, std::numeric_limits<int>::max());
  return {static_cast<std::int64_t>(size), base, size, base};
}

OwnedCsr without_entries(const Outline& outline) {
  const auto [size, first_row, rows, base] = outline;
  require_range("the matrix's size", static_cast<double>(size), 1, 0x1p52);
  require_range("the base", base, 0, 1);
  if (rows == 0) return {static_cast<std::size_t>(size)};
  require_count("the number of rows", rows);
  require_range("the number of rows", static_cast<double>(rows), 0, static_cast<double>(size));
  require_range("the first of " + std::to_string(rows) + " rows", static_cast<double>(first_row),
                base, static_cast<double>(size + base) - static_cast<double>(rows));
  const auto first = static_cast<std::size_t>(first_row - base);
  return {static_cast<std::size_t>(size), {first, first + rows}};
}

template <class Integer>
OwnedCsr copy_matrix(const Outline& outline, const Integer* starts, const Integer* indices,
                     const double* values) {
  OwnedCsr matrix = without_entries(outline);
  if (outline.rows == 0) return matrix;
  const int base = outline.base;
  required_array("a row start", outline.rows + 1, starts);
  if (starts[0] != base)
    throw InvalidInput("the first row start", std::to_string(starts[0]),
                       "the base, " + std::to_string(base));
  matrix.starts.push_back(0);
  for (std::size_t i = 0; i < outline.rows; ++i) {
    if (starts[i + 1] < starts[i]) {
      throw InvalidInput("the end of row " + std::to_string(outline.first_row + i),
                         std::to_string(starts[i + 1]),
                         "at least its start, " + std::to_string(starts[i]));
    }
    matrix.starts.push_back(starts[i + 1] - base);
  }
  const std::span given = required_array("a column index", matrix.starts.back(), indices);
  const std::int64_t last = outline.size - 1 + base;
  matrix.indices.reserve(given.size());
  for (const std::int64_t index : given) {
    if (index < base || index > last)
      require_range("a column index", static_cast<double>(index), base, static_cast<double>(last));
    matrix.indices.push_back(index - base);
  }
  matrix.values = copy_of("values", given.size(), values);
  return matrix;
}

/// A rank that was refused by itself would leave the others waiting for it.
template <class Make>
OwnedCsr deferring_faults(Make make) {
  try {
    return make();
  } catch (...) {
    return {.fault = std::current_exception()};
  }
}

void set_stiffness(fracheat_problem& problem, OwnedCsr stiffness) {
  problem.stiffness = std::move(stiffness);
  problem.solve = nullptr;
  problem.fault_of_solve = nullptr;
}

/// A stiffness of the same rows stays, for the method krylov.
void set_linear_solve(fracheat_problem& problem, OwnedCsr outline, fracheat_linear_solve solve,
                      void* user) {
  problem.solve = [=](double weight, std::span<const double> right, std::span<double> u) {
    if (const int code = solve(weight, u.size(), right.data(), u.data(), user); code != 0)
      throw SolveFailed(code);
  };
  const std::optional<OwnedCsr>& known = problem.stiffness;
  problem.fault_of_solve = outline.fault;
  if (outline.fault || (known && known->fault)) return;
  if (!known || known->size != outline.size || known->rows.first != outline.rows.first ||
      known->rows.end != outline.rows.end)
    problem.stiffness = std::move(outline);
}

}  // namespace
}  // namespace fracheat::detail

using namespace fracheat::detail;  // NOLINT(google-build-using-namespace)

int fracheat_problem_set_stiffness(fracheat_problem* problem, size_t size, int base,
                                   const int* starts, const int* indices, const double* values) {
  return guarded([&] {
    set_stiffness(required("problem", problem),
                  copy_matrix(whole_matrix(size, base), starts, indices, values));
  });
}

int fracheat_problem_set_mass(fracheat_problem* problem, size_t size, int base, const int* starts,
                              const int* indices, const double* values) {
  return guarded([&] {
    required("problem", problem).mass =
        copy_matrix(whole_matrix(size, base), starts, indices, values);
  });
}

int fracheat_problem_set_linear_solve(fracheat_problem* problem, size_t size,
                                      fracheat_linear_solve solve, void* user) {
  return guarded([&] {
    required("solve", solve);
    set_linear_solve(required("problem", problem), {size, {0, size}}, solve, user);
  });
}

int fracheat_problem_set_stiffness_rows(fracheat_problem* problem, int64_t size, int64_t first_row,
                                        size_t rows, int base, const int64_t* starts,
                                        const int64_t* indices, const double* values) {
  const auto copy = [&] {
    return copy_matrix({size, first_row, rows, base}, starts, indices, values);
  };
  return guarded([&] { set_stiffness(required("problem", problem), deferring_faults(copy)); });
}

int fracheat_problem_set_mass_rows(fracheat_problem* problem, int64_t size, int64_t first_row,
                                   size_t rows, int base, const int64_t* starts,
                                   const int64_t* indices, const double* values) {
  const auto copy = [&] {
    return copy_matrix({size, first_row, rows, base}, starts, indices, values);
  };
  return guarded([&] { required("problem", problem).mass = deferring_faults(copy); });
}

int fracheat_problem_set_linear_solve_rows(fracheat_problem* problem, int64_t size,
                                           int64_t first_row, size_t rows, int base,
                                           fracheat_linear_solve solve, void* user) {
  const auto outline = [&] {
    required("solve", solve);
    return without_entries({size, first_row, rows, base});
  };
  return guarded([&] {
    set_linear_solve(required("problem", problem), deferring_faults(outline), solve, user);
  });
}
