#include <optional>

#include <fracheat/solver.hpp>

#include "cli/collector.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/trace.hpp"
#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/problem/problem_file.hpp"
#include "io/reports/json.hpp"
#include "io/reports/summaries.hpp"
#include "io/results/curves.hpp"
#include "io/results/results.hpp"
#include "io/words.hpp"

namespace fracheat::cli {
namespace {

namespace fs = std::filesystem;

void write_files(const Solution& u, const ProblemFile& file, const SolveArguments& arguments,
                 const Ranks& ranks) {
  const bool writes = ranks.rank() == 0;
  Collector collector(u, ranks);
  const auto stream = [&](const Result::Sink& sink) {
    for (const Slab& slab : collector.slabs()) sink(slab, collector.collect(slab));
  };
  OutputFiles files;
  for (const fs::path& path : arguments.results) {
    if (writes) {
      Result result = layout_of(u, file.problem, file.matrices.has_value());
      result.stream = stream;
      result.problem = file.text;
      write_result(files, path, result);
    } else {
      stream([](const Slab&, std::span<const double>) {});
    }
  }
  if (writes && !arguments.curves.empty()) write_curves(files.add(arguments.curves), u.curves());
  if (!arguments.trace.empty())
    write_trace(writes ? &files.add(arguments.trace) : nullptr, u.report().trace, ranks);
  files.commit();
}

}  // namespace

void check_curves_name(const fs::path& path) {
  if (lowercase(path.extension().native()) != ".csv")
    throw BadFile(path, "the name for --curves must end in .csv");
}

Solution solve_with_progress(const ProblemFile& file, const Problem& problem,
                             const Options& options, ProgressLine progress) {
  const Options shown = progress.attached_to(options);
  return file.matrices ? solve(file.matrices->with(problem), shown) : solve(problem, shown);
}

void run_solve(const ProblemFile& file, const CommonArguments& common,
               const SolveArguments& arguments, const Ranks& ranks) {
  if (!arguments.curves.empty() && file.options.observe.empty())
    throw BadFile(
        common.file,
        "--curves needs a table [observe], with entries such as outlet = { point = [1] }");
  if (!arguments.curves.empty()) check_curves_name(arguments.curves);
  if (ranks.rank() == 0)
    check_result_paths(arguments.results, file.inputs, {arguments.trace, arguments.curves});

  Options options = file.options;
  options.trace = !arguments.trace.empty();
  options.plan_for = arguments.plan_for;
  options.keeps_field = options.observe.empty() || !arguments.results.empty() || file.exact;
  const Solution u = solve_with_progress(file, file.problem, options, {"solve", common.quiet});
  const Report& report = u.report();
  print_notes(report.notes);

  const detail::Stopwatch output;
  std::optional<double> error;
  if (file.exact) error = max_error(u, *file.exact);
  write_files(u, file, arguments, ranks);

  if (common.json) {
    print(solve_json(report, error, output.seconds(), concatenated(file.notes, report.notes)));
  } else if (!common.quiet) {
    print(solve_summary(report, error));
  }
}

}  // namespace fracheat::cli
