#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>
#include <vector>

#include "support/for_ranges.hpp"

namespace fracheat::detail {

/// An allocator that leaves new numbers uninitialised.
template <class T>
struct Untouched : std::allocator<T> {
  Untouched() = default;
  template <class Other>
  explicit Untouched(const Untouched<Other>& /*other*/) noexcept {}

  template <class Element, class... Arguments>
  void construct(Element* where, Arguments&&... arguments) {
    if constexpr (sizeof...(Arguments) == 0) {
      ::new (static_cast<void*>(where)) Element;
    } else {
      std::construct_at(where, std::forward<Arguments>(arguments)...);
    }
  }
};

/// A vector that leaves new numbers uninitialised. The threads that fill it are then the first to
/// touch its pages, and share the cost of that.
template <class T>
using Buffer = std::vector<T, Untouched<T>>;

/// The list of value(0), ..., value(count - 1), for a function that is cheap.
template <class Value>
auto tabulate(std::size_t count, const ForRanges& for_ranges, Value value) {
  Buffer<std::decay_t<decltype(value(count))>> result(count);
  for_ranges(count, light_grain, [&](Range some) {
    for (std::size_t i = some.first; i < some.end; ++i) result[i] = value(i);
  });
  return result;
}

}  // namespace fracheat::detail
