#include "engine/task_graph.hpp"

#include <oneapi/tbb/flow_graph.h>

#include <algorithm>
#include <atomic>
#include <cassert>
#include <exception>
#include <optional>
#include <thread>
#include <utility>

#include "engine/courier.hpp"

namespace fracheat::detail {

class TaskGraph::Flow {
 public:
  Flow(const Team& team, Ranks ranks, bool in_order)
      : team_(&team), ranks_(std::move(ranks)), in_order_(in_order) {}

  [[nodiscard]] std::size_t size() const noexcept { return tasks_.size(); }

  void add(Label label, std::vector<std::size_t> after, Body body,
           std::optional<Transfer> transfer = {}) {
    std::ranges::sort(after);
    after.erase(std::unique(after.begin(), after.end()), after.end());
    const std::size_t index = tasks_.size();
    // Other ranks wait for a message, so it goes before any work that is ready.
    auto node = std::make_unique<Node>(
        graph_, [this, index](tbb::flow::continue_msg) { run_node(index); },
        transfer ? 1 : tbb::flow::no_priority);
    if (after.empty()) roots_.push_back(index);
    for (const std::size_t before : after) {
      Task& task = tasks_[before];
      task.ended ? tbb::flow::make_edge(*task.ended, *node)
                 : tbb::flow::make_edge(*task.node, *node);
      task.is_last = false;
    }
    auto ended = transfer ? std::make_unique<Signal>(graph_) : nullptr;
    tasks_.push_back({label, std::move(body), std::move(after), std::move(node), std::move(ended),
                      std::move(transfer)});
  }

  void add_for_caller(Label label, Body body) {
    std::vector<std::size_t> after;
    if (!callers_tasks_.empty()) {
      after.push_back(callers_tasks_.back());
      tasks_[after.back()].is_last = false;
    }
    callers_tasks_.push_back(size());
    tasks_.push_back(
        {label, std::move(body), std::move(after), nullptr, std::make_unique<Signal>(graph_)});
  }

  void run(Context& context) {
    context_ = &context;
    caller_ = std::this_thread::get_id();
    ranks_.call_roll();
    if (in_order_ || size() == 1) {
      for (std::size_t index = 0; index < size(); ++index) {
        run_task(index, context.queue.slot);
        if (const auto& transfer = tasks_[index].transfer) ranks_.complete(*transfer);
      }
    } else {
      // A graph belongs to the arena in which it was made or last reset.
      if (std::exchange(generation_, team_->generation()) != team_->generation()) graph_.reset();
      // The thread takes the last one first.
      for (auto root = roots_.rbegin(); root != roots_.rend(); ++root)
        tasks_[*root].node->try_put({});
      for (const std::size_t index : callers_tasks_) {
        run_task(index, context.queue.slot);
        tasks_[index].ended->try_put({});
      }
      do {
        graph_.wait_for_all();
      } while (serve_transfers());
    }
    if (failed_.exchange(false)) std::rethrow_exception(std::exchange(error_, nullptr));
    if (context.trace != nullptr && size() > 0) join_records(context);
  }

 private:
  using Node = tbb::flow::continue_node<tbb::flow::continue_msg>;
  using Signal = tbb::flow::broadcast_node<tbb::flow::continue_msg>;

  struct Task {
    Label label;
    Body body;
    std::vector<std::size_t> after;
    /// None for a task of the caller's.
    std::unique_ptr<Node> node;
    /// What its successors follow, if they cannot follow its node.
    std::unique_ptr<Signal> ended;
    std::optional<Transfer> transfer{};
    bool is_last = true;
    /// In the trace.
    std::size_t record = 0;
  };

  /// A transfer goes ahead even after a failure, or other ranks would wait for it.
  void run_node(std::size_t index) {
    run_task(index, Team::slot());
    if (const auto& transfer = tasks_[index].transfer) courier_.hand_in(*transfer, index);
    serve_transfers();
  }

  /// The calling thread does this between its tasks, and whenever the graph has run dry.
  bool serve_transfers() {
    if (!ranks_.are_several() || std::this_thread::get_id() != caller_) return false;
    return courier_.serve(ranks_.channel(),
                          [&](std::size_t index) { tasks_[index].ended->try_put({}); });
  }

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
  Ranks ranks_;
  bool in_order_;
  unsigned generation_ = team_->generation();
  /// Isolated, so that a host that cancels its own task group cannot cut a run short.
  tbb::task_group_context group_{tbb::task_group_context::isolated};
  tbb::flow::graph graph_{group_};
  std::vector<Task> tasks_;
  std::vector<std::size_t> roots_;
  std::vector<std::size_t> callers_tasks_;

  const Context* context_ = nullptr;
  std::thread::id caller_;
  Courier courier_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

TaskGraph::TaskGraph(const Team& team, Ranks ranks, bool in_order)
    : flow_(std::make_unique<Flow>(team, std::move(ranks), in_order)) {}
TaskGraph::TaskGraph(TaskGraph&&) noexcept = default;
TaskGraph& TaskGraph::operator=(TaskGraph&&) noexcept = default;
TaskGraph::~TaskGraph() = default;

std::vector<std::size_t> TaskGraph::follow(const std::vector<Datum*>& reads,
                                           const std::vector<Datum*>& writes) const {
  std::vector<std::size_t> after;
  const auto wait_for = [&](const auto& tasks) {
    after.insert(after.end(), tasks.begin(), tasks.end());
  };
  for (const Datum* datum : reads) wait_for(datum->writer);
  for (const Datum* datum : writes)
    wait_for(datum->readers.empty() ? datum->writer : datum->readers);

  for (Datum* datum : reads) datum->readers.push_back(size());
  for (Datum* datum : writes) {
    datum->writer.assign(1, size());
    datum->readers.clear();
  }
  return after;
}

void TaskGraph::add(Label label, const std::vector<Datum*>& reads,
                    const std::vector<Datum*>& writes, Body body) {
  flow_->add(label, follow(reads, writes), std::move(body));
}

void TaskGraph::add(Label label, const std::vector<Datum*>& reads,
                    const std::vector<Datum*>& writes, Body body, Transfer transfer) {
  flow_->add(label, follow(reads, writes), std::move(body), std::move(transfer));
}

void TaskGraph::add_for_caller(Label label, const std::vector<Datum*>& reads, Body body) {
  for (Datum* datum : reads) {
    assert(datum->writer.empty());
    datum->readers.push_back(size());
  }
  flow_->add_for_caller(label, std::move(body));
}

std::size_t TaskGraph::size() const noexcept { return flow_->size(); }

void TaskGraph::run(Context& context) { flow_->run(context); }

}  // namespace fracheat::detail
