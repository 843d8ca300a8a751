# Uses an installed fracheat: builds PROGRAM and a host with its own Eigen, and compiles each
# public header alone.

cmake_minimum_required(VERSION 3.22)
project(installed LANGUAGES C CXX)

find_package(fracheat 0.1 REQUIRED)
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

add_executable(program ${PROGRAM})
target_link_libraries(program PRIVATE fracheat::fracheat)

add_custom_target(own_eigen)
foreach(flag -march=native -fsanitize=address)
  string(MAKE_C_IDENTIFIER own_eigen${flag} name)
  add_executable(${name} own_eigen.cpp)
  target_link_libraries(${name} PRIVATE fracheat::fracheat Eigen3::Eigen TBB::tbb)
  target_compile_options(${name} PRIVATE ${flag})
  target_link_options(${name} PRIVATE ${flag})
  add_dependencies(own_eigen ${name})
endforeach()

get_target_property(include_dir fracheat::fracheat INTERFACE_INCLUDE_DIRECTORIES)
file(GLOB_RECURSE headers RELATIVE ${include_dir} ${include_dir}/fracheat/*)
foreach(header IN LISTS headers)
  string(MAKE_C_IDENTIFIER ${header} name)
  set(sources ${name}.cpp)
  if(header MATCHES "\\.h$")
    list(APPEND sources ${name}.c)
  endif()
  foreach(source IN LISTS sources)
    # Twice, to try its guard.
    file(CONFIGURE OUTPUT ${source} CONTENT "#include <${header}>\n#include <${header}>\n")
  endforeach()
  add_library(${name} OBJECT ${sources})
  target_link_libraries(${name} PRIVATE fracheat::fracheat)
  target_compile_options(${name} PRIVATE -Wall -Wextra -Werror)

  # Only the adapters may see another library, and only there are its warnings not ours.
  if(header MATCHES "kokkos")
    target_link_libraries(${name} PRIVATE Kokkos::kokkos)
  elseif(header MATCHES "eigen")
    target_link_libraries(${name} PRIVATE Eigen3::Eigen)
  elseif(header MATCHES "mpi")
    target_link_libraries(${name} PRIVATE MPI::MPI_CXX)
  else()
    set_target_properties(${name} PROPERTIES NO_SYSTEM_FROM_IMPORTED ON)
    file(STRINGS ${include_dir}/${header} foreign REGEX "#include.*(tbb|Kokkos|Eigen|<mpi)")
    if(foreign)
      message(SEND_ERROR "${header} is no adapter, but has ${foreign}")
    endif()
  endif()
endforeach()
