#include "operators/device.hpp"

#include <mutex>

#include <fracheat/errors.hpp>

#include "operators/launch.hpp"
#include "operators/memory.hpp"

namespace fracheat::detail {
namespace {

void initialise_kokkos() {
#if KOKKOS_VERSION >= 30700
  if (Kokkos::is_finalized()) throw Error("Kokkos has been finalised, and cannot start again");
  Kokkos::initialize(Kokkos::InitializationSettings().set_disable_warnings(true));
#else
  Kokkos::InitArguments arguments;
  arguments.disable_warnings = true;
  Kokkos::initialize(arguments);
#endif
}

/// Keeps Kokkos running if it was started here: to the end of the program, and beyond for a solver
/// that is destroyed later.
std::shared_ptr<void> kokkos_runtime() {
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  static bool started_here = false;
  if (!Kokkos::is_initialized()) {
    initialise_kokkos();
    started_here = true;
  }
  if (!started_here) return nullptr;
  // Constructed after Kokkos's own statics, and so destroyed before them.
  static const std::shared_ptr<void> runtime(nullptr, [](void*) {
    if (Kokkos::is_initialized()) Kokkos::finalize();
  });
  return runtime;
}

TaskSpace new_instance() {
#if KOKKOS_VERSION >= 40400 && defined(KOKKOS_ENABLE_SERIAL)
  return TaskSpace(Kokkos::NewInstance{});
#else
  return {};
#endif
}

template <class Slab>
void* add_slab(std::vector<Slab>& slabs, std::size_t bytes) {
  return slabs
      .emplace_back(Kokkos::ViewAllocateWithoutInitializing("fracheat::Device::slab"), bytes)
      .data();
}

}  // namespace

Device::Device(Kind kind, InstructionSet instruction_set)
    : kind_(kind), instruction_set_(instruction_set), resources_(std::make_unique<Resources>()) {
  resources_->runtime = kokkos_runtime();
  provide_threads(1, 1);
}

void Device::provide_threads(int threads, int slots) {
  if (kind_ == Kind::default_space) concurrency_ = std::min(threads, DefaultSpace().concurrency());
  while (std::ssize(resources_->instances) < slots) resources_->instances.push_back(new_instance());
}

Device::~Device() = default;

bool Device::is_host() const noexcept { return kind_ == Kind::serial || default_space_is_host; }

void* Device::allocate_bytes(std::size_t bytes) {
  if (!is_host()) return add_slab(resources_->device_slabs, bytes);
#ifdef __SANITIZE_ADDRESS__
  return add_slab(resources_->host_slabs, bytes);  // Each array between red zones of its own.
#else
  // Small arrays share huge pages. The extra line keeps arrays of one size off the same cache sets.
  bytes = round_up(bytes, 64) + 64;
  if (bytes > unused_.size()) {
    const std::size_t size = round_up(bytes, huge_page);
    std::size_t space = size + huge_page;
    void* memory = add_slab(resources_->host_slabs, space);
    std::align(huge_page, size, memory, space);
    advise_huge_pages(memory, size);
    unused_ = {static_cast<std::byte*>(memory), size};
  }
  void* memory = unused_.data();
  unused_ = unused_.subspan(bytes);
  return memory;
#endif
}

void Device::copy(void* to, const void* from, std::size_t bytes, bool to_host) {
  using Unmanaged = Kokkos::MemoryTraits<Kokkos::Unmanaged>;
  using Host = Kokkos::HostSpace;
  using Far = DefaultSpace::memory_space;
  auto* target = static_cast<char*>(to);
  const auto* source = static_cast<const char*>(from);
  if (to_host) {
    Kokkos::deep_copy(Kokkos::View<char*, Host, Unmanaged>(target, bytes),
                      Kokkos::View<const char*, Far, Unmanaged>(source, bytes));
  } else {
    Kokkos::deep_copy(Kokkos::View<char*, Far, Unmanaged>(target, bytes),
                      Kokkos::View<const char*, Host, Unmanaged>(source, bytes));
  }
}

std::string kokkos_version() {
  return std::to_string(KOKKOS_VERSION / 10000) + '.' + std::to_string(KOKKOS_VERSION / 100 % 100) +
         '.' + std::to_string(KOKKOS_VERSION % 100);
}

std::vector<std::string> kokkos_spaces() {
  std::vector<std::string> spaces;
  for (const char* space :
       {DefaultSpace::name(), Kokkos::DefaultHostExecutionSpace::name(), TaskSpace::name()}) {
    if (std::ranges::find(spaces, space) == spaces.end()) spaces.emplace_back(space);
  }
  return spaces;
}

}  // namespace fracheat::detail
