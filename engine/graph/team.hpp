#pragma once

#include <functional>
#include <memory>

#include "support/for_ranges.hpp"

namespace fracheat::detail {

/// The threads of one solver, in a TBB arena of its own.
///
/// A thread that waits for a flow graph takes up any task of its arena, even within
/// this_task_arena::isolate. In the host's arena that could be a task that uses the same solver.
class Team {
 public:
  /// With 0, it has as many threads as the arena from which each call of `execute` comes.
  explicit Team(int threads);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  /// Runs `work` on the calling thread, within the arena. All its threads take the floating-point
  /// mode of the call that made the arena.
  void execute(const std::function<void()>& work);

  /// The rest is for use within execute.
  [[nodiscard]] static int threads();
  /// A bound on the slots of the arena's threads, and the calling thread's own. A callback that
  /// waits lets its thread begin another task, so nothing may be held by slot across a callback.
  [[nodiscard]] static int slots();
  [[nodiscard]] static int slot();
  /// Changes whenever the arena does.
  [[nodiscard]] unsigned generation() const noexcept { return generation_; }

 private:
  struct Arena;
  int wanted_;
  std::unique_ptr<Arena> arena_;
  unsigned generation_ = 0;
};

/// While it lives, its thread calls `check` before each of its tasks and loops, and `check` may
/// throw to end the solve. Unlike Options::progress, that reaches the set-up and the inside of a
/// cycle. It is not for several ranks, which would have to agree.
class Interruption {
 public:
  explicit Interruption(std::function<void()> check);
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  ~Interruption();

  /// Calls the check of this thread, if it has one.
  static void poll();

 private:
  std::function<void()> check_;
  const Interruption* outer_;
};

/// A ForRanges on the threads of the present arena.
void in_parallel(std::size_t count, std::size_t grain, const std::function<void(Range)>& body);

/// Runs `work` so that, if a callback in it waits for a parallel loop or a task group, this thread
/// takes up no other tasks.
void isolate(const std::function<void()>& work);

}  // namespace fracheat::detail
