// blocks ORDER STEPS
//
// Prints the blocks of the time operator on the graded mesh as JSON, for both compressions. Ranges
// of steps leave out their end, and a dense block has no rank.

#include <cstdio>
#include <exception>
#include <optional>
#include <string>

#include "hmatrix/compression/far_field.hpp"
#include "hmatrix/tree/block_tree.hpp"
#include "perf/arguments.hpp"

namespace fracheat::detail {
namespace {

class BlockList {
 public:
  explicit BlockList(const ClusterTree& tree) : tree_(tree) {
    for (std::size_t leaf = 0; leaf < tree.leaves(); ++leaf) {
      add({leaf, leaf + 1}, {leaf, leaf + 1}, std::nullopt);
    }
  }

  void add(Cluster rows, Cluster columns, std::optional<int> rank) {
    text_ += text_.empty() ? "\n" : ",\n";
    text_ += R"({"rows": )" + steps(rows) + R"(, "columns": )" + steps(columns) + R"(, "rank": )" +
             (rank ? std::to_string(*rank) : "null") + '}';
  }

  [[nodiscard]] std::string json() const { return '[' + text_ + ']'; }

 private:
  [[nodiscard]] std::string steps(Cluster node) const {
    const Range range = tree_.rows(node);
    return '[' + std::to_string(range.first) + ", " + std::to_string(range.end) + ']';
  }

  ClusterTree tree_;
  std::string text_;
};

std::string taylor_json(const Caputo& caputo) {
  const auto far = taylor_blocks(caputo, 20, 0);
  BlockList list(far->tree());
  for (const Block& block : far_blocks(caputo.mesh(), 0)) {
    list.add(block.rows, block.columns,
             block.admissible ? std::optional(far->max_rank()) : std::nullopt);
  }
  return list.json();
}

/// Each leaf reads its whole past through one basis.
std::string nested_json(const Caputo& caputo) {
  const auto far = nested_bases(caputo, 1e-9, 0);
  BlockList list(far->tree());
  for (std::size_t leaf = 1; leaf < far->tree().leaves(); ++leaf) {
    list.add({leaf, leaf + 1}, {0, leaf}, far->count_rows(leaf).read);
  }
  return list.json();
}

void print_blocks(const Order& order, const Time& time) {
  const Caputo caputo(order, TimeMesh(time, order), time.scheme);
  std::printf("{\"taylor\": %s,\n\"nested\": %s}\n", taylor_json(caputo).c_str(),
              nested_json(caputo).c_str());
}

}  // namespace
}  // namespace fracheat::detail

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::fputs("usage: blocks ORDER STEPS\n", stderr);
    return 2;
  }
  using fracheat::perf::parse;
  fracheat::detail::print_blocks(
      parse("ORDER", argv[1], 0.0, 1.0),
      {.end = 1, .steps = parse<std::size_t>("STEPS", argv[2], 1, 1 << 24)});
} catch (const std::exception& error) {
  std::fprintf(stderr, "blocks: %s\n", error.what());
  return 2;
}
