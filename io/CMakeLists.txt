# FindHDF5 probes with the C compiler, which this project does not otherwise need.
find_package(PkgConfig REQUIRED)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-serial>=1.10.7 hdf5>=1.10.7)
find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG 1.6 REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED)

fracheat_add_objects(fracheat_io 2
  data/dates/stamp.cpp
  data/dates/time_format.cpp
  data/dates/timeline.cpp
  data/decimal_mark.cpp
  data/errors.cpp
  data/fields/field.cpp
  data/fields/image.cpp
  data/fields/keywords.cpp
  data/fields/sites.cpp
  data/gzip.cpp
  data/layout.cpp
  data/lists.cpp
  data/matrix_market.cpp
  data/npy.cpp
  data/number.cpp
  data/row.cpp
  data/series/column_pool.cpp
  data/series/log.cpp
  data/series/measurements.cpp
  data/series/roles.cpp
  data/series/series.cpp
  data/series/stamp_columns.cpp
  data/sheets/cells.cpp
  data/sheets/header.cpp
  data/sheets/headings.cpp
  data/sheets/pattern.cpp
  data/sheets/sheet.cpp
  data/spreadsheet.cpp
  data/strings.cpp
  data/table.cpp
  data/text.cpp
  fit/comparison.cpp
  fit/differences.cpp
  fit/fit.cpp
  fit/fit_table.cpp
  fit/least_squares.cpp
  fit/model.cpp
  fit/search.cpp
  fit/uncertainty.cpp
  formula/formula.cpp
  formula/graph.cpp
  formula/landmarks.cpp
  formula/operations.cpp
  formula/parse.cpp
  formula/program.cpp
  formula/separate.cpp
  formula/syntax.cpp
  problem/boundary.cpp
  problem/data_reader.cpp
  problem/equation.cpp
  problem/observations.cpp
  problem/data_files.cpp
  problem/document.cpp
  problem/entry.cpp
  problem/features.cpp
  problem/in_memory.cpp
  problem/keys.cpp
  problem/matrices.cpp
  problem/meshes.cpp
  problem/nesting.cpp
  problem/options.cpp
  problem/overrides.cpp
  problem/problem_file.cpp
  problem/reader.cpp
  reports/json.cpp
  reports/summaries.cpp
  results/curves.cpp
  results/hdf5.cpp
  results/hdf5_reader.cpp
  results/output.cpp
  results/results.cpp
  results/signals.cpp
  results/xdmf.cpp
  words.cpp)
target_link_libraries(fracheat_io
  PUBLIC fracheat::fracheat
  PRIVATE Eigen3::Eigen fmt::fmt Iconv::Iconv PkgConfig::HDF5 muparser::muparser
          nlohmann_json::nlohmann_json PNG::PNG Threads::Threads tomlplusplus::tomlplusplus ZLIB::ZLIB)
# It alone sees Eigen, under the library's private name for it.
set_source_files_properties(fit/least_squares.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_DEFINITIONS Eigen=fracheat_eigen)
# This code runs once, and optimising JSON takes far longer than it saves.
set_source_files_properties(reports/json.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
