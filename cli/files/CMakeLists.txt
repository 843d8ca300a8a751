# FindHDF5 probes with the C compiler, which this project does not otherwise need.
find_package(PkgConfig REQUIRED)
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-serial>=1.10.7 hdf5>=1.10.7)
find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)

add_library(fracheat_files STATIC
  errors.cpp
  field.cpp
  hdf5.cpp
  layout.cpp
  lists.cpp
  matrix_market.cpp
  npy.cpp
  number.cpp
  output.cpp
  results.cpp
  row.cpp
  series.cpp
  signals.cpp
  spreadsheet.cpp
  strings.cpp
  table.cpp
  text.cpp
  xdmf.cpp)
fracheat_set_source_options(fracheat_files)
target_link_libraries(fracheat_files
  PUBLIC fracheat::fracheat
  PRIVATE fmt::fmt Iconv::Iconv PkgConfig::HDF5)
