cmake_minimum_required(VERSION 3.22)
project(fracheat VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A solver for the time-fractional heat equation")

option(FRACHEAT_BUILD_CLI "Build the fracheat command" ${PROJECT_IS_TOP_LEVEL})
option(FRACHEAT_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FRACHEAT_WARNINGS_AS_ERRORS "Make warnings in the source errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()

find_package(TBB REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
include(cmake/FracheatKokkos.cmake)
include(cmake/FracheatTargets.cmake)

add_subdirectory(operators)
add_subdirectory(hmatrix)
add_subdirectory(multigrid)
add_subdirectory(engine)

get_target_property(fracheat_objects fracheat_engine FRACHEAT_OBJECTS)
add_library(fracheat ${fracheat_objects})
add_library(fracheat::fracheat ALIAS fracheat)
target_compile_features(fracheat PUBLIC cxx_std_20)
target_link_libraries(fracheat PRIVATE Kokkos::kokkos TBB::tbb)
foreach(layer operators hmatrix multigrid engine)
  target_include_directories(fracheat PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${layer}/include>)
endforeach()

if(FRACHEAT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
