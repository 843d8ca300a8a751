#pragma once

#include <cfenv>
#include <new>

#include "support/memory.hpp"

// What every public function does to leave the host as it was.

namespace fracheat::detail {

/// While it lives, this thread rounds to nearest, keeps subnormal numbers and traps nothing. Then
/// the host's mode and exception flags are put back.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() noexcept {
    std::fegetenv(&hosts_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;
  ~DefaultFloatingPoint() { std::fesetenv(&hosts_); }

 private:
  std::fenv_t hosts_{};
};

/// Compilers move arithmetic across a change of mode, but not out of a call that they cannot see
/// through.
template <class Work>
auto call_opaquely(Work& work) {
  const volatile auto call = +[](Work& own) { return own(); };
  return call(work);
}

/// Runs `work` in that mode, and turns a failed allocation into TooLarge.
template <class Work>
auto as_guest(Work&& work) {
  const DefaultFloatingPoint mode;
  try {
    return call_opaquely(work);
  } catch (const std::bad_alloc&) {
    fail_for_memory();
  }
}

}  // namespace fracheat::detail
