# A project of its own, since libFuzzer needs clang and instrumented code. scripts/fuzz runs it.
cmake_minimum_required(VERSION 3.22)
project(fracheat_fuzz LANGUAGES CXX)

find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)
find_package(muparser REQUIRED)
find_package(PNG REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED)
cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)

set(sources support/checks support/errors support/memory support/text operators/data/functions
            operators/data/sampling operators/data/sites operators/space/grid operators/terms/terms
            operators/time/mittag_leffler operators/time/order
            operators/time/time_mesh io/words tests/fuzz/problems tests/fuzz/readers)
list(TRANSFORM sources REPLACE ".+" "${root}/\\0.cpp")
# Each folder is compiled as one unit, which saves parsing the same headers for every file.
foreach(folder data formula problem)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${root}/io/${folder}/*.cpp)
  set_source_files_properties(${files} PROPERTIES UNITY_GROUP ${folder})
  list(APPEND problem_sources ${files})
endforeach()
file(GLOB public_headers ${root}/*/include)

add_library(readers OBJECT ${sources} ${problem_sources})
set_target_properties(readers PROPERTIES CXX_STANDARD 20 CXX_EXTENSIONS OFF
                                         UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(readers PRIVATE ${root} ${public_headers})
target_compile_definitions(readers PRIVATE _GLIBCXX_ASSERTIONS)
target_compile_options(readers PRIVATE -gline-tables-only -fno-sanitize-recover=all
                                       -fsanitize=fuzzer-no-link,address,undefined)
target_precompile_headers(readers PRIVATE <algorithm> <cmath> <filesystem> <fmt/core.h>)
target_link_libraries(readers PUBLIC fmt::fmt Iconv::Iconv muparser::muparser PNG::PNG
                                     tomlplusplus::tomlplusplus ZLIB::ZLIB)

# The targets differ only in which function is libFuzzer's entry point.
foreach(reader text field nodes vector series matrix formula problem)
  add_executable(fuzz_${reader})
  target_link_libraries(fuzz_${reader} PRIVATE readers)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer,address,undefined
                      LINKER:--defsym=LLVMFuzzerTestOneInput=fuzz_${reader})
endforeach()
