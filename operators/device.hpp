#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "operators/instruction_set.hpp"

namespace fracheat::detail {

/// Where kernels run and their data live. It owns the Kokkos views behind all that it hands out,
/// and frees them together when it dies, so tasks see only unmanaged memory.
///
/// Kokkos is initialised if the host has not done so, and then finalised when the program ends.
class Device {
 public:
  enum class Kind {
    serial,         ///< Each thread launches kernels on a Kokkos::Serial of its own.
    default_space,  ///< One thread launches kernels on Kokkos's default execution space.
  };

  explicit Device(Kind kind, InstructionSet instruction_set = best_instruction_set());
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  /// Limits the threads of a launch, and makes sure of so many slots to launch from.
  void provide_threads(int threads, int slots);

  [[nodiscard]] Kind kind() const noexcept { return kind_; }
  [[nodiscard]] InstructionSet instruction_set() const noexcept { return instruction_set_; }
  /// Whether the host can read and write this device's memory.
  [[nodiscard]] bool is_host() const noexcept;
  /// The threads that one launch uses.
  [[nodiscard]] int concurrency() const noexcept { return concurrency_; }

  /// Uninitialised, aligned to 64 bytes, and on huge pages if on the host.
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

  template <class T>
  [[nodiscard]] std::span<T> upload(const std::vector<T>& values) {
    const auto array = allocate<T>(values.size());
    write(array, [&](std::span<T> memory) { std::ranges::copy(values, memory.begin()); });
    return array;
  }

  /// `scale` times `values`, rounded to Real.
  template <class Real>
  [[nodiscard]] std::span<Real> upload(const std::vector<double>& values, double scale) {
    const auto array = allocate<Real>(values.size());
    write(array, [&](std::span<Real> memory) {
      for (std::size_t i = 0; i < values.size(); ++i)
        memory[i] = static_cast<Real>(scale * values[i]);
    });
    return array;
  }

  template <class T>
  [[nodiscard]] std::span<T> zeros(std::size_t count) {
    const auto array = allocate<T>(count);
    write(array, [](std::span<T> memory) { std::ranges::fill(memory, T{}); });
    return array;
  }

  /// The Kokkos side, defined in launch.hpp.
  struct Resources;
  [[nodiscard]] const Resources& resources() const noexcept { return *resources_; }

 private:
  void* allocate_bytes(std::size_t bytes);
  static void copy(void* to, const void* from, std::size_t bytes, bool to_host);

  Kind kind_;
  InstructionSet instruction_set_;
  int concurrency_ = 1;
  std::unique_ptr<Resources> resources_;
  std::span<std::byte> unused_;
};

/// A thread's right to launch kernels on a device. Threads that run at once have different slots.
struct Queue {
  const Device* device;
  int slot = 0;
};

std::string kokkos_version();
/// Kokkos's execution spaces, the default one first.
std::vector<std::string> kokkos_spaces();

}  // namespace fracheat::detail
