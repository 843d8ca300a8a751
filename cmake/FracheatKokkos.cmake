# Finds Kokkos, for the build and for the installed package alike.

# Unless it finds extensions off, Kokkos 3 warns and turns them off in the cache, for a host too.
# The function keeps our setting from the caller, and Kokkos's variables with it.
function(fracheat_find_kokkos)
  set(CMAKE_CXX_EXTENSIONS OFF)
  find_package(Kokkos REQUIRED HINTS ${FRACHEAT_KOKKOS_HINT})
endfunction()

if(NOT TARGET Kokkos::kokkos)
  fracheat_find_kokkos()
endif()

# Debian's Kokkos is part of Trilinos. Its target names /usr/lib/include, which does not exist,
# where it means /usr/include/trilinos.
if(TARGET trilinos_kokkoscore)
  get_target_property(fracheat_kokkos_headers Kokkos::kokkos INTERFACE_INCLUDE_DIRECTORIES)
  list(GET fracheat_kokkos_headers 0 fracheat_kokkos_headers)
  if(NOT EXISTS "${fracheat_kokkos_headers}/Kokkos_Core.hpp")
    find_path(FRACHEAT_KOKKOS_INCLUDE_DIR Kokkos_Core.hpp PATH_SUFFIXES trilinos REQUIRED)
    set_target_properties(Kokkos::kokkos PROPERTIES
                          INTERFACE_INCLUDE_DIRECTORIES "${FRACHEAT_KOKKOS_INCLUDE_DIR}")
  endif()
  unset(fracheat_kokkos_headers)
endif()
