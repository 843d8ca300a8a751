#pragma once

#include <cstddef>
#include <deque>
#include <iterator>
#include <mutex>
#include <utility>
#include <vector>

#include <fracheat/report.hpp>

#include "support/stopwatch.hpp"

namespace fracheat::detail {

/// The tasks of one solve and of any set-up before it, in the order in which they ended.
class Trace {
 public:
  [[nodiscard]] double now() const { return stopwatch_.seconds(); }

  /// Returns the record's index. Any thread may call it.
  std::size_t add(TaskRecord record) {
    const std::scoped_lock lock(mutex_);
    records_.push_back(std::move(record));
    return records_.size() - 1;
  }

  [[nodiscard]] std::vector<TaskRecord> take() {
    return {std::move_iterator(records_.begin()), std::move_iterator(records_.end())};
  }

 private:
  Stopwatch stopwatch_;
  std::mutex mutex_;
  std::deque<TaskRecord> records_;
};

}  // namespace fracheat::detail
