#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "io/data/file_cache.hpp"
#include "io/problem/problem_file.hpp"

namespace fracheat::python {

/// Dotted keys with their values. A key without one is removed.
using Settings = std::vector<std::pair<std::string, std::optional<cli::Entry>>>;

/// The problem of a file, if there is one, with the settings. To be called within without_gil.
[[nodiscard]] cli::ProblemFile read_problem(const std::optional<std::filesystem::path>& file,
                                            const Settings& settings,
                                            std::shared_ptr<cli::FileCache> cache = nullptr);

/// The same problem with more settings. It reads no file again, unless the settings name one.
[[nodiscard]] cli::ProblemFile changed(const cli::ProblemFile& file, const Settings& settings,
                                       std::shared_ptr<cli::FileCache> cache);

/// Whether the solver for `before` needs only a new initial value, source and boundary values to
/// solve `after`. The settings are those that turned `before` into `after`.
[[nodiscard]] bool keeps_set_up(const Problem& before, const Problem& after,
                                const Settings& settings);

}  // namespace fracheat::python
