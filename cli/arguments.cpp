#include "cli/arguments.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

using Command = Arguments::Command;

CLI::Option* add_choice(CLI::App& command, const std::string& name, std::string& value,
                        const std::vector<std::string>& choices, const std::string& description) {
  return command.add_option(name, value, description)
      ->transform([choices](const std::string& text) {
        const std::string word = lowercase(text);
        if (std::ranges::count(choices, word) > 0) return word;
        throw CLI::ValidationError(excerpt(text) + " is not " + listing(choices, "or"));
      })
      ->type_name(fmt::to_string(fmt::join(choices, "|")));
}

std::string refuse_empty(const std::string& name) {
  return name.empty() ? "the name is empty" : "";
}

/// Checks for a whole number in a range. CLI11 has such a check, but its message changes from
/// version to version.
auto from_to(int low, int high) {
  return [=](const std::string& text) {
    int value = 0;
    if (CLI::detail::lexical_cast(text, value) && low <= value && value <= high)
      return std::string();
    return fmt::format("{} is not a whole number from {} to {}", excerpt(text), low, high);
  };
}

/// CLI11's description of the command line, and the texts that it fills in.
class Parser {
 public:
  explicit Parser(Arguments& arguments) : arguments_(arguments) {
    app_.require_subcommand(0, 1);
    app_.add_flag_callback(
        "--version", [this] { arguments_.command = Command::version; },
        "Print the version, Kokkos's version, the back ends, the vector width and MPI");
    app_.footer("Exit status: 0 done, 1 failed, 2 bad input, 130 interrupted.");
    add_solve();
    add_fit();
    add_converge();
    add_analyze();
    app_.add_subcommand("eval", "Print the value of each formula to 17 digits")
        ->add_option("FORMULA", arguments_.formulas, "A formula, such as \"ml(0.5, -1)\"")
        ->type_name("");
  }

  void parse(std::vector<std::string> words) {
    const std::vector<std::string> commands{"solve", "fit", "converge", "analyze", "eval"};
    const std::string advice = "; the commands are " + listing(commands, "and");
    if (words.empty()) throw BadUsage("no command is given" + advice + ". See fracheat --help");
    if (!words[0].starts_with('-') && std::ranges::count(commands, words[0]) == 0) {
      throw BadUsage("unknown command " + excerpt(words[0]) + advice);
    }
    try {
      std::ranges::reverse(words);
      app_.parse(words);
    } catch (const CLI::CallForHelp&) {
      arguments_.command = Command::help;
    } catch (const CLI::ParseError& error) {
      throw BadUsage(std::string(error.what()) + ". See fracheat --help");
    }
    arguments_.help = app_.help();
    arguments_.common.file = file_;
    arguments_.common.backend = backend_ == "kokkos" ? Backend::kokkos : Backend::tbb;
    arguments_.solve.results.assign(results_.begin(), results_.end());
    arguments_.solve.trace = trace_;
    arguments_.solve.curves = curves_;
    arguments_.fit.curves = curves_;
    arguments_.converge.in_time = refine_ != "space";
    arguments_.converge.in_space = refine_ != "time";
  }

 private:
  CLI::App& add_command(Command which, const std::string& name, const std::string& description) {
    CommonArguments& common = arguments_.common;
    CLI::App& command = *app_.add_subcommand(name, description);
    command.callback([this, which] { arguments_.command = which; });
    command.add_option("FILE", file_, "The problem file")->required()->type_name("");
    command.add_option("--set", common.settings, "Override a key, as in time.steps=64; repeatable")
        ->allow_extra_args(false)
        ->type_name("KEY=VALUE");
    command
        .add_option("--threads", common.threads,
                    "The most threads to use [all cores, or an MPI rank's share]")
        ->check(from_to(1, 1024));
    add_choice(command, "--backend", backend_, {"tbb", "kokkos"}, "Who makes the threads [tbb]");
    command.add_flag("--json", common.json, "Print one JSON object");
    command.add_flag("-q,--quiet", common.quiet, "Show no progress, and no summary of a solve");
    return command;
  }

  void add_solve() {
    CLI::App& command = add_command(Command::solve, "solve", "Solve a problem");
    command.add_option("-o,--output", results_, "Write u as .npy, .h5 or .csv; repeatable")
        ->allow_extra_args(false)
        ->type_name("RESULT");
    command.add_option("--curves", curves_, "Write the curves of [observe] as CSV")
        ->check(refuse_empty)
        ->type_name("FILE.csv");
    command.add_option("--trace", trace_, "Write the tasks in Chrome's trace format")
        ->check(refuse_empty)
        ->type_name("FILE");
    command
        .add_option("--plan-for", arguments_.solve.plan_for,
                    "Build the graph that this many threads would get [--threads]")
        ->check(from_to(1, 1024));
  }

  void add_fit() {
    add_command(Command::fit, "fit", "Fit parameters to measured curves")
        .add_option("--curves", curves_, "Write the data beside the fitted curves, as CSV")
        ->check(refuse_empty)
        ->type_name("FILE.csv");
  }

  void add_converge() {
    ConvergeArguments& converge = arguments_.converge;
    CLI::App& command = add_command(Command::converge, "converge",
                                    "Refine a problem, and print errors and observed orders");
    add_choice(command, "--refine", refine_, {"time", "space", "both"}, "What to double [time]");
    command.add_option("--levels", converge.levels, "How many solves, from the file's size up [4]")
        ->check(from_to(2, 24));
    command.add_flag("--between-levels", converge.between_levels,
                     "Compare each level with the next, even if equation.exact is given");
  }

  void add_analyze() {
    AnalyzeArguments& analyze = arguments_.analyze;
    CLI::App& command =
        add_command(Command::analyze, "analyze", "Predict the convergence factors of multigrid");
    command.add_flag("--measure", analyze.measure, "Also measure the factor on real W-cycles");
    command.add_option("--powers", analyze.powers, "Also give the norms of this many powers")
        ->check(from_to(0, 32));
  }

  Arguments& arguments_;
  CLI::App app_{"Solves the time-fractional heat equation.", "fracheat"};
  std::string file_;
  std::string backend_ = "tbb";
  std::string refine_ = "time";
  std::string trace_;
  std::string curves_;
  std::vector<std::string> results_;
};

}  // namespace

Arguments parse_arguments(std::vector<std::string> words) {
  Arguments arguments;
  const bool asks_for_help =
      std::ranges::count(words, "-h") + std::ranges::count(words, "--help") > 0;
  if (!words.empty() && words[0] == "eval" && !asks_for_help) {
    // CLI11 would take a formula such as -pi for an option.
    std::erase(words, "--");
    arguments.command = Command::eval;
    arguments.formulas.assign(words.begin() + 1, words.end());
  } else {
    Parser(arguments).parse(std::move(words));
  }
  return arguments;
}

}  // namespace fracheat::cli
