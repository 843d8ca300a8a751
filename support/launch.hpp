#pragma once

#include <Kokkos_Core.hpp>

#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "support/device.hpp"
#include "support/guest.hpp"
#include "support/pack.hpp"
#include "support/range.hpp"
#include "support/views.hpp"

#ifdef FRACHEAT_X86_DISPATCH
#include <xmmintrin.h>
#endif

// A kernel is a struct of views with a `label` and a member `template <int Bytes> void
// run(Range items) const`, where Bytes is the width of a vector register. Items are
// independent of each other.

namespace fracheat::detail {

#ifdef KOKKOS_ENABLE_SERIAL
using TaskSpace = Kokkos::Serial;
#else
using TaskSpace = Kokkos::DefaultHostExecutionSpace;
#endif
using DefaultSpace = Kokkos::DefaultExecutionSpace;

template <class Space, class Memory>
inline constexpr bool can_access = Kokkos::SpaceAccessibility<Space, Memory>::accessible != 0;

inline constexpr bool default_space_is_host =
    can_access<Kokkos::HostSpace, DefaultSpace::memory_space> &&
    can_access<DefaultSpace, Kokkos::HostSpace>;

struct Device::Resources {
  /// First, so that it outlives the rest.
  std::shared_ptr<void> runtime;
  /// One for each slot: from Kokkos 4.4 a launch holds its instance's mutex.
  std::vector<TaskSpace> instances;
  /// The views of the fields and of the pool.
  std::vector<std::shared_ptr<void>> arrays;
};

#ifdef FRACHEAT_X86_DISPATCH
/// The default floating-point mode, whichever the thread had, but with subnormal numbers flushed to
/// zero. They arise far from a pulse and among decayed modes, and each costs a hundred times an
/// ordinary operation.
class KernelFloatingPoint {
 public:
  KernelFloatingPoint() { _mm_setcsr(no_traps | flush_results | flush_operands); }
  KernelFloatingPoint(const KernelFloatingPoint&) = delete;
  KernelFloatingPoint& operator=(const KernelFloatingPoint&) = delete;
  ~KernelFloatingPoint() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned no_traps = 0x1f80;
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_operands = 0x40;
  unsigned saved_ = _mm_getcsr();
};
#else
using KernelFloatingPoint = DefaultFloatingPoint;
#endif

/// A kernel as a Kokkos functor for a processor. Each index runs a batch of items.
template <class Kernel>
struct HostFunctor {
  Kernel kernel;
  Range items;
  std::size_t batch;
  InstructionSet instruction_set;

  void operator()(std::size_t index) const {
    const std::size_t first = items.first + index * batch;
    if (first >= items.end) return;
    const Range own{first, first + batch < items.end ? first + batch : items.end};
    const KernelFloatingPoint mode;
#ifdef FRACHEAT_X86_DISPATCH
    if (instruction_set == InstructionSet::avx512) return run_avx512(own);
    if (instruction_set == InstructionSet::avx2) return run_avx2(own);
#endif
    run_baseline(own);
  }

 private:
  template <int Bytes>
  [[gnu::always_inline]] void run(Range own) const {
    const Kernel local = kernel;  // No store can alias a local, so its pointers stay in registers.
    local.template run<Bytes>(own);
  }

#ifdef FRACHEAT_X86_DISPATCH
  [[gnu::target("avx512f,avx512dq,avx512vl,fma,prfchw"), gnu::flatten]] void run_avx512(
      Range own) const {
    run<64>(own);
  }
  [[gnu::target("avx2,fma"), gnu::flatten]] void run_avx2(Range own) const { run<32>(own); }
#endif
#ifdef FRACHEAT_VECTORS
  [[gnu::noinline, gnu::flatten]] void run_baseline(Range own) const { run<16>(own); }
#else
  [[gnu::noinline]] void run_baseline(Range own) const { run<0>(own); }
#endif
};

/// A kernel as a Kokkos functor for a GPU.
template <class Kernel>
struct DeviceFunctor {
  Kernel kernel;

  KOKKOS_FUNCTION void operator()(std::size_t item) const {
    kernel.template run<0>({item, item + 1});
  }
};

/// Runs a kernel that works on host memory, on the calling thread.
template <class Kernel>
void launch_here(Queue queue, Range items, const Kernel& kernel) {
  const HostFunctor<Kernel> functor{kernel, items, items.size(), queue.device->instruction_set()};
#ifdef KOKKOS_ENABLE_SERIAL
  if (queue.device->kind() == Device::Kind::plain) return functor(0);
  static const std::string label = Kernel::label;
  const TaskSpace& instance = queue.device->resources().instances[queue.slot];
  Kokkos::parallel_for(label, Kokkos::RangePolicy<TaskSpace>(instance, 0, 1), functor);
#else
  functor(0);
#endif
}

/// Runs a kernel on the queue's device. It is complete when the next launch or copy begins.
template <class Kernel>
void launch(Queue queue, Range items, const Kernel& kernel) {
  const Device& device = *queue.device;
  if (device.kind() != Device::Kind::default_space) return launch_here(queue, items, kernel);

  using Policy = Kokkos::RangePolicy<DefaultSpace, Kokkos::IndexType<std::size_t>>;
  static const std::string label = Kernel::label;
  if constexpr (default_space_is_host) {
    const auto threads = static_cast<std::size_t>(device.concurrency());
    const HostFunctor<Kernel> functor{kernel, items, divide_up(items.size(), threads),
                                      device.instruction_set()};
    if (items.size() == 1) return functor(0);
    Kokkos::parallel_for(label, Policy(0, threads), functor);
  } else {
    Kokkos::parallel_for(label, Policy(items.first, items.end), DeviceFunctor<Kernel>{kernel});
  }
}

}  // namespace fracheat::detail
