#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace fracheat::detail {

enum class Intent { read, write };

/// Asks for the cache line `ahead` numbers past `from`, which need not exist. It is constexpr so
/// that code for a GPU may call it.
template <Intent For = Intent::read, class Real>
[[gnu::always_inline]] constexpr void prefetch([[maybe_unused]] const Real* from,
                                               [[maybe_unused]] std::size_t ahead) {
#if !defined(__CUDACC__) && !defined(__HIPCC__)
  if (std::is_constant_evaluated()) return;
  const auto address = reinterpret_cast<std::uintptr_t>(from) + ahead * sizeof(Real);
  // NOLINTNEXTLINE(performance-no-int-to-ptr): pointer arithmetic may not leave the array.
  __builtin_prefetch(reinterpret_cast<const void*>(address), For == Intent::write ? 1 : 0);
#endif
}

}  // namespace fracheat::detail
