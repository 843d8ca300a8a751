#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace fracheat::detail {

inline constexpr std::size_t huge_page = std::size_t{1} << 21;

/// Whether the machine, the control group and the process's limits all allow `bytes` more. Sizes
/// are counted in floating point, where they cannot overflow. So many `processes` each want that
/// much of the first two.
bool fits_in_memory(double bytes, int processes = 1);
/// Throws TooLarge unless they do.
void require_memory(double bytes, int processes = 1);

/// Asks for huge pages, whose first touch costs a small part of that of ordinary ones.
void advise_huge_pages(void* memory, std::size_t bytes);

/// Uninitialised host memory, on huge pages if it is large.
std::shared_ptr<double> allocate_doubles(std::size_t count);
/// Gives the huge pages within some of that back to the system. Their values are lost.
void release_pages(std::span<double> unused);

}  // namespace fracheat::detail
