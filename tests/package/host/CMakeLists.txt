# Takes fracheat from the git repository at URL, builds PROGRAM, and checks that it is a good guest.

cmake_minimum_required(VERSION 3.22)
project(host LANGUAGES CXX)

function(describe_settings result)
  foreach(name CMAKE_BUILD_TYPE CMAKE_CXX_EXTENSIONS CMAKE_CXX_FLAGS CMAKE_CXX_STANDARD
               CMAKE_POSITION_INDEPENDENT_CODE CMAKE_RUNTIME_OUTPUT_DIRECTORY CPACK_GENERATOR)
    list(APPEND settings "${name}=${${name}}")
  endforeach()
  set(${result} "${settings}" PARENT_SCOPE)
endfunction()

describe_settings(before)
include(FetchContent)
FetchContent_Declare(fracheat GIT_REPOSITORY ${URL} GIT_TAG main)
FetchContent_MakeAvailable(fracheat)
describe_settings(after)

if(NOT before STREQUAL after)
  message(SEND_ERROR "fracheat changed the host's settings from ${before} to ${after}")
endif()

get_property(packages GLOBAL PROPERTY PACKAGES_FOUND)
list(FILTER packages EXCLUDE REGEX "^(TBB|Eigen3|Kokkos.*|Threads|OpenMP|Git)$")
if(packages)
  message(SEND_ERROR "fracheat looked for ${packages}, which the library does not need")
endif()

get_property(folders DIRECTORY ${fracheat_SOURCE_DIR} PROPERTY SUBDIRECTORIES)
list(FILTER folders INCLUDE REGEX "/(cli|tests|perf|examples)$")
if(folders)
  message(SEND_ERROR "fracheat builds ${folders} without being asked")
endif()

add_executable(program ${PROGRAM})
target_link_libraries(program PRIVATE fracheat::fracheat)
add_executable(both_methods both_methods.cpp)
target_link_libraries(both_methods PRIVATE fracheat::fracheat)
file(GENERATE OUTPUT imposed_flags CONTENT
     "$<TARGET_PROPERTY:program,COMPILE_OPTIONS>$<TARGET_PROPERTY:program,COMPILE_DEFINITIONS>")
