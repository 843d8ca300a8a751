#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "support/for_ranges.hpp"
#include "support/instruction_set.hpp"
#include "support/space_time_array.hpp"

namespace fracheat::detail {

/// Where kernels run and their data live. It owns the Kokkos views behind all that it hands out,
/// and frees them together when it dies, so tasks see only unmanaged memory.
///
/// Kokkos is initialised if the host has not done so, and then finalised by release_kokkos or when
/// the program ends.
class Device {
 public:
  enum class Kind {
    serial,         ///< Each thread launches kernels on a Kokkos::Serial of its own.
    default_space,  ///< One thread launches kernels on Kokkos's default execution space.
    plain,          ///< Kernels are plain calls on plain memory, and Kokkos need not run.
  };

  explicit Device(Kind kind, InstructionSet instruction_set = best_instruction_set());
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  /// Limits the threads that one launch uses, and provides at least `slots` slots for queues.
  void provide_threads(int threads, int slots);

  [[nodiscard]] Kind kind() const noexcept { return kind_; }
  [[nodiscard]] InstructionSet instruction_set() const noexcept { return instruction_set_; }
  /// Whether the host can read and write this device's memory.
  [[nodiscard]] bool is_host() const noexcept;
  /// The threads that one launch uses.
  [[nodiscard]] int concurrency() const noexcept { return concurrency_; }

  /// An uninitialised space-time field of floats or doubles, as a view of its own with this label.
  template <class T>
  [[nodiscard]] SpaceTimeArray<T> field(const std::string& label,
                                        typename SpaceTimeArray<T>::Extents extents);
  /// Faults in the pages of the fields that have been made since the last call, and those of a
  /// result.
  void touch_new_fields(std::span<double> result, const ForRanges& for_ranges);

  /// For coefficients and single slices, which are many and small, and so come from a pool.
  /// Uninitialised, aligned to 64 bytes, and on huge pages once the host has given enough.
  template <class T>
  [[nodiscard]] std::span<T> allocate(std::size_t count) {
    return {static_cast<T*>(allocate_bytes(count * sizeof(T))), count};
  }

  /// Calls write(memory) on host memory that stands for `array`, and then updates the array.
  template <class T, class Write>
  void write(std::span<T> array, Write&& write) const {
    if (is_host()) return write(array);
    std::vector<T> mirror(array.size());
    write(std::span(mirror));
    copy(array.data(), mirror.data(), array.size_bytes(), /*to_host=*/false);
  }

  /// Calls read(memory) on host memory that holds the values of `array`.
  template <class T, class Read>
  void read(std::span<T> array, Read&& read) const {
    if (is_host()) return read(array);
    std::vector<std::remove_const_t<T>> mirror(array.size());
    copy(mirror.data(), array.data(), array.size_bytes(), /*to_host=*/true);
    read(std::span<T>(mirror));
  }

  template <class T, class Allocator>
  [[nodiscard]] std::span<T> upload(const std::vector<T, Allocator>& values,
                                    const ForRanges& for_ranges = serially) {
    return tabulate<T>(values.size(), for_ranges, [&](std::size_t i) { return values[i]; });
  }

  /// `scale` times `values`, rounded to Real.
  template <class Real>
  [[nodiscard]] std::span<Real> upload(std::span<const double> values, double scale,
                                       const ForRanges& for_ranges = serially) {
    return tabulate<Real>(values.size(), for_ranges,
                          [=](std::size_t i) { return static_cast<Real>(scale * values[i]); });
  }

  template <class T>
  [[nodiscard]] std::span<T> zeros(std::size_t count, const ForRanges& for_ranges = serially) {
    return tabulate<T>(count, for_ranges, [](std::size_t) { return T{}; });
  }

  /// The Kokkos side, defined in launch.hpp.
  struct Resources;
  [[nodiscard]] const Resources& resources() const noexcept { return *resources_; }

 private:
  template <class T, class Value>
  std::span<T> tabulate(std::size_t count, const ForRanges& for_ranges, Value value) {
    const auto array = allocate<T>(count);
    write(array, [&](std::span<T> memory) {
      for_ranges(count, 8 * light_grain, [&](Range some) {
        for (std::size_t i = some.first; i < some.end; ++i) memory[i] = value(i);
      });
    });
    return array;
  }

  void* allocate_bytes(std::size_t bytes);
  void* add_host_slab(std::size_t bytes, std::size_t alignment);
  static void copy(void* to, const void* from, std::size_t bytes, bool to_host);

  Kind kind_;
  InstructionSet instruction_set_;
  int concurrency_ = 1;
  std::unique_ptr<Resources> resources_;
  std::vector<std::span<std::byte>> new_fields_;
  std::span<std::byte> unused_;
  std::size_t allocated_ = 0;
};

/// A thread's right to launch kernels on a device. Threads that run at once have different slots.
struct Queue {
  const Device* device;
  int slot = 0;
};

/// Finalises a Kokkos that was started here, as soon as no device uses it. Later devices are plain.
void release_kokkos();

std::string kokkos_version();
/// Kokkos's execution spaces, the default one first.
std::vector<std::string> kokkos_spaces();

}  // namespace fracheat::detail
