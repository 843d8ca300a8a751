#include "io/results/results.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <iterator>
#include <numeric>
#include <string>

#include "io/data/errors.hpp"
#include "io/data/npy.hpp"
#include "io/data/strings.hpp"
#include "io/results/hdf5.hpp"
#include "io/results/xdmf.hpp"
#include "operators/space/box.hpp"
#include "operators/terms/mask.hpp"

namespace fracheat::cli {
namespace {

namespace fs = std::filesystem;

enum class Format { npy, hdf5, csv };

Format format_of(const fs::path& path) {
  const std::string extension = lowercase(path.extension().native());
  if (extension == ".npy") return Format::npy;
  if (extension == ".h5" || extension == ".hdf5") return Format::hdf5;
  if (extension == ".csv") return Format::csv;
  throw BadFile(path, "the name of a result must end in .npy, .h5 or .csv");
}

fs::path xdmf_beside(fs::path path) { return path.replace_extension(".xdmf"); }

void write_npy(OutputFile& file, const Result& result) {
  file.write(npy_header(result.shape()));
  result.stream([&](const Slab&, std::span<const double> values) {
    file.write({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
  });
}

// Appends the shortest text that reads back as `value`, and `end`.
template <class Value>
void append(std::string& text, Value value, char end) {
  std::array<char, 32> digits{};
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr).push_back(end);
}

// The text of each coordinate or index, with its comma. An absent axis has one empty text.
std::array<std::vector<std::string>, 3> coordinate_columns(const Result& result) {
  std::array<std::vector<std::string>, 3> columns;
  for (std::size_t i = 0; i < result.nodes && result.axes.empty() && result.has_space; ++i) {
    append(columns[0].emplace_back(), i, ',');
  }
  for (std::size_t a = 0; a < result.axes.size(); ++a) {
    for (const double node : result.axes[a]) append(columns[a].emplace_back(), node, ',');
  }
  for (std::vector<std::string>& column : columns) {
    if (column.empty()) column.emplace_back();
  }
  return columns;
}

void write_csv(OutputFile& file, const Result& result) {
  constexpr std::array headers{"t,i,u\n", "t,x,u\n", "t,x,y,u\n", "t,x,y,z,u\n"};
  const auto columns = coordinate_columns(result);
  std::string text = result.has_space ? headers.at(result.axes.size()) : "t,u\n";
  result.stream([&](const Slab& slab, std::span<const double> values) {
    const detail::Box nodes{{slab.planes, {0, columns[1].size()}, {0, columns[2].size()}}};
    auto value = values.begin();
    for (const double time : result.times.subspan(slab.times.first, slab.times.size())) {
      std::string time_column;
      append(time_column, time, ',');
      for_each_index(nodes, [&](const detail::Index& at) {
        text += time_column;
        for (std::size_t a = 0; a < 3; ++a) text += columns[a][at[a]];
        append(text, *value++, '\n');
        file.write_if_long(text);
      });
    }
  });
  file.write(text);
}

std::vector<unsigned char> active_cells(const Problem& problem) {
  if (!problem.active) return {};
  std::size_t count = 1;
  for (const Axis& axis : problem.grid.axes()) count *= axis.cells();
  std::vector<unsigned char> active;
  active.reserve(count);
  // The mask is sampled in pieces, so that a rank holds only one byte for each cell of the grid.
  while (active.size() < count) {
    std::vector<std::size_t> cells(std::min<std::size_t>(count - active.size(), 1 << 18));
    std::iota(cells.begin(), cells.end(), active.size());
    for (const double value :
         detail::sample_active(*problem.active, problem.grid, cells, detail::serially))
      active.push_back(value != 0 ? 1 : 0);
  }
  return active;
}

}  // namespace

std::vector<std::size_t> Result::shape() const {
  std::vector<std::size_t> extents{times.size()};
  for (const std::vector<double>& axis : axes) extents.push_back(axis.size());
  if (axes.empty() && has_space) extents.push_back(nodes);
  return extents;
}

Result layout_of(const Solution& u, const Problem& problem, bool has_matrices) {
  return {.times = u.times(),
          .axes = axes_of(u.grid()),
          .nodes = detail::product(u.shape()),
          .stream = {},
          .problem = {},
          .has_space = has_matrices || u.grid().dimension() > 0,
          .active = active_cells(problem),
          .curves = u.curves()};
}

std::vector<std::vector<double>> axes_of(const Grid& grid) {
  std::vector<std::vector<double>> axes;
  for (const Axis& axis : grid.axes()) {
    std::vector<double>& nodes = axes.emplace_back(axis.size());
    for (std::size_t node = 0; node < nodes.size(); ++node) nodes[node] = axis[node];
  }
  return axes;
}

void check_result_paths(std::span<const fs::path> paths, std::span<const fs::path> inputs,
                        const std::vector<fs::path>& others) {
  std::vector<fs::path> files(paths.begin(), paths.end());
  for (const fs::path& path : paths) {
    if (format_of(path) != Format::hdf5) continue;
    check_xdmf_reference(path);
    files.push_back(xdmf_beside(path));
  }
  std::ranges::copy_if(others, std::back_inserter(files),
                       [](const fs::path& path) { return !path.empty(); });
  std::vector<fs::path> targets;
  for (const fs::path& file : files) {
    targets.push_back(output_target(file));
    if (std::ranges::count(targets, targets.back()) > 1) {
      throw BadFile(file, "two results would be written to this file");
    }
    for (const fs::path& input : inputs) {
      if (std::error_code missing; fs::equivalent(file, input, missing)) {
        throw BadFile(file, "the result would replace an input of the problem");
      }
    }
    check_output_path(file);
  }
}

void write_result(OutputFiles& files, const fs::path& path, const Result& result) {
  switch (format_of(path)) {
    case Format::npy:
      return write_npy(files.add(path), result);
    case Format::csv:
      return write_csv(files.add(path), result);
    case Format::hdf5:
      write_hdf5(files.add(path), result);
      if (!result.axes.empty()) write_xdmf(files.add(xdmf_beside(path)), path, result);
  }
}

}  // namespace fracheat::cli
