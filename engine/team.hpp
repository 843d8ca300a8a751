#pragma once

#include <functional>
#include <memory>

#include "operators/for_ranges.hpp"

namespace fracheat::detail {

/// The threads of one solver: a TBB arena of its own if a number is asked for, or else whichever
/// arena its caller is in.
class Team {
 public:
  explicit Team(int threads);
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  /// Runs `work` on the calling thread, within the arena.
  void execute(const std::function<void()>& work);

  /// The rest is for use within execute.
  [[nodiscard]] static int threads();
  /// A bound on the slots of the arena's threads, and the calling thread's own.
  [[nodiscard]] static int slots();
  [[nodiscard]] static int slot();
  /// Changes whenever the arena may have.
  [[nodiscard]] unsigned generation() const noexcept { return generation_; }

 private:
  struct Arena;
  std::unique_ptr<Arena> arena_;
  unsigned generation_ = 0;
};

/// A ForRanges on the threads of the present arena.
void in_parallel(std::size_t count, std::size_t grain, const std::function<void(Range)>& body);

/// Runs `work` so that, if a callback in it waits for TBB tasks, this thread takes up no others.
void isolate(const std::function<void()>& work);

}  // namespace fracheat::detail
