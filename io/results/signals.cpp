#include "io/results/signals.hpp"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <atomic>

namespace fracheat::cli {
namespace {

constexpr std::array fatal_signals{SIGINT, SIGTERM, SIGHUP};
// One status stands for every interruption, also one by a batch system.
constexpr int interrupted = 128 + SIGINT;

// A handler can run on any thread and may not take a mutex, so a spin lock guards the list.
std::atomic_flag busy;
std::list<const char*> unfinished;

void lock() noexcept {
  while (busy.test_and_set(std::memory_order_acquire)) {
  }
}

sigset_t fatal_set() noexcept {
  sigset_t set;
  sigemptyset(&set);
  for (const int signal : fatal_signals) sigaddset(&set, signal);
  return set;
}

void remove_files_and_exit(int /*signal*/) {
  lock();
  for (const char* name : unfinished) unlink(name);
  _exit(interrupted);
}

void linger_and_exit(int signal) {
  poll(nullptr, 0, 1000);
  remove_files_and_exit(signal);
}

}  // namespace

void exit_cleanly_on_signals(bool lingers) {
  struct sigaction action {};
  action.sa_handler = lingers ? linger_and_exit : remove_files_and_exit;
  action.sa_mask = fatal_set();
  for (const int signal : fatal_signals) {
    struct sigaction previous {};
    sigaction(signal, nullptr, &previous);
    const bool under_nohup = signal == SIGHUP && previous.sa_handler == SIG_IGN;
    if (!under_nohup) sigaction(signal, &action, nullptr);
  }
  std::signal(SIGXFSZ, SIG_IGN);
}

SignalsHeld::SignalsHeld() noexcept {
  const sigset_t set = fatal_set();
  pthread_sigmask(SIG_BLOCK, &set, &previous_);
  lock();
}

SignalsHeld::~SignalsHeld() {
  busy.clear(std::memory_order_release);
  pthread_sigmask(SIG_SETMASK, &previous_, nullptr);
}

RemovedOnSignal::~RemovedOnSignal() {
  const SignalsHeld held;
  if (spare_.empty()) spare_.splice(spare_.end(), unfinished, entry_);
}

void RemovedOnSignal::set(const char* name, const SignalsHeld& /*proof*/) noexcept {
  *entry_ = name;
  unfinished.splice(unfinished.end(), spare_);
}

}  // namespace fracheat::cli
