#include "cli/trace.hpp"

#include <iterator>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "support/range.hpp"

namespace fracheat::cli {
namespace {

constexpr double microseconds = 1e6;

/// The names of stages are the library's, and need no escapes.
void add_event(std::vector<char>& text, const TaskRecord& task, std::size_t index, int rank) {
  fmt::format_to(std::back_inserter(text),
                 R"(,{{"ph":"X","pid":{0},"name":"{1}, level {2}, node {3}-{4}","cat":"{1}",)"
                 R"("tid":{5},"ts":{6},"dur":{7},"args":{{"index":{8},"after":[{9}],"level":{2},)"
                 R"("first_step":{3},"last_step":{4},"tile":{10}}}}})"
                 "\n",
                 rank, task.stage, task.level, task.first_step, task.last_step, task.thread,
                 task.start * microseconds, task.seconds * microseconds, index,
                 fmt::join(task.after, ","), task.tile);
}

}  // namespace

void write_trace(OutputFile* file, std::span<const TaskRecord> trace, const Ranks& ranks) {
  constexpr std::size_t at_once = 4096;
  if (file != nullptr)
    file->write(R"({"displayTimeUnit":"ms","traceEvents":[)"
                "\n");
  bool is_first = true;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    const bool is_own = rank == ranks.rank();
    const std::size_t count = ranks.largest(is_own ? trace.size() : 0);
    for (std::size_t part = 0; part * at_once < count; ++part) {
      std::vector<char> events;
      const auto [first, end] = detail::nth_part(part, at_once, count);
      for (std::size_t i = first; i < end && is_own; ++i) add_event(events, trace[i], i, rank);
      events = ranks.gather(std::move(events))[rank];
      if (file == nullptr) continue;
      if (std::exchange(is_first, false)) events.front() = ' ';  // In place of the comma.
      file->write({events.data(), events.size()});
    }
  }
  if (file != nullptr) file->write("]}\n");
}

}  // namespace fracheat::cli
