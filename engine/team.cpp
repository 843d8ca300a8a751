#include "engine/team.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <optional>

namespace fracheat::detail {

constexpr auto thread_limit = tbb::global_control::max_allowed_parallelism;

struct Team::Arena {
  /// TBB makes no more threads than cores unless it is told to. A lower limit of the host's wins.
  std::optional<tbb::global_control> permit;
  tbb::task_arena arena;

  explicit Arena(int threads) {
    if (threads > tbb::info::default_concurrency()) permit.emplace(thread_limit, threads);
    arena.initialize(
        std::min(threads, static_cast<int>(tbb::global_control::active_value(thread_limit))));
  }
};

Team::Team(int threads) : arena_(threads > 0 ? std::make_unique<Arena>(threads) : nullptr) {}

Team::~Team() = default;

void Team::execute(const std::function<void()>& work) {
  if (arena_) return arena_->arena.execute(work);
  ++generation_;
  work();
}

int Team::threads() {
  return std::min(tbb::this_task_arena::max_concurrency(),
                  static_cast<int>(tbb::global_control::active_value(thread_limit)));
}

int Team::slots() { return tbb::this_task_arena::max_concurrency() + 1; }

int Team::slot() { return std::max(tbb::this_task_arena::current_thread_index(), 0); }

void in_parallel(std::size_t count, std::size_t grain, const std::function<void(Range)>& body) {
  if (count <= grain) return body({0, count});
  // A host that cancels its own task group must not cut this loop short.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::parallel_for(
      tbb::blocked_range<std::size_t>(0, count, grain),
      [&](const auto& range) {
        body({range.begin(), range.end()});
      },
      context);
}

void isolate(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

}  // namespace fracheat::detail
