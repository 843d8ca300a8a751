#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <span>
#include <stdexcept>
#include <string>

namespace fracheat::perf {

/// Arrays of one length, end to end and at first zero. They are on huge pages, as fracheat's are.
class Slices {
 public:
  Slices(std::size_t count, std::size_t points)
      : points_(points),
        bytes_(count * points * sizeof(double)),
        memory_(mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
    if (memory_ == MAP_FAILED) {
      throw std::runtime_error("there is no memory for " + std::to_string(bytes_) + " bytes");
    }
    madvise(memory_, bytes_, MADV_HUGEPAGE);
  }
  Slices(const Slices&) = delete;
  Slices& operator=(const Slices&) = delete;
  ~Slices() { munmap(memory_, bytes_); }

  [[nodiscard]] std::size_t points() const noexcept { return points_; }
  [[nodiscard]] std::span<double> operator[](std::size_t n) const noexcept {
    return {static_cast<double*>(memory_) + n * points_, points_};
  }

 private:
  std::size_t points_;
  std::size_t bytes_;
  void* memory_;
};

}  // namespace fracheat::perf
