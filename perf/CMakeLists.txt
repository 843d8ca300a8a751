find_package(benchmark REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(PkgConfig REQUIRED)
pkg_check_modules(openblas REQUIRED IMPORTED_TARGET openblas)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3)
find_library(FRACHEAT_FFTW_OPENMP fftw3_omp HINTS ${fftw_LIBRARY_DIRS} REQUIRED)

# The baselines and the machine's limits get every advantage; the library stays as it is shipped.
include(CheckCXXCompilerFlag)
foreach(flag -march=native -mprefer-vector-width=512)
  string(MAKE_C_IDENTIFIER FRACHEAT_HAS${flag} has_flag)
  check_cxx_compiler_flag(${flag} ${has_flag})
  if(${has_flag})
    set_property(SOURCE stepper.cpp limits.cpp fresh_memory.cpp APPEND PROPERTY COMPILE_OPTIONS ${flag})
  endif()
endforeach()

add_custom_target(fracheat_perf)

# fracheat_add_perf_program(NAME SOURCES file... [LIBRARIES library...]) builds perf/NAME.
function(fracheat_add_perf_program name)
  cmake_parse_arguments(PARSE_ARGV 1 program "" "" "SOURCES;LIBRARIES")
  add_executable(perf_${name} ${program_SOURCES})
  fracheat_set_source_options(perf_${name})
  target_link_libraries(perf_${name} PRIVATE fracheat ${program_LIBRARIES})
  set_target_properties(perf_${name} PROPERTIES
                        OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_dependencies(fracheat_perf perf_${name})
endfunction()

fracheat_add_perf_program(blocks SOURCES blocks.cpp)
fracheat_add_perf_program(fresh_memory SOURCES fresh_memory.cpp
                          LIBRARIES benchmark::benchmark OpenMP::OpenMP_CXX)
fracheat_add_perf_program(kernels SOURCES kernels.cpp limits.cpp
                          LIBRARIES benchmark::benchmark PkgConfig::openblas)
fracheat_add_perf_program(messages SOURCES messages.cpp)
fracheat_add_perf_program(stepper SOURCES stepper.cpp LIBRARIES OpenMP::OpenMP_CXX
                          PkgConfig::openblas ${FRACHEAT_FFTW_OPENMP} PkgConfig::fftw)

# The baseline for a host's matrices, where hypre is installed. It reads files as the command does.
find_path(FRACHEAT_HYPRE_INCLUDE HYPRE.h PATH_SUFFIXES hypre)
find_library(FRACHEAT_HYPRE HYPRE)
if(FRACHEAT_HYPRE_INCLUDE AND FRACHEAT_HYPRE AND TARGET fracheat_io)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  fracheat_add_perf_program(hypre_stepper SOURCES hypre_stepper.cpp
                            LIBRARIES fracheat_io Eigen3::Eigen ${FRACHEAT_HYPRE} MPI::MPI_CXX)
  target_include_directories(perf_hypre_stepper SYSTEM PRIVATE ${FRACHEAT_HYPRE_INCLUDE})
endif()
