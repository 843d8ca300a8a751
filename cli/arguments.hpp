#pragma once

#include <string>
#include <vector>

#include <fracheat/errors.hpp>

#include "cli/commands.hpp"

namespace fracheat::cli {

/// A command line that cannot be used.
class BadUsage : public Error {
 public:
  using Error::Error;
};

/// What the command line asks for.
struct Arguments {
  enum class Command { help, version, eval, solve, fit, converge, analyze };

  Command command = Command::help;
  std::string help;
  std::vector<std::string> formulas;
  CommonArguments common;
  SolveArguments solve;
  FitArguments fit;
  ConvergeArguments converge;
  AnalyzeArguments analyze;
};

/// Reads the words that follow the program's name. Throws BadUsage.
[[nodiscard]] Arguments parse_arguments(std::vector<std::string> words);

}  // namespace fracheat::cli
