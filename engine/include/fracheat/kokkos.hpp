#pragma once

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <type_traits>

#include <fracheat/errors.hpp>
#include <fracheat/solution.hpp>

// Kokkos views as input and output, without copies. Link Kokkos::kokkos to use this header.

namespace fracheat {

/// The values of a view in host memory, for data. The span holds no reference to them.
/// Throws InvalidInput unless they lie without gaps and with the last index fastest.
template <class Data, class... Properties>
[[nodiscard]] std::span<const double> as_input(const Kokkos::View<Data, Properties...>& view) {
  using View = Kokkos::View<Data, Properties...>;
  static_assert(std::is_same_v<typename View::non_const_value_type, double>,
                "fracheat needs a view of double");
  static_assert(
      Kokkos::SpaceAccessibility<Kokkos::HostSpace, typename View::memory_space>::accessible,
      "fracheat needs a view in host memory: pass a mirror from Kokkos::create_mirror_view");
  std::size_t size = 1;
  for (int axis = static_cast<int>(View::rank) - 1; axis >= 0; --axis) {
    if (view.extent(axis) > 1 && view.stride(axis) != size) {
      throw InvalidInput("the view's stride along index " + std::to_string(axis),
                         std::to_string(view.stride(axis)),
                         std::to_string(size) + ", as in LayoutRight without gaps");
    }
    size *= view.extent(axis);
  }
  return {view.data(), size};
}

/// The same for Solver::solve_into, whose order is (time, node) or (time, x, y, z).
template <class Data, class... Properties>
[[nodiscard]] std::span<double> as_output(const Kokkos::View<Data, Properties...>& view) {
  static_assert(!std::is_const_v<typename Kokkos::View<Data, Properties...>::value_type>,
                "fracheat cannot write to a view of const values");
  return {view.data(), as_input(view).size()};
}

using SolutionView = Kokkos::View<const double**, Kokkos::LayoutRight, Kokkos::HostSpace,
                                  Kokkos::MemoryTraits<Kokkos::Unmanaged>>;

/// The values as (time, node), valid as long as the solution or a copy of it lives.
[[nodiscard]] inline SolutionView as_view(const Solution& u) {
  return SolutionView(u.values().data(), u.times().size(), u.slice(0).size());
}
void as_view(const Solution&&) = delete;

}  // namespace fracheat
