#include "io/results/xdmf.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>
#include <limits>
#include <string>
#include <utility>

#include "io/data/errors.hpp"
#include "io/data/strings.hpp"

namespace fracheat::cli {
namespace {

constexpr std::string_view opening = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
<Domain>
<Grid Name="u" GridType="Collection" CollectionType="Temporal">
)";

// XDMF's rectilinear meshes have x varying fastest, and u has it slowest. A curvilinear mesh gives
// each value its own position, so u serves as it is.
constexpr std::string_view one_time = R"(<Grid Name="u" GridType="Uniform">
  <Time Value="{time}"/>
  {topology}
  <Geometry GeometryType="XYZ">
    <DataItem Dimensions="{nodes} 3" {doubles}>{data}:/xdmf/points</DataItem>
  </Geometry>
  <Attribute Name="u" AttributeType="Scalar" Center="Node">
    <DataItem Dimensions="{mesh}" {doubles}>{data}:/xdmf/u/{step}</DataItem>
  </Attribute>
</Grid>
)";

constexpr std::string_view doubles_in_hdf5 = R"(NumberType="Float" Precision="8" Format="HDF")";
constexpr std::string_view closing = "</Grid>\n</Domain>\n</Xdmf>\n";

std::string xml_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      escaped += c;
    } else {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    }
  }
  return escaped;
}

/// With a mask, the mesh is a list of the active cells.
std::string topology_of(const Result& result, const std::string& mesh, const std::string& data) {
  if (result.active.empty())
    return fmt::format(R"(<Topology TopologyType="3DSMesh" Dimensions="{}"/>)", mesh);
  return fmt::format(
      R"(<Topology TopologyType="{0}" NumberOfElements="{1}" NodesPerElement="{2}">)"
      R"(<DataItem Dimensions="{1} {2}" NumberType="Int" Precision="8" Format="HDF">{3}:/xdmf/cells</DataItem></Topology>)",
      std::array{"Polyline", "Quadrilateral", "Hexahedron"}.at(result.axes.size() - 1),
      std::ranges::count(result.active, 1), 1 << result.axes.size(), data);
}

}  // namespace

void check_xdmf_reference(const std::filesystem::path& data) {
  const std::string name = data.filename();
  // XML cannot hold a control character, and XDMF's readers split names at the other three.
  const auto is_forbidden = [](unsigned char c) {
    return c < ' ' || c == ':' || c == '|' || c == '\\';
  };
  if (valid_utf8_length(name) < name.size() || std::ranges::any_of(name, is_forbidden) ||
      name.find("\uFFFE") != std::string::npos || name.find("\uFFFF") != std::string::npos) {
    throw BadFile(
        data, "an .xdmf cannot refer to this name; use UTF-8 without : | \\ or control characters");
  }
}

std::vector<std::size_t> steps_in_xdmf(std::size_t times) {
  constexpr std::size_t max_intervals = 4096;
  const std::size_t last = times - 1;
  const std::size_t stride = (last + max_intervals - 1) / max_intervals;
  std::vector<std::size_t> steps;
  for (std::size_t step = 0; step < last; step += stride) steps.push_back(step);
  steps.push_back(last);
  return steps;
}

void write_xdmf(OutputFile& file, const std::filesystem::path& data, const Result& result) {
  // Readers trim the name, so one that starts with a space needs something before it.
  const std::string reference = "./" + xml_escaped(data.filename().native());
  std::string mesh;
  for (std::size_t missing = result.axes.size(); missing < 3; ++missing) mesh += "1 ";
  for (const std::vector<double>& axis : result.axes) mesh += fmt::format("{} ", axis.size());
  mesh.pop_back();

  const std::string topology = topology_of(result, mesh, reference);
  std::string text(opening);
  const std::size_t steps = result.times.size();
  double previous = -std::numeric_limits<double>::infinity();
  for (const std::size_t step : steps_in_xdmf(steps)) {
    // The first times of a graded mesh can round to the start, and readers select by time.
    if (std::exchange(previous, result.times[step]) == result.times[step]) continue;
    using fmt::arg;
    fmt::format_to(std::back_inserter(text), one_time, arg("time", result.times[step]),
                   arg("step", step), arg("mesh", mesh), arg("nodes", result.nodes),
                   arg("data", reference), arg("topology", topology),
                   arg("doubles", doubles_in_hdf5));
    file.write_if_long(text);
  }
  file.write(text.append(closing));
}

}  // namespace fracheat::cli
