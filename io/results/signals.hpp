#pragma once

#include <csignal>
#include <list>

namespace fracheat::cli {

/// From now on SIGINT, SIGTERM and SIGHUP remove the files that are not committed and end the
/// process at once with status 130, and a limit on file size gives WriteFailed.
///
/// A process that `lingers` waits a second first. mpirun kills all ranks outright once one has
/// ended, which would leave the writing rank no time for that.
void exit_cleanly_on_signals(bool lingers = false);

/// While one exists, those signals wait. Its thread must not allocate meanwhile, since a signal may
/// have stopped another thread inside the allocator.
class SignalsHeld {
 public:
  SignalsHeld() noexcept;
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;
  ~SignalsHeld();

 private:
  sigset_t previous_{};
};

/// The name of a file that those signals remove.
class RemovedOnSignal {
 public:
  RemovedOnSignal() = default;
  RemovedOnSignal(const RemovedOnSignal&) = delete;
  RemovedOnSignal& operator=(const RemovedOnSignal&) = delete;
  ~RemovedOnSignal();

  /// To be called at most once, with a name that outlives this object.
  void set(const char* name, const SignalsHeld& /*proof*/) noexcept;

 private:
  // Allocated beforehand, and lent to the list that the signal handler reads.
  std::list<const char*> spare_{nullptr};
  std::list<const char*>::iterator entry_ = spare_.begin();
};

}  // namespace fracheat::cli
