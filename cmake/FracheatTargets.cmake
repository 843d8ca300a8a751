# The compile options of every target of this project. None of them reaches a host's targets.
function(fracheat_set_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-psabi -ffp-contract=fast)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 reports overlapping copies in "text" + std::string, where there are none.
    target_compile_options(${target} PRIVATE -Wno-restrict -Wno-stringop-overflow)
  endif()
endfunction()

# The same for source, as against tests: its warnings can be errors.
function(fracheat_set_source_options target)
  fracheat_set_options(${target})
  # Symbols cannot be made private in the objects of link-time optimisation.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-lto>)
  set_target_properties(${target} PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF)
  if(FRACHEAT_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# The same for tests, which take longer to optimise than to run.
function(fracheat_set_test_options target)
  fracheat_set_options(${target})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# fracheat_add_objects(TARGET LEVEL file...)
#
# Adds an object library, which a release optimises at this level. Most of its time would go into
# parsing the same headers again and again, so its sources are compiled as one.
function(fracheat_add_objects target level)
  add_library(${target} OBJECT ${ARGN})
  fracheat_set_source_options(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                        UNITY_BUILD ${FRACHEAT_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O${level}>)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND level EQUAL 2)
    # Otherwise it vectorises only loops whose length it knows.
    target_compile_options(${target} PRIVATE -ftree-vectorize -fvect-cost-model=dynamic)
  endif()
endfunction()

# fracheat_add_layer(NAME [ABOVE layer] SOURCES file... [KERNELS file...])
#
# Adds the object library fracheat_NAME from the current folder. It links the layers below it and
# no others; its property FRACHEAT_OBJECTS lists their objects and its own. Only the KERNELS see
# Kokkos, and so only they go through a GPU's compiler.
function(fracheat_add_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" ABOVE "SOURCES;KERNELS")
  set(target fracheat_${name})
  fracheat_add_objects(${target} 2 ${layer_SOURCES})
  target_include_directories(${target} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/include)
  set(objects $<TARGET_OBJECTS:${target}>)
  if(layer_KERNELS)
    fracheat_add_objects(${target}_kernels 3 ${layer_KERNELS})
    target_link_libraries(${target}_kernels PRIVATE ${target} Kokkos::kokkos)
    # Kernels call constexpr functions of headers that know nothing of Kokkos.
    if(TARGET Kokkos::CUDA)
      target_compile_options(${target}_kernels PRIVATE --expt-relaxed-constexpr)
    endif()
    list(APPEND objects $<TARGET_OBJECTS:${target}_kernels>)
  endif()
  if(layer_ABOVE)
    target_link_libraries(${target} PUBLIC fracheat_${layer_ABOVE})
    get_target_property(below fracheat_${layer_ABOVE} FRACHEAT_OBJECTS)
    list(APPEND objects ${below})
  endif()
  set_target_properties(${target} PROPERTIES FRACHEAT_OBJECTS "${objects}")
endfunction()
