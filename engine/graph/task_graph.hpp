#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "engine/graph/task_context.hpp"
#include "engine/graph/team.hpp"
#include "support/ranks.hpp"

namespace fracheat::detail {

/// Something that tasks read and write, while a graph is being built.
struct Datum {
  std::vector<std::size_t> writer;
  std::vector<std::size_t> readers;
};

/// A tbb::flow graph whose edges follow from what its tasks read and write. It gives the result of
/// running them in the order in which they were added.
class TaskGraph {
 public:
  using Body = std::function<void(TaskContext&)>;

  /// Launches on Kokkos's default space must all come from the calling thread, so a graph that
  /// makes them is run `in_order`.
  TaskGraph(const Team& team, Ranks ranks, bool in_order);
  TaskGraph(TaskGraph&&) noexcept;
  TaskGraph& operator=(TaskGraph&&) noexcept;
  ~TaskGraph();

  void add(Label label, const std::vector<Datum*>& reads, const std::vector<Datum*>& writes,
           Body body);
  /// The same for a task that fills the messages of an exchange. Those that follow it wait until
  /// the exchange has ended, and meanwhile no thread does.
  void add(Label label, const std::vector<Datum*>& reads, const std::vector<Datum*>& writes,
           Body body, Exchange exchange);
  /// Adds a task that the calling thread runs itself, in order, before it takes up any other work.
  /// So it cannot wait: no task before it may write what it reads.
  void add_for_caller(Label label, const std::vector<Datum*>& reads, Body body);
  [[nodiscard]] std::size_t size() const noexcept;

  /// Runs every task once, within Team::execute. After an exception the tasks that have not begun
  /// are skipped; it is rethrown here, and the graph can run again. All its ranks run it together.
  void run(TaskContext& context);

 private:
  /// Notes what the next task reads and writes, and returns the tasks that it must follow.
  [[nodiscard]] std::vector<std::size_t> follow(const std::vector<Datum*>& reads,
                                                const std::vector<Datum*>& writes) const;

  class Flow;
  std::unique_ptr<Flow> flow_;
};

}  // namespace fracheat::detail
