#pragma once

/// @file
/// Kokkos views as input and output, without copies. Link `Kokkos::kokkos` to use this header.

#include <Kokkos_Core.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <type_traits>

#include <fracheat/errors.hpp>
#include <fracheat/solution.hpp>

namespace fracheat {

/// Passes a Kokkos view in host memory as input data. The span does not keep the view alive. Throws
/// InvalidInput unless the values are contiguous, with the last index varying fastest.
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

/// Passes a Kokkos view as the destination of Solver::solve_into, which writes in the order (time,
/// node) or (time, x, y, z). The layout must be as for as_input().
template <class Data, class... Properties>
[[nodiscard]] std::span<double> as_output(const Kokkos::View<Data, Properties...>& view) {
  static_assert(!std::is_const_v<typename Kokkos::View<Data, Properties...>::value_type>,
                "fracheat cannot write to a view of const values");
  return {view.data(), as_input(view).size()};
}

/// A read-only, unmanaged Kokkos view, indexed (time, node).
using SolutionView = Kokkos::View<const double**, Kokkos::LayoutRight, Kokkos::HostSpace,
                                  Kokkos::MemoryTraits<Kokkos::Unmanaged>>;

/// The solution as a Kokkos view, without a copy. It is valid as long as the solution or a copy of
/// the solution exists.
[[nodiscard]] inline SolutionView as_view(const Solution& u) {
  return SolutionView(u.values().data(), u.times().size(), u.slice(0).size());
}
/// Deleted, because the view would outlive a temporary solution.
void as_view(const Solution&&) = delete;

}  // namespace fracheat
