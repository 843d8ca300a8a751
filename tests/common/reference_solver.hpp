#pragma once

#include <random>
#include <vector>

#include <fracheat/problem.hpp>
#include <fracheat/solution.hpp>

namespace fracheat::test {

/// The discrete solution u[m][node], by the whole history sum and a banded LU in long double. It
/// assembles the finite volumes cell by cell, and shares only the time weights with the library.
/// Coefficients must be numbers or callables.
std::vector<long double> reference_solution(const Problem& problem);

/// The largest difference from the reference, over the reference's largest magnitude.
double distance_from_reference(const Solution& u, const std::vector<long double>& reference);

/// A function with no smoothness at any scale, between -1 and 1.
double rough(Point p);

/// A box with rough data, in which every kind of coefficient, face and grid can occur.
Problem random_problem(std::mt19937& random, std::size_t dimension, std::size_t most_cells,
                       std::size_t most_steps);
/// The same with flows, capacities, radii, masks and tempering. If it `changes`, coefficients
/// depend on t or u.
Problem random_transport(std::mt19937& random, std::size_t dimension, std::size_t most_cells,
                         std::size_t most_steps, bool changes = false);

}  // namespace fracheat::test
