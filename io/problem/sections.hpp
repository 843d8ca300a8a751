#pragma once

#include <optional>

#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "io/problem/problem_file.hpp"
#include "io/problem/reader.hpp"

// The tables of a problem file, as the library's types. Each function throws BadFile, or the
// library's InvalidInput under the name of a key.

namespace fracheat::cli {

/// None without space.stiffness.
[[nodiscard]] std::optional<Matrices> read_matrices(Reader& reader);
/// Without axes for an ordinary equation.
[[nodiscard]] Grid read_grid(Reader& reader);
[[nodiscard]] Time read_time(Reader& reader);
/// [solver] and [output].
[[nodiscard]] Options read_options(Reader& reader);

/// These need the file's grid or matrices, its time and its options.
void read_equation(Reader& reader, ProblemFile& file);
void read_boundary(Reader& reader, ProblemFile& file);
[[nodiscard]] std::vector<Observation> read_observations(Reader& reader, const ProblemFile& file);
[[nodiscard]] std::optional<SpaceTimeFunction> read_exact(Reader& reader, const ProblemFile& file);

}  // namespace fracheat::cli
