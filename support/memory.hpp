#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "support/for_ranges.hpp"

namespace fracheat::detail {

inline constexpr std::size_t huge_page = std::size_t{1} << 21;

/// Whether the machine, the control group and the process's limits all allow `bytes` more. Sizes
/// are counted in floating point, where they cannot overflow. The memory of the machine and of the
/// control group is divided among `processes`.
bool fits_in_memory(double bytes, int processes = 1);
/// Throws TooLarge unless they do.
void require_memory(double bytes, int processes = 1);
/// Whether the process has a limit on its address space. Memory counts towards such a limit even if
/// it is never touched.
bool has_address_limit();
/// Throws TooLarge, for an allocation that has failed.
[[noreturn]] void fail_for_memory();

/// Asks for huge pages, whose first touch costs a small part of that of ordinary ones.
void advise_huge_pages(void* memory, std::size_t bytes);
/// Faults in the pages of some arrays, on all threads, and changes no value. A kernel's tile lies
/// across many pages, so the first one would otherwise take all their faults while the rest wait.
void touch_pages(const std::vector<std::span<std::byte>>& arrays, const ForRanges& for_ranges);

/// Uninitialised host memory, on huge pages if it is large.
std::shared_ptr<double> allocate_doubles(std::size_t count);
/// Returns the whole huge pages within `unused` to the system. Their values are lost.
void release_pages(std::span<double> unused);

/// Uninitialised values that belong to one task.
class Scratch : public std::span<double> {
 public:
  explicit Scratch(std::size_t count) : span(new double[count], count), owner_(data()) {}

 private:
  std::unique_ptr<double[]> owner_;
};

}  // namespace fracheat::detail
