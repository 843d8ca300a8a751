#include "engine/graph/team.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <thread>
#include <utility>

#include "support/memory.hpp"
#include "support/stopwatch.hpp"

namespace fracheat::detail {

namespace {

constexpr auto thread_limit = tbb::global_control::max_allowed_parallelism;
constexpr int most_threads = 1024;

thread_local const Interruption* present_interruption = nullptr;

int threads_allowed() {
  return static_cast<int>(
      std::min<std::size_t>(tbb::global_control::active_value(thread_limit), most_threads));
}

/// TBB starts a thread when it first has work for it, and ends the program if there is then no room
/// for its stack. So under a limit they start now, while that can be checked.
void start_threads(tbb::task_arena& arena) {
  const int threads = arena.max_concurrency();
  const auto stack = tbb::global_control::active_value(tbb::global_control::thread_stack_size);
  require_memory(4.0 * static_cast<double>(stack) * (threads - 1));
  std::atomic<int> arrived = 0;
  const Stopwatch stopwatch;
  arena.execute([&] {
    in_parallel(threads, 1, [&](Range) {
      ++arrived;
      while (arrived < threads && stopwatch.seconds() < 0.02) std::this_thread::yield();
    });
  });
}

}  // namespace

struct Team::Arena : tbb::task_arena {
  using task_arena::task_arena;
};

Team::Team(int threads) : wanted_(threads) {}

Team::~Team() = default;

void Team::execute(const std::function<void()>& work) {
  // TBB makes no more threads than cores unless it is told to. The least of all limits holds for
  // the whole process, so this one is too high to lower the host's, and ends with the call.
  std::optional<tbb::global_control> permit;
  if (wanted_ > threads_allowed()) permit.emplace(thread_limit, most_threads);

  const int size = wanted_ > 0 ? std::min(wanted_, threads_allowed()) : threads();
  if (!arena_ || arena_->max_concurrency() != size) {
    auto arena = std::make_unique<Arena>(size);
    if (has_address_limit()) start_threads(*arena);
    arena_ = std::move(arena);
    ++generation_;
  }
  arena_->execute(work);
}

int Team::threads() { return std::min(tbb::this_task_arena::max_concurrency(), threads_allowed()); }

int Team::slots() { return tbb::this_task_arena::max_concurrency() + 1; }

int Team::slot() { return std::max(tbb::this_task_arena::current_thread_index(), 0); }

Interruption::Interruption(std::function<void()> check)
    : check_(std::move(check)), outer_(std::exchange(present_interruption, this)) {}

Interruption::~Interruption() { present_interruption = outer_; }

void Interruption::poll() {
  if (present_interruption != nullptr) present_interruption->check_();
}

void in_parallel(std::size_t count, std::size_t grain, const std::function<void(Range)>& body) {
  Interruption::poll();
  if (count <= grain) return body({0, count});
  // A host that cancels its own task group must not cut this loop short.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::parallel_for(
      tbb::blocked_range<std::size_t>(0, count, grain),
      [&](const auto& range) { isolate([&] {
                                 body({range.begin(), range.end()});
                               }); }, context);
}

void isolate(const std::function<void()>& work) { tbb::this_task_arena::isolate(work); }

}  // namespace fracheat::detail
