#pragma once

#include <optional>

#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "cli/problem/reader.hpp"

// The tables of a problem file, as the library's types. Each function throws BadFile, or the
// library's InvalidInput under the name of a key.

namespace fracheat::cli {

[[nodiscard]] Grid read_grid(Reader& reader);
[[nodiscard]] Time read_time(Reader& reader);
/// [solver] and [output].
[[nodiscard]] Options read_options(Reader& reader);

/// These need the problem's grid and time.
void read_equation(Reader& reader, Problem& problem);
void read_boundary(Reader& reader, Problem& problem);
[[nodiscard]] std::optional<SpaceTimeFunction> read_exact(Reader& reader, const Problem& problem,
                                                          const Options& options);

}  // namespace fracheat::cli
