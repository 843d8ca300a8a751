#include <optional>
#include <sstream>
#include <utility>

#include <fmt/core.h>
#include <fracheat/solver.hpp>

#include "cli/collector.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/files/errors.hpp"
#include "cli/files/results.hpp"
#include "cli/json.hpp"
#include "cli/problem/problem_file.hpp"

namespace fracheat::cli {
namespace {

namespace fs = std::filesystem;

void check_trace_path(const SolveArguments& arguments, std::span<const fs::path> inputs) {
  const fs::path& trace = arguments.trace;
  for (const fs::path& input : inputs) {
    if (std::error_code missing; fs::equivalent(trace, input, missing)) {
      throw BadFile(trace, "the trace would replace an input of the problem");
    }
  }
  for (const fs::path& result : arguments.results) {
    for (const fs::path& other : {result, fs::path(result).replace_extension(".xdmf")}) {
      if (output_target(other) != output_target(trace)) continue;
      throw BadFile(trace, "the trace and a result would be written to this file");
    }
  }
  check_output_path(trace);
}

Solution solve_with_progress(const ProblemFile& file, bool trace, bool quiet) {
  ProgressLine progress("solve", quiet);
  Options options = progress.attached_to(file.options);
  options.trace = trace;
  if (file.matrices) return solve(file.matrices->with(file.problem), options);
  return solve(file.problem, options);
}

/// The first rank's `file` gets the events of one rank after the other.
void write_trace(OutputFile* file, std::span<const TaskRecord> trace, const Ranks& ranks) {
  constexpr std::size_t events_at_once = 4096;
  std::string text = trace_opening;
  const char* separator = "\n";
  for (int rank = 0; rank < ranks.size(); ++rank) {
    const std::size_t count = ranks.largest(rank == ranks.rank() ? trace.size() : 0);
    for (std::size_t part = 0; part * events_at_once < count; ++part) {
      const std::string own =
          rank == ranks.rank()
              ? trace_events(trace, detail::nth_part(part, events_at_once, count), rank)
              : "";
      const auto events = ranks.gather(std::vector(own.begin(), own.end()))[rank];
      if (file == nullptr) continue;
      text.append(std::exchange(separator, ",\n")).append(events.begin(), events.end());
      file->write_if_long(text);
    }
  }
  if (file != nullptr) file->write(text + trace_closing);
}

void write_files(const Solution& u, const ProblemFile& file, const SolveArguments& arguments,
                 const Ranks& ranks) {
  const bool writes = ranks.rank() == 0;
  Collector collector(u, ranks);
  const auto stream = [&](const Result::Sink& sink) {
    for (const Slab& slab : collector.slabs()) sink(slab, collector.collect(slab));
  };
  const std::size_t nodes = file.matrices ? u.part().size() : u.grid().size();
  OutputFiles files;
  for (const fs::path& path : arguments.results) {
    if (writes) {
      write_result(files, path, {u.times(), axes_of(u.grid()), nodes, stream, file.text});
    } else {
      stream([](const Slab&, std::span<const double>) {});
    }
  }
  if (!arguments.trace.empty())
    write_trace(writes ? &files.add(arguments.trace) : nullptr, u.report().trace, ranks);
  files.commit();
}

std::string summary(Report report, std::optional<double> error) {
  report.notes.clear();  // They have gone to standard error.
  std::ostringstream text;
  text << report;
  if (error) text << fmt::format("max error  {:.3e}\n", *error);
  return text.str();
}

}  // namespace

void run_solve(const ProblemFile& file, const CommonArguments& common,
               const SolveArguments& arguments, const Ranks& ranks) {
  if (ranks.rank() == 0) {
    check_result_paths(arguments.results, file.inputs);
    if (!arguments.trace.empty()) check_trace_path(arguments, file.inputs);
  }

  const Solution u = solve_with_progress(file, !arguments.trace.empty(), common.quiet);
  const Report& report = u.report();
  print_notes(report.notes);

  const Stopwatch output;
  std::optional<double> error;
  if (file.exact) error = max_error(u, *file.exact);
  write_files(u, file, arguments, ranks);

  if (common.json) {
    std::vector<std::string> notes = file.notes;
    notes.insert(notes.end(), report.notes.begin(), report.notes.end());
    print(solve_json(report, error, output.seconds(), notes));
  } else if (!common.quiet) {
    print(summary(report, error));
  }
}

}  // namespace fracheat::cli
