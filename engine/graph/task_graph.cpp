#include "engine/graph/task_graph.hpp"

#include <oneapi/tbb/flow_graph.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cassert>
#include <deque>
#include <exception>
#include <optional>
#include <thread>
#include <utility>

#include "engine/mpi/message_progress.hpp"

namespace fracheat::detail {

class TaskGraph::Flow {
 public:
  Flow(const Team& team, Ranks ranks, bool in_order)
      : team_(&team), ranks_(std::move(ranks)), in_order_(in_order) {}

  [[nodiscard]] std::size_t size() const noexcept { return tasks_.size(); }

  void add(Label label, std::vector<std::size_t> after, Body body,
           std::optional<Exchange> exchange = {}) {
    std::ranges::sort(after);
    after.erase(std::unique(after.begin(), after.end()), after.end());
    if (after.empty()) roots_.push_back(size());
    for (const std::size_t before : after) tasks_[before].is_last = false;
    tasks_.push_back({label, std::move(body), std::move(after), std::move(exchange)});
    is_wired_ = false;
  }

  void add_for_caller(Label label, Body body) {
    std::vector<std::size_t> after;
    if (!callers_tasks_.empty()) {
      after.push_back(callers_tasks_.back());
      tasks_[after.back()].is_last = false;
    }
    callers_tasks_.push_back(size());
    tasks_.push_back(
        {.label = label, .body = std::move(body), .after = std::move(after), .is_callers = true});
    is_wired_ = false;
  }

  void run(TaskContext& context) {
    context_ = &context;
    caller_ = std::this_thread::get_id();
    const bool is_serial = in_order_ || size() <= 1;
    if (!is_serial && !is_wired_) wire(Phase(context, "building graphs"));
    ranks_.call_roll();
    if (size() > 0) context.mark();
    if (is_serial) {
      for (std::size_t index = 0; index < size(); ++index) {
        run_task(index, context.queue.slot);
        if (const auto& exchange = tasks_[index].exchange) ranks_.complete(*exchange);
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
      } while (serve_exchanges());
    }
    if (failed_.exchange(false)) {
      // The caller's tasks may talk to other ranks, who then know of its error and no other.
      const std::array errors{std::exchange(callers_error_, nullptr),
                              std::exchange(error_, nullptr)};
      std::rethrow_exception(errors[0] ? errors[0] : errors[1]);
    }
    if (context.trace != nullptr && size() > 0) context.resume(last_records());
  }

 private:
  using Node = tbb::flow::continue_node<tbb::flow::continue_msg>;
  using Signal = tbb::flow::broadcast_node<tbb::flow::continue_msg>;

  struct Vertex {
    Label label;
    Body body;
    std::vector<std::size_t> after;
    std::optional<Exchange> exchange{};
    bool is_callers = false;
    /// None for a task of the caller's.
    std::unique_ptr<Node> node{};
    /// What its successors follow, if they cannot follow its node.
    std::unique_ptr<Signal> ended{};
    bool is_last = true;
    /// In the trace.
    std::size_t record = 0;
  };

  /// Makes TBB's nodes and edges. That is most of the cost of a graph, so all threads share it.
  void wire(const Phase& phase) {
    constexpr std::size_t grain = 128;
    phase.loop(size(), grain, [&](Range some) {
      for (std::size_t index = some.first; index < some.end; ++index) make_node(index);
    });
    phase.loop(size(), grain, [&](Range some) {
      for (std::size_t index = some.first; index < some.end; ++index) make_edges(tasks_[index]);
    });
    is_wired_ = true;
  }

  void make_node(std::size_t index) {
    Vertex& task = tasks_[index];
    if (task.is_callers || task.exchange) task.ended = std::make_unique<Signal>(graph_);
    if (task.is_callers) return;
    // Other ranks wait for a message, so it goes before any work that is ready.
    task.node = std::make_unique<Node>(
        graph_, [this, index](tbb::flow::continue_msg) { run_node(index); },
        task.exchange ? 1 : tbb::flow::no_priority);
  }

  void make_edges(const Vertex& task) const {
    if (task.is_callers) return;
    for (const std::size_t index : task.after) {
      const Vertex& before = tasks_[index];
      before.ended ? tbb::flow::make_edge(*before.ended, *task.node)
                   : tbb::flow::make_edge(*before.node, *task.node);
    }
  }

  /// An exchange goes ahead even after a failure, or other ranks would wait for it.
  void run_node(std::size_t index) {
    run_task(index, Team::slot());
    if (const auto& exchange = tasks_[index].exchange) progress_.hand_in(*exchange, index);
    serve_exchanges();
  }

  /// The calling thread does this between its tasks, and whenever the graph has run dry.
  bool serve_exchanges() {
    if (!ranks_.are_several() || std::this_thread::get_id() != caller_) return false;
    return progress_.serve(ranks_.channel(),
                           [&](std::size_t index) { tasks_[index].ended->try_put({}); });
  }

  /// Catching here, rather than letting TBB cancel, leaves every node's count ready for the next
  /// run.
  void run_task(std::size_t index, int slot) noexcept {
    if (failed_.load(std::memory_order_relaxed)) return;
    Vertex& task = tasks_[index];
    TaskContext context = context_->for_task(task.label, slot);
    try {
      Interruption::poll();
      if (context.trace == nullptr) return task.body(context);
      run_traced(task, context);
    } catch (...) {
      if (task.is_callers) callers_error_ = std::current_exception();
      if (!failed_.exchange(true)) error_ = std::current_exception();
    }
  }

  void run_traced(Vertex& task, TaskContext& context) {
    context.after.reserve(task.after.size());
    for (const std::size_t before : task.after) context.after.push_back(tasks_[before].record);
    if (task.after.empty()) context.after = context_->after;
    task.body(context);
    context.mark();
    task.record = context.after.front();
  }

  [[nodiscard]] std::vector<std::size_t> last_records() const {
    std::vector<std::size_t> records;
    for (const Vertex& task : tasks_) {
      if (task.is_last) records.push_back(task.record);
    }
    return records;
  }

  const Team* team_;
  Ranks ranks_;
  bool in_order_;
  bool is_wired_ = false;
  unsigned generation_ = team_->generation();
  /// Isolated, so that a host that cancels its own task group cannot cut a run short.
  tbb::task_group_context group_{tbb::task_group_context::isolated};
  tbb::flow::graph graph_{group_};
  std::deque<Vertex> tasks_;
  std::vector<std::size_t> roots_;
  std::vector<std::size_t> callers_tasks_;

  const TaskContext* context_ = nullptr;
  std::thread::id caller_;
  MessageProgress progress_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
  std::exception_ptr callers_error_;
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
                    const std::vector<Datum*>& writes, Body body, Exchange exchange) {
  flow_->add(label, follow(reads, writes), std::move(body), std::move(exchange));
}

void TaskGraph::add_for_caller(Label label, const std::vector<Datum*>& reads, Body body) {
  for (Datum* datum : reads) {
    assert(datum->writer.empty());
    datum->readers.push_back(size());
  }
  flow_->add_for_caller(label, std::move(body));
}

std::size_t TaskGraph::size() const noexcept { return flow_->size(); }

void TaskGraph::run(TaskContext& context) { flow_->run(context); }

}  // namespace fracheat::detail
