#include "support/device.hpp"

#include <cstdlib>
#include <mutex>
#include <stdexcept>
#include <utility>

#include <fracheat/errors.hpp>

#include "support/launch.hpp"
#include "support/memory.hpp"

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

/// Keeps Kokkos running, if this library started it. Each device shares the `hold`, so Kokkos is
/// not finalised until the last solver has been destroyed.
struct Runtime {
  std::mutex mutex;
  std::shared_ptr<void> hold;
  bool is_released = false;
};

Runtime& runtime() {
  static Runtime& only = *new Runtime;  // Never destroyed: a host's statics may solve at its end.
  return only;
}

void start_kokkos() {
  initialise_kokkos();
  runtime().hold = {nullptr, [](void*) {
                      if (Kokkos::is_initialized()) Kokkos::finalize();
                    }};
  // Registered after Kokkos's own statics, and so called before they are destroyed.
  std::atexit(release_kokkos);
}

TaskSpace new_instance() {
#if KOKKOS_VERSION >= 40400 && defined(KOKKOS_ENABLE_SERIAL)
  return TaskSpace(Kokkos::NewInstance{});
#else
  return {};
#endif
}

template <class Data, class Space, class... Extent>
auto* add_view(Device::Resources& resources, const std::string& label, Extent... extents) {
  try {
    const auto view = std::make_shared<Kokkos::View<Data, Kokkos::LayoutRight, Space>>(
        Kokkos::ViewAllocateWithoutInitializing("fracheat::" + label), extents...);
    resources.arrays.push_back(view);
    return view->data();
  } catch (const std::runtime_error&) {  // So Kokkos reports a failed allocation.
    fail_for_memory();
  }
}

}  // namespace

void release_kokkos() {
  const std::scoped_lock lock(runtime().mutex);
  runtime().is_released = runtime().is_released || runtime().hold.use_count() > 0;
  runtime().hold.reset();
}

Device::Device(Kind kind, InstructionSet instruction_set)
    : kind_(kind), instruction_set_(instruction_set), resources_(std::make_unique<Resources>()) {
  if (kind == Kind::plain) return;
  const std::scoped_lock lock(runtime().mutex);
  if (runtime().is_released) {
    kind_ = Kind::plain;
    return;
  }
  if (!Kokkos::is_initialized()) start_kokkos();
  resources_->runtime = runtime().hold;
  provide_threads(1, 1);
}

void Device::provide_threads(int threads, int slots) {
  if (kind_ == Kind::plain) return;
  if (kind_ == Kind::default_space) concurrency_ = std::min(threads, DefaultSpace().concurrency());
  while (std::ssize(resources_->instances) < slots) resources_->instances.push_back(new_instance());
}

Device::~Device() = default;

bool Device::is_host() const noexcept {
  return kind_ != Kind::default_space || default_space_is_host;
}

template <class T>
SpaceTimeArray<T> Device::field(const std::string& label,
                                typename SpaceTimeArray<T>::Extents extents) {
  const auto [first, second, third] = extents;
  const std::size_t size = first * second * third;
  if (kind_ == Kind::plain) return {allocate<T>(size).data(), extents};
  if (!is_host()) {
    return {add_view<T***, DefaultSpace::memory_space>(*resources_, label, first, second, third),
            extents};
  }
  T* data = add_view<T***, Kokkos::HostSpace>(*resources_, label, first, second, third);
  advise_huge_pages(data, size * sizeof(T));
  new_fields_.push_back(std::as_writable_bytes(std::span(data, size)));
  return {data, extents};
}

template SpaceTimeArray<float> Device::field(const std::string&, SpaceTimeArray<float>::Extents);
template SpaceTimeArray<double> Device::field(const std::string&, SpaceTimeArray<double>::Extents);

void Device::touch_new_fields(std::span<double> result, const ForRanges& for_ranges) {
  new_fields_.push_back(std::as_writable_bytes(result));
  touch_pages(std::exchange(new_fields_, {}), for_ranges);
}

void* Device::add_host_slab(std::size_t bytes, std::size_t alignment) {
  std::size_t space = bytes + alignment;
  void* memory =
      kind_ == Kind::plain
          ? resources_->arrays.emplace_back(new char[space], std::default_delete<char[]>()).get()
          : add_view<char*, Kokkos::HostSpace>(*resources_, "pool", space);
  return std::align(alignment, bytes, memory, space);
}

void* Device::allocate_bytes(std::size_t bytes) {
  if (!is_host()) return add_view<char*, DefaultSpace::memory_space>(*resources_, "pool", bytes);
#ifdef __SANITIZE_ADDRESS__
  return add_host_slab(bytes, 64);  // Each array between red zones of its own.
#else
  // Huge pages are far quicker to touch, but each takes its full size in memory. A host may keep
  // thousands of histories, each with a plain device. So a plain device uses no huge pages until
  // the waste would be a small part of what it has allocated.
  allocated_ += bytes;
  if (allocated_ < (kind_ == Kind::plain ? 4 * huge_page : huge_page / 16))
    return add_host_slab(bytes, 64);
  // Small arrays share huge pages. The extra line keeps arrays of one size off the same cache sets.
  bytes = round_up(bytes, 64) + 64;
  if (bytes > unused_.size()) {
    const std::size_t size = round_up(bytes, huge_page);
    unused_ = {static_cast<std::byte*>(add_host_slab(size, huge_page)), size};
    advise_huge_pages(unused_.data(), size);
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
