#pragma once

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <span>
#include "support/space_time_array.hpp"

namespace fracheat::detail {

/// What kernels hold: a view that counts no references and belongs to no one memory space.
template <class Data>
using View = Kokkos::View<Data, Kokkos::LayoutRight, Kokkos::AnonymousSpace,
                          Kokkos::MemoryTraits<Kokkos::Unmanaged>>;

template <class T>
View<T*> view(std::span<T> array) {
  return View<T*>(array.data(), array.size());
}

template <class T>
View<T***> view(const SpaceTimeArray<T>& array) {
  return View<T***>(array.data, array.extents[0], array.extents[1], array.extents[2]);
}

/// `array` as rows of this length.
template <class T>
View<T**> view(std::span<T> array, std::size_t length) {
  return View<T**>(array.data(), length == 0 ? 0 : array.size() / length, length);
}

}  // namespace fracheat::detail
