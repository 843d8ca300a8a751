#include "io/results/hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <string>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/results/hdf5_handles.hpp"
#include "io/results/xdmf.hpp"
#include "operators/space/box.hpp"

namespace fracheat::cli {
namespace h5 {
namespace {

Handle dataspace(const std::vector<std::size_t>& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  return {H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr), H5Sclose};
}

// Without time stamps, so that equal results are equal files.
struct CreationOptions : Handle {
  explicit CreationOptions(hid_t kind) : Handle(H5Pcreate(kind), H5Pclose) {
    check(H5Pset_obj_track_times(*this, false));
  }
};

Handle create_group(hid_t parent, const char* name) {
  return {H5Gcreate2(parent, name, H5P_DEFAULT, CreationOptions(H5P_GROUP_CREATE), H5P_DEFAULT),
          H5Gclose};
}

Handle create_dataset(hid_t parent, const char* name, const std::vector<std::size_t>& shape,
                      hid_t options = CreationOptions(H5P_DATASET_CREATE)) {
  return {
      H5Dcreate2(parent, name, H5T_IEEE_F64LE, dataspace(shape), H5P_DEFAULT, options, H5P_DEFAULT),
      H5Dclose};
}

void write_list(hid_t file, const char* name, std::span<const double> values) {
  Handle dataset = create_dataset(file, name, {values.size()});
  check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  dataset.close();
}

template <class Integer>
void write_integers(hid_t parent, const char* name, const std::vector<std::size_t>& shape,
                    hid_t type, const std::vector<Integer>& values) {
  Handle dataset(H5Dcreate2(parent, name, type, dataspace(shape), H5P_DEFAULT,
                            CreationOptions(H5P_DATASET_CREATE), H5P_DEFAULT),
                 H5Dclose);
  check(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  dataset.close();
}

// The mask, and for XDMF the corners of each active cell.
void write_active_cells(hid_t file, hid_t xdmf, const Result& result) {
  std::vector<std::size_t> shape;
  detail::Index cells{1, 1, 1};
  detail::Index nodes = cells;
  for (std::size_t a = 0; a < result.axes.size(); ++a) {
    nodes[a] = result.axes[a].size();
    shape.push_back(cells[a] = nodes[a] - 1);
  }
  write_integers(file, "active", shape, H5T_NATIVE_UCHAR, result.active);

  const std::size_t count = std::size_t{1} << shape.size();
  std::vector<std::int64_t> corners;
  detail::for_each_index(cells, [&](const detail::Index& cell) {
    if (result.active[detail::flatten(cell, cells)] == 0) return;
    // Anticlockwise, and the lower square first.
    for (std::size_t k = 0; k < count; ++k) {
      const detail::Index corner{cell[0] + ((k ^ k >> 1) & 1), cell[1] + (k >> 1 & 1),
                                 cell[2] + (k >> 2)};
      corners.push_back(static_cast<std::int64_t>(detail::flatten(corner, nodes)));
    }
  });
  write_integers(xdmf, "cells", {corners.size() / count, count}, H5T_NATIVE_INT64, corners);
}

void write_attribute(hid_t file, const char* name, hid_t type, const void* value) {
  const Handle space(H5Screate(H5S_SCALAR), H5Sclose);
  Handle attribute(H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT), H5Aclose);
  check(H5Awrite(attribute, type, value));
  attribute.close();
}

void write_text_attribute(hid_t file, const char* name, std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const std::size_t length = text[0] == '\0' ? 0 : character_length(text);
    valid += length > 0 ? text.substr(0, length) : replacement_character;
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  const char* characters = valid.c_str();
  write_attribute(file, name, TextType(), &characters);
}

// Writes a block of a dataset. It begins at 0 and is whole in the dimensions that have no range.
void write_block(hid_t dataset, std::vector<std::size_t> shape,
                 const std::vector<detail::Range>& ranges, std::span<const double> values) {
  const Handle whole = dataspace(shape);
  std::vector<hsize_t> start(shape.size());
  for (std::size_t d = 0; d < std::min(ranges.size(), shape.size()); ++d) {
    start[d] = ranges[d].first;
    shape[d] = ranges[d].size();
  }
  const std::vector<hsize_t> count(shape.begin(), shape.end());
  check(H5Sselect_hyperslab(whole, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
  check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, dataspace(shape), whole, H5P_DEFAULT, values.data()));
}

void write_solution(hid_t file, const Result& result) {
  Handle dataset = create_dataset(file, "u", result.shape());
  result.stream([&](const Slab& slab, std::span<const double> values) {
    errno = 0;
    write_block(dataset, result.shape(), {slab.times, slab.planes}, values);
  });
  dataset.close();
}

// x, y and z of each node, in the order of u.
void write_positions(hid_t group, const Result& result) {
  constexpr std::size_t at_once = std::size_t{1} << 16;
  Handle dataset = create_dataset(group, "points", {result.nodes, 3});
  for (std::size_t block = 0; block * at_once < result.nodes; ++block) {
    const detail::Range nodes = detail::nth_part(block, at_once, result.nodes);
    std::vector<double> xyz(3 * nodes.size());
    std::size_t run = result.nodes;
    for (std::size_t direction = 0; direction < result.axes.size(); ++direction) {
      const std::vector<double>& axis = result.axes[direction];
      run /= axis.size();
      for (std::size_t i = 0; i < nodes.size(); ++i) {
        xyz[3 * i + direction] = axis[(nodes.first + i) / run % axis.size()];
      }
    }
    write_block(dataset, {result.nodes, 3}, {nodes}, xyz);
  }
  dataset.close();
}

// ParaView's XDMF 3 reader cannot take part of a dataset, so each time gets a virtual one.
void write_views(hid_t group, const std::vector<std::size_t>& shape) {
  const Handle whole = dataspace(shape);
  const Handle slice = dataspace({shape.begin() + 1, shape.end()});
  std::vector<hsize_t> start(shape.size());
  std::vector<hsize_t> count(shape.begin(), shape.end());
  count[0] = 1;
  for (const std::size_t step : steps_in_xdmf(shape[0])) {
    start[0] = step;
    check(H5Sselect_hyperslab(whole, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr));
    const CreationOptions options(H5P_DATASET_CREATE);
    check(H5Pset_virtual(options, slice, ".", "/u", whole));
    create_dataset(group, std::to_string(step).c_str(), {shape.begin() + 1, shape.end()}, options)
        .close();
  }
}

void write_file(const char* name, const Result& result) {
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), H5Pclose);
  // Nobody else knows the temporary file, and cluster file systems often refuse locks.
  check(H5Pset_file_locking(access, false, true));
  Handle file(H5Fcreate(name, H5F_ACC_TRUNC, H5P_DEFAULT, access), H5Fclose);
  write_attribute(file, "format_version", H5T_NATIVE_INT, &format_version);
  write_text_attribute(file, "problem", result.problem);
  write_list(file, "t", result.times);
  for (std::size_t direction = 0; direction < result.axes.size(); ++direction) {
    write_list(file, std::array{"x", "y", "z"}.at(direction), result.axes[direction]);
  }
  write_solution(file, result);
  if (const Curves& curves = result.curves; !curves.names.empty()) {
    const Handle group = create_group(file, "curves");
    write_list(group, "t", curves.times);
    for (std::size_t c = 0; c < curves.names.size(); ++c)
      write_list(group, curves.names[c].c_str(), curves.values[c]);
  }
  if (!result.axes.empty()) {
    const Handle xdmf = create_group(file, "xdmf");
    write_positions(xdmf, result);
    write_views(create_group(xdmf, "u"), result.shape());
    if (!result.active.empty()) write_active_cells(file, xdmf, result);
  }
  file.close();
}

}  // namespace
}  // namespace h5

void write_hdf5(OutputFile& file, const Result& result) {
  h5::start_library();
  try {
    errno = 0;
    h5::write_file(file.temporary().c_str(), result);
  } catch (const h5::Failure& failure) {
    throw WriteFailed(file.path(), failure.error_number != 0 ? failure.error_number : EIO);
  }
}

}  // namespace fracheat::cli
