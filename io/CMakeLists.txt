# FindHDF5 probes with the C compiler, which this project does not otherwise need.
find_package(PkgConfig REQUIRED)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-serial>=1.10.7 hdf5>=1.10.7)
find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)
find_package(muparser REQUIRED)
find_package(tomlplusplus REQUIRED)

fracheat_add_objects(fracheat_io 2
  data/errors.cpp
  data/field.cpp
  data/layout.cpp
  data/lists.cpp
  data/matrix_market.cpp
  data/npy.cpp
  data/number.cpp
  data/row.cpp
  data/series.cpp
  data/spreadsheet.cpp
  data/strings.cpp
  data/table.cpp
  data/text.cpp
  formula/formula.cpp
  formula/graph.cpp
  formula/landmarks.cpp
  formula/operations.cpp
  formula/parse.cpp
  formula/program.cpp
  formula/separate.cpp
  formula/syntax.cpp
  problem/data.cpp
  problem/document.cpp
  problem/entry.cpp
  problem/features.cpp
  problem/keys.cpp
  problem/matrices.cpp
  problem/meshes.cpp
  problem/nesting.cpp
  problem/options.cpp
  problem/problem_file.cpp
  problem/reader.cpp
  results/hdf5.cpp
  results/output.cpp
  results/results.cpp
  results/signals.cpp
  results/xdmf.cpp
  words.cpp)
target_link_libraries(fracheat_io
  PUBLIC fracheat::fracheat
  PRIVATE fmt::fmt Iconv::Iconv PkgConfig::HDF5 muparser::muparser tomlplusplus::tomlplusplus)
