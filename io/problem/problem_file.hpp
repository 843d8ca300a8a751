#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <fracheat/options.hpp>
#include <fracheat/problem.hpp>

#include "io/data/share.hpp"
#include "io/problem/entry.hpp"
#include "io/problem/features.hpp"
#include "io/problem/matrices.hpp"

namespace fracheat::cli {

class FileCache;

inline constexpr std::size_t max_problem_bytes = std::size_t{4} << 20;

/// What a problem file says.
struct ProblemFile {
  /// Its grid has no axes where there are matrices.
  Problem problem;
  std::optional<Matrices> matrices;
  Options options;
  std::optional<SpaceTimeFunction> exact;
  /// The formulas among the problem's data.
  std::vector<SampledFormula> formulas;
  /// The entries, for the places of errors that the library finds.
  Entry root;
  /// The problem as TOML, with the settings applied.
  std::string text;
  /// The problem file and the data files that it names.
  std::vector<std::filesystem::path> inputs;
  /// What the user should know.
  std::vector<std::string> notes;
  /// The rank whose rows the matrices hold.
  Share share;
};

/// Reads a problem file with `settings`, each "KEY=VALUE". Throws BadFile, or InvalidInput for a
/// malformed setting. The library checks the rest when it is given the problem.
[[nodiscard]] ProblemFile read_problem(const std::filesystem::path& file,
                                       std::span<const std::string> settings = {},
                                       Share share = {});

/// The same from the decoded text of `file`.
[[nodiscard]] ProblemFile parse_problem(std::string text, const std::filesystem::path& file,
                                        std::span<const std::string> settings = {},
                                        Share share = {});

/// The same from a document, to which a program may have applied its values. Throws BadFile.
[[nodiscard]] ProblemFile problem_of(Entry root, std::shared_ptr<FileCache> cache = nullptr);

/// The problem of `file` with other values for some of its parameters, and without its text. Calls
/// that share a cache read each data file once, and may run at the same time. Throws BadFile.
[[nodiscard]] ProblemFile with_parameters(const ProblemFile& file,
                                          std::span<const std::pair<std::string, double>> values,
                                          std::shared_ptr<FileCache> cache);

}  // namespace fracheat::cli
