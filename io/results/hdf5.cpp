#include "io/results/hdf5.hpp"

#include <hdf5.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <string>
#include <system_error>
#include <utility>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"
#include "io/results/xdmf.hpp"
#include "io/words.hpp"
#include "operators/space/box.hpp"
#include "support/memory.hpp"

namespace fracheat::cli {
namespace {

// Version 2 may have curves, a mask and no space.
constexpr int format_version = 2;

struct Failure {
  int error_number;
};

template <class Status>
Status check(Status status) {
  if (status < 0) throw Failure{errno};
  return status;
}

class Handle {
 public:
  Handle(hid_t id, herr_t (*closer)(hid_t)) : id_(check(id)), closer_(closer) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() {
    if (id_ >= 0) closer_(id_);
  }

  // Closing writes what was buffered, and so can fail.
  void close() { check(closer_(std::exchange(id_, -1))); }
  operator hid_t() const noexcept { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
  herr_t (*closer_)(hid_t);
};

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

struct TextType : Handle {
  TextType() : Handle(H5Tcopy(H5T_C_S1), H5Tclose) {
    check(H5Tset_size(*this, H5T_VARIABLE));
    check(H5Tset_cset(*this, H5T_CSET_UTF8));
  }
};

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

void start_hdf5() {
  // After a failed write, HDF5 1.10 crashes when it tries to close the file again at exit.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

StoredResult::Dataset read_dataset(hid_t file, const std::string& name) {
  const Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT), H5Dclose);
  const Handle space(H5Dget_space(dataset), H5Sclose);
  std::vector<hsize_t> extents(check(H5Sget_simple_extent_ndims(space)));
  check(H5Sget_simple_extent_dims(space, extents.data(), nullptr));
  StoredResult::Dataset result{name, {extents.begin(), extents.end()}};
  double count = 1;
  for (const hsize_t extent : extents) count *= static_cast<double>(extent);
  detail::require_memory(count * sizeof(double));
  result.values.resize(static_cast<std::size_t>(count));
  check(H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, result.values.data()));
  return result;
}

std::vector<std::string> members_of(hid_t file, const char* group) {
  H5G_info_t info{};
  check(H5Gget_info_by_name(file, group, &info, H5P_DEFAULT));
  std::vector<std::string> names;
  for (hsize_t i = 0; i < info.nlinks; ++i) {
    const auto get = [&](char* name, std::size_t size) {
      return check(
          H5Lget_name_by_idx(file, group, H5_INDEX_NAME, H5_ITER_INC, i, name, size, H5P_DEFAULT));
    };
    std::string& name = names.emplace_back(get(nullptr, 0), '\0');
    get(name.data(), name.size() + 1);
  }
  return names;
}

/// False unless the file has this attribute, as a single value that can be given that type.
bool read_attribute(hid_t file, const char* name, hid_t type, void* value) {
  if (check(H5Aexists(file, name)) == 0) return false;
  const Handle attribute(H5Aopen(file, name, H5P_DEFAULT), H5Aclose);
  const Handle space(H5Aget_space(attribute), H5Sclose);
  return H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
}

StoredResult read_file(const std::filesystem::path& path) {
  const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT), H5Fclose);
  int version = 0;
  if (!read_attribute(file, "format_version", H5T_NATIVE_INT, &version))
    throw BadFile(path, "is not a result of fracheat: it lacks format_version");
  if (version > format_version) {
    throw BadFile(
        path, "has format version " + std::to_string(version) + ", which needs a newer fracheat");
  }
  StoredResult result;
  if (char* text = nullptr; read_attribute(file, "problem", TextType(), &text) && text != nullptr) {
    result.problem = text;
    H5free_memory(text);
  }
  for (const std::string& name : members_of(file, ".")) {
    if (has({"u", "t", "x", "y", "z", "active"}, name))
      result.datasets.push_back(read_dataset(file, name));
    if (name != "curves") continue;
    for (const std::string& curve : members_of(file, "curves"))
      result.datasets.push_back(read_dataset(file, "curves/" + curve));
  }
  return result;
}

}  // namespace

StoredResult read_hdf5(const std::filesystem::path& path) {
  if (access(path.c_str(), R_OK) != 0) throw BadFile(path, std::generic_category().message(errno));
  start_hdf5();
  try {
    return read_file(path);
  } catch (const Failure&) {
    throw BadFile(path, "is not an HDF5 file, or is damaged");
  }
}

void write_hdf5(OutputFile& file, const Result& result) {
  start_hdf5();
  try {
    errno = 0;
    write_file(file.temporary().c_str(), result);
  } catch (const Failure& failure) {
    throw WriteFailed(file.path(), failure.error_number != 0 ? failure.error_number : EIO);
  }
}

}  // namespace fracheat::cli
