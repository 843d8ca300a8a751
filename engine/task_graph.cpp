#include "engine/task_graph.hpp"

#include <oneapi/tbb/flow_graph.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <exception>
#include <optional>
#include <thread>
#include <utility>

#include "engine/courier.hpp"

namespace fracheat::detail {

class TaskGraph::Flow {
  struct Delivery {
    Delivery(tbb::flow::graph& graph, Transfer messages)
        : ended(graph), transfer(std::move(messages)) {}

    tbb::flow::broadcast_node<tbb::flow::continue_msg> ended;
    Transfer transfer;
  };

 public:
  Flow(const Team& team, Ranks ranks, bool in_order)
      : team_(&team), ranks_(std::move(ranks)), in_order_(in_order) {}

  [[nodiscard]] std::size_t size() const noexcept { return tasks_.size(); }

  void add(Label label, std::vector<std::size_t> after, Body body,
           std::unique_ptr<Delivery> delivery = {}) {
    std::ranges::sort(after);
    after.erase(std::unique(after.begin(), after.end()), after.end());
    const std::size_t index = tasks_.size();
    // Other ranks wait for a message, so it goes before any work that is ready.
    Node& node = nodes_.emplace_back(
        graph_, [this, index](tbb::flow::continue_msg) { run_node(index); },
        delivery ? 1 : tbb::flow::no_priority);
    if (after.empty()) roots_.push_back(index);
    for (const std::size_t before : after) {
      Task& task = tasks_[before];
      task.delivery ? tbb::flow::make_edge(task.delivery->ended, node)
                    : tbb::flow::make_edge(nodes_[before], node);
      task.is_last = false;
    }
    tasks_.push_back({label, std::move(body), std::move(after), std::move(delivery)});
  }

  void add(Label label, std::vector<std::size_t> after, Body body, Transfer transfer) {
    add(label, std::move(after), std::move(body),
        std::make_unique<Delivery>(graph_, std::move(transfer)));
  }

  void add_for_caller(Label label, Body body) {
    callers_task_ = size();
    add(label, {}, std::move(body));
    roots_.pop_back();
  }

  void run(Context& context) {
    context_ = &context;
    caller_ = std::this_thread::get_id();
    ranks_.call_roll();
    if (in_order_ || size() == 1) {
      for (std::size_t index = 0; index < size(); ++index) {
        run_task(index, context.queue.slot);
        if (const auto& delivery = tasks_[index].delivery) ranks_.complete(delivery->transfer);
      }
    } else {
      // A graph belongs to the arena in which it was made or last reset.
      if (std::exchange(generation_, team_->generation()) != team_->generation()) graph_.reset();
      // The thread takes the last one first.
      for (auto root = roots_.rbegin(); root != roots_.rend(); ++root) nodes_[*root].try_put({});
      if (callers_task_) run_task(*callers_task_, context.queue.slot);
      do {
        graph_.wait_for_all();
      } while (serve_transfers());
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
    std::unique_ptr<Delivery> delivery;
    bool is_last = true;
    /// In the trace.
    std::size_t record = 0;
  };

  /// A transfer goes ahead even after a failure, or other ranks would wait for it.
  void run_node(std::size_t index) {
    run_task(index, Team::slot());
    if (const auto& delivery = tasks_[index].delivery) courier_.hand_in(delivery->transfer, index);
    serve_transfers();
  }

  /// The calling thread does this between its tasks, and whenever the graph has run dry.
  bool serve_transfers() {
    if (!ranks_.are_several() || std::this_thread::get_id() != caller_) return false;
    return courier_.serve(ranks_.channel(),
                          [&](std::size_t index) { tasks_[index].delivery->ended.try_put({}); });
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
  std::deque<Node> nodes_;
  std::vector<Task> tasks_;
  std::vector<std::size_t> roots_;
  std::optional<std::size_t> callers_task_;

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

void TaskGraph::add_for_caller(Label label, Body body) {
  flow_->add_for_caller(label, std::move(body));
}

std::size_t TaskGraph::size() const noexcept { return flow_->size(); }

void TaskGraph::run(Context& context) { flow_->run(context); }

}  // namespace fracheat::detail
