#pragma once

#include <gmock/gmock.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/problem/data_files.hpp"
#include "io/problem/document.hpp"
#include "tests/io/folder.hpp"

namespace fracheat::cli {

/// Reads the file a.csv as a problem file would, with keys such as "column = 2".
class WithKeys : public InFolder {
 protected:
  using Values = std::vector<double>;
  /// The content of a file, its keys, and part of the message that refuses it.
  struct Refused {
    std::string_view text;
    const char* keys;
    const char* message;
  };

  /// What `read` gives for the reader and the entry. Sets `notes`.
  auto read_with(std::string_view text, const std::string& keys, auto read) {
    file(text);
    const Entry root = parse_document(
        "equation.order = 1\ndata = { file = 'a.csv'" + (keys.empty() ? "" : ", " + keys) + " }",
        folder / "p.toml");
    Reader reader(root, cache);
    auto result = read(reader, *root.find("data"));
    notes = reader.notes();
    return result;
  }

  Measurements rows(std::string_view text, const std::string& keys = "") {
    return read_with(text, keys, [](Reader& r, const Entry& e) { return read_measurements(r, e); });
  }

  Series series(std::string_view text, const std::string& keys = "", Interval span = {0, 1}) {
    return read_with(text, keys,
                     [&](Reader& r, const Entry& e) { return read_series(r, e, span); });
  }

  Values field(std::string_view text, const std::string& keys, const Grid& grid,
               Sampling sampling = Sampling::nodes_or_cells) {
    return read_with(text, keys, [&](Reader& r, const Entry& e) {
      return std::get<Values>(read_field(r, e, grid, sampling).form());
    });
  }

  static void expect_refused(auto read, std::initializer_list<Refused> cases) {
    for (const Refused& refused : cases) {
      EXPECT_THAT(refusal([&] { read(refused.text, refused.keys); }),
                  testing::HasSubstr(refused.message))
          << refused.text;
    }
  }

  std::shared_ptr<FileCache> cache;
  Notes notes;
};

}  // namespace fracheat::cli
