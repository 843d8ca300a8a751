#include "io/results/hdf5_reader.hpp"

#include <hdf5.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "io/data/errors.hpp"
#include "io/results/hdf5_handles.hpp"
#include "io/words.hpp"
#include "support/memory.hpp"

namespace fracheat::cli {
namespace h5 {
namespace {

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
}  // namespace h5

StoredResult read_hdf5(const std::filesystem::path& path) {
  if (access(path.c_str(), R_OK) != 0) throw BadFile(path, std::generic_category().message(errno));
  h5::start_library();
  try {
    return h5::read_file(path);
  } catch (const h5::Failure&) {
    throw BadFile(path, "is not an HDF5 file, or is damaged");
  }
}

}  // namespace fracheat::cli
