#include "engine/task_graph.hpp"

#include <oneapi/tbb/flow_graph.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <exception>
#include <optional>
#include <utility>

namespace fracheat::detail {

class TaskGraph::Flow {
 public:
  Flow(const Team& team, bool in_order) : team_(&team), in_order_(in_order) {}

  [[nodiscard]] std::size_t size() const noexcept { return tasks_.size(); }

  void add(Label label, std::vector<std::size_t> after, Body body) {
    std::ranges::sort(after);
    after.erase(std::unique(after.begin(), after.end()), after.end());
    const std::size_t index = tasks_.size();
    Node& node = nodes_.emplace_back(
        graph_, [this, index](tbb::flow::continue_msg) { run_task(index, Team::slot()); });
    if (after.empty()) roots_.push_back(index);
    for (const std::size_t before : after) {
      tbb::flow::make_edge(nodes_[before], node);
      tasks_[before].is_last = false;
    }
    tasks_.push_back({label, std::move(body), std::move(after)});
  }

  void add_for_caller(Label label, Body body) {
    callers_task_ = size();
    add(label, {}, std::move(body));
    roots_.pop_back();
  }

  void run(Context& context) {
    context_ = &context;
    if (in_order_ || size() == 1) {
      for (std::size_t index = 0; index < size(); ++index) run_task(index, context.queue.slot);
    } else {
      // A graph belongs to the arena in which it was made or last reset.
      if (std::exchange(generation_, team_->generation()) != team_->generation()) graph_.reset();
      // The thread takes the last one first.
      for (auto root = roots_.rbegin(); root != roots_.rend(); ++root) nodes_[*root].try_put({});
      if (callers_task_) run_task(*callers_task_, context.queue.slot);
      graph_.wait_for_all();
    }
    if (failed_.exchange(false)) std::rethrow_exception(std::exchange(error_, nullptr));
    if (context.trace != nullptr && size() > 0) join_records(context);
  }

 private:
  using Node = tbb::flow::continue_node<tbb::flow::continue_msg>;

  struct Task {
    Label label;
    Body body;
    std::vector<std::size_t> after;
    bool is_last = true;
    /// In the trace.
    std::size_t record = 0;
  };

  /// Catching here, rather than letting TBB cancel, leaves every node's count ready for the next
  /// run.
  void run_task(std::size_t index, int slot) noexcept {
    if (failed_.load(std::memory_order_relaxed)) return;
    Task& task = tasks_[index];
    const Range steps = task.label.steps.size() > 0 ? task.label.steps : context_->steps;
    Context context{{context_->queue.device, slot}, steps, context_->trace};
    try {
      if (context.trace == nullptr) return task.body(context);
      run_traced(task, context);
    } catch (...) {
      if (!failed_.exchange(true)) error_ = std::current_exception();
    }
  }

  void run_traced(Task& task, Context& context) {
    for (const std::size_t before : task.after) context.after.push_back(tasks_[before].record);
    if (task.after.empty()) context.after = context_->after;
    const std::vector<std::size_t> after = context.after;
    const double start = context.trace->now();
    task.body(context);
    const double end = context.trace->now();
    // A task that ran graphs of its own is already in the trace, as their tasks.
    task.record = context.after != after ? context.after.front()
                                         : record(task.label, context, start, end - start);
  }

  /// Leaves one record for later work to follow.
  void join_records(Context& context) {
    context.after.clear();
    for (const Task& task : tasks_) {
      if (task.is_last) context.after.push_back(task.record);
    }
    if (context.after.size() > 1)
      context.after = {record({"join"}, context, context.trace->now(), 0)};
  }

  static std::size_t record(const Label& label, const Context& context, double start,
                            double seconds) {
    return context.trace->add({std::string(label.stage), static_cast<int>(label.level),
                               context.steps.first, context.steps.end - 1, label.tile,
                               context.queue.slot, start, seconds, context.after});
  }

  const Team* team_;
  bool in_order_;
  unsigned generation_ = team_->generation();
  /// Isolated, so that a host that cancels its own task group cannot cut a run short.
  tbb::task_group_context group_{tbb::task_group_context::isolated};
  tbb::flow::graph graph_{group_};
  std::deque<Node> nodes_;
  std::vector<Task> tasks_;
  std::vector<std::size_t> roots_;
  std::optional<std::size_t> callers_task_;

  const Context* context_ = nullptr;
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

TaskGraph::TaskGraph(const Team& team, bool in_order)
    : flow_(std::make_unique<Flow>(team, in_order)) {}
TaskGraph::TaskGraph(TaskGraph&&) noexcept = default;
TaskGraph& TaskGraph::operator=(TaskGraph&&) noexcept = default;
TaskGraph::~TaskGraph() = default;

void TaskGraph::add(Label label, const std::vector<Datum*>& reads,
                    const std::vector<Datum*>& writes, Body body) {
  std::vector<std::size_t> after;
  const auto follow = [&](const auto& tasks) {
    after.insert(after.end(), tasks.begin(), tasks.end());
  };
  for (const Datum* datum : reads) follow(datum->writer);
  for (const Datum* datum : writes) follow(datum->readers.empty() ? datum->writer : datum->readers);

  for (Datum* datum : reads) datum->readers.push_back(size());
  for (Datum* datum : writes) {
    datum->writer.assign(1, size());
    datum->readers.clear();
  }
  flow_->add(label, std::move(after), std::move(body));
}

void TaskGraph::add_for_caller(Label label, Body body) {
  flow_->add_for_caller(label, std::move(body));
}

std::size_t TaskGraph::size() const noexcept { return flow_->size(); }

void TaskGraph::run(Context& context) { flow_->run(context); }

}  // namespace fracheat::detail
