#pragma once

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <span>

namespace fracheat::detail {

/// What kernels hold: a view that counts no references and belongs to no one memory space.
template <class Data>
using View = Kokkos::View<Data, Kokkos::LayoutRight, Kokkos::AnonymousSpace,
                          Kokkos::MemoryTraits<Kokkos::Unmanaged>>;

template <class T>
View<T*> view(std::span<T> array) {
  return View<T*>(array.data(), array.size());
}

/// `array` as rows of this length.
template <class T>
View<T**> view(std::span<T> array, std::size_t length) {
  return View<T**>(array.data(), length == 0 ? 0 : array.size() / length, length);
}

}  // namespace fracheat::detail
