#pragma once

#include <cstddef>
#include <functional>
#include <string_view>
#include <vector>

#include "engine/graph/trace.hpp"
#include "support/device.hpp"
#include "support/for_ranges.hpp"

namespace fracheat::detail {

struct Label {
  /// Must outlive the graph.
  std::string_view stage;
  std::size_t level = 0;
  std::size_t tile = 0;
  /// The node of the H-matrix tree.
  Range steps{};
};

/// What a task is given, and what a graph or a loop is run with. A task may run those itself.
struct TaskContext {
  Queue queue;
  /// The steps in work, for tasks whose label names none.
  Range steps{};
  /// The threads that loops are cut for.
  std::size_t threads = 1;

  /// The rest is for a trace: what this thread has been doing, since when, and after which records.
  Trace* trace = nullptr;
  Label label{"control"};
  double since = 0;
  std::vector<std::size_t> after{};

  /// Records that as one task, which later work follows. So the time that a thread spends between
  /// its graphs and loops is in the trace too.
  void mark();
  /// The context of a task that begins now, on the calling thread.
  [[nodiscard]] TaskContext for_task(const Label& task, int slot) const;
  /// Takes up the thread's own work again, after the tasks that it has waited for.
  void resume(std::vector<std::size_t> records);
};

/// Names a thread's work for as long as it lives, and is a ForRanges whose ranges are tasks of that
/// name.
class Phase {
 public:
  Phase(TaskContext& context, std::string_view name);
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;
  ~Phase();

  void loop(std::size_t count, std::size_t grain, const std::function<void(Range)>& body) const;
  // NOLINTNEXTLINE(google-explicit-constructor): it stands in for one.
  operator ForRanges() const { return std::bind_front(&Phase::loop, this); }

 private:
  TaskContext* context_;
  Label before_;
};

}  // namespace fracheat::detail
