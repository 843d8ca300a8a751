#include "cli/files/xdmf.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <string>

#include "cli/files/errors.hpp"
#include "cli/files/hdf5.hpp"
#include "cli/files/strings.hpp"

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
  <Topology TopologyType="3DSMesh" Dimensions="{mesh}"/>
  <Geometry GeometryType="XYZ">
    <DataItem Dimensions="{nodes} 3" Precision="8" Format="HDF">{data}:/{points}</DataItem>
  </Geometry>
  <Attribute Name="u" AttributeType="Scalar" Center="Node">
    <DataItem ItemType="HyperSlab" Dimensions="{mesh}">
      <DataItem Dimensions="3 {rank}" NumberType="Int">{step}{zeros} 1{ones} 1{slice}</DataItem>
      <DataItem Dimensions="{steps}{slice}" Precision="8" Format="HDF">{data}:/u</DataItem>
    </DataItem>
  </Attribute>
</Grid>
)";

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

}  // namespace

void check_xdmf_reference(const std::filesystem::path& data) {
  const std::string name = data.filename();
  // XML has no way to write a control character, and XDMF ends a file's name at a colon.
  const auto is_forbidden = [](unsigned char c) { return c < ' ' || c == ':'; };
  if (valid_utf8_length(name) < name.size() || std::ranges::any_of(name, is_forbidden) ||
      name.find("\uFFFE") != std::string::npos || name.find("\uFFFF") != std::string::npos) {
    throw BadFile(data,
                  "an .xdmf cannot refer to this name; use UTF-8 without colons or control "
                  "characters");
  }
}

void write_xdmf(OutputFile& file, const std::filesystem::path& data, const Result& result) {
  // Readers trim the name, so one that starts with a space needs something before it.
  const std::string reference = "./" + xml_escaped(data.filename().native());
  std::string slice;
  std::string zeros;
  std::string ones;
  for (const std::vector<double>& axis : result.axes) {
    slice += fmt::format(" {}", axis.size());
    zeros += " 0";
    ones += " 1";
  }
  const std::string mesh = (std::string(" 1 1").substr(ones.size() - 2) + slice).substr(1);

  std::string text(opening);
  const std::size_t steps = result.times.size();
  for (std::size_t step = 0; step < steps; ++step) {
    using fmt::arg;
    fmt::format_to(std::back_inserter(text), one_time, arg("time", result.times[step]),
                   arg("step", step), arg("steps", steps), arg("mesh", mesh), arg("slice", slice),
                   arg("zeros", zeros), arg("ones", ones), arg("rank", result.axes.size() + 1),
                   arg("nodes", result.values.size() / steps), arg("data", reference),
                   arg("points", points_dataset));
    file.write_if_long(text);
  }
  file.write(text.append(closing));
}

}  // namespace fracheat::cli
