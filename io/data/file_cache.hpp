#pragma once

#include <any>
#include <map>
#include <mutex>
#include <string>
#include <type_traits>
#include <typeindex>
#include <utility>

#include "io/data/errors.hpp"

namespace fracheat::cli {

/// What data files gave, for reading one problem many times. Threads may share it. It does not
/// notice when a file changes.
class FileCache {
 public:
  /// A copy of what `read` gave for this `key` and `version`, and its notes. Only the last version
  /// of a key is kept, so that a fit which moves the grid does not fill the memory.
  template <class Read>
  auto get(const std::string& key, const std::string& version, Notes& notes, Read read) {
    using Result = std::invoke_result_t<Read, Notes&>;
    Slot& slot = slot_of(key, typeid(Result));
    const std::lock_guard lock(slot.mutex);
    if (!slot.result.has_value() || slot.version != version) {
      Notes its_notes;
      slot.result = read(its_notes);
      slot.notes = std::move(its_notes);
      slot.version = version;
    }
    notes.insert(notes.end(), slot.notes.begin(), slot.notes.end());
    return std::any_cast<Result>(slot.result);
  }

 private:
  struct Slot {
    std::mutex mutex;
    std::string version;
    std::any result;
    Notes notes;
  };

  Slot& slot_of(const std::string& key, std::type_index type) {
    const std::lock_guard lock(mutex_);
    return slots_[{key, type}];
  }

  std::mutex mutex_;
  std::map<std::pair<std::string, std::type_index>, Slot> slots_;
};

}  // namespace fracheat::cli
