#include "engine/graph/task_context.hpp"

#include <algorithm>
#include <new>
#include <string>
#include <utility>

#include "engine/graph/team.hpp"

namespace fracheat::detail {

void TaskContext::mark() {
  if (trace == nullptr) return;
  const double now = trace->now();
  const std::size_t record =
      trace->add({std::string(label.stage), static_cast<int>(label.level), steps.first,
                  steps.end - 1, label.tile, queue.slot, since, now - since, after});
  after.assign(1, record);
  since = now;
}

TaskContext TaskContext::for_task(const Label& task, int slot) const {
  return {{queue.device, slot},
          task.steps.size() > 0 ? task.steps : steps,
          threads,
          trace,
          task,
          trace != nullptr ? trace->now() : 0};
}

void TaskContext::resume(std::vector<std::size_t> records) {
  after = std::move(records);
  since = trace->now();
}

Phase::Phase(TaskContext& context, std::string_view name)
    : context_(&context), before_(context.label) {
  context.mark();
  context.label = {name};
}

Phase::~Phase() {
  try {
    context_->mark();
  } catch (const std::bad_alloc&) {  // The next record then takes in this one's time.
  }
  context_->label = before_;
}

void Phase::loop(std::size_t count, std::size_t grain,
                 const std::function<void(Range)>& body) const {
  constexpr std::size_t tasks_of_thread = 4;
  Interruption::poll();
  TaskContext& context = *context_;
  const std::size_t parts =
      context.threads > 1 ? std::min(count / grain, tasks_of_thread * context.threads) : 1;
  if (parts <= 1) return isolate([&] { body({0, count}); });

  context.mark();
  std::vector<std::size_t> records(parts);
  in_parallel(parts, 1, [&](Range some) {
    for (std::size_t part = some.first; part < some.end; ++part) {
      TaskContext own = context.for_task({context.label.stage, 0, part}, Team::slot());
      own.after = context.after;
      body({count * part / parts, count * (part + 1) / parts});
      own.mark();
      if (own.trace != nullptr) records[part] = own.after.front();
    }
  });
  if (context.trace != nullptr) context.resume(std::move(records));
}

}  // namespace fracheat::detail
