#include "multigrid/level.hpp"

#include <algorithm>
#include <unordered_map>

#include "operators/blocks.hpp"

namespace fracheat::detail {

Network assemble(const Level& level, const Ranks& ranks) {
  struct Row {
    int point;
    int links;
    double leak;
    double volume;
  };
  const Network& own = level.network;
  std::vector<Row> own_rows;
  for (std::size_t i = 0; i < own.size(); ++i) {
    own_rows.push_back(
        {level.points[i], static_cast<int>(own.links.row(i).size()), own.leak[i], own.volume[i]});
  }
  const auto rows = ranks.share(std::move(own_rows));
  const auto entries = ranks.share(own.links.all_entries());

  Network whole{Sparse(level.size), std::vector<double>(level.size),
                std::vector<double>(level.size)};
  std::vector<std::span<const Sparse::Entry>> links(level.size);
  for (int rank = 0; rank < ranks.size(); ++rank) {
    std::span rest(entries[rank]);
    for (const Row& row : rows[rank]) {
      whole.leak[row.point] = row.leak;
      whole.volume[row.point] = row.volume;
      links[row.point] = rest.first(row.links);
      rest = rest.subspan(row.links);
    }
  }
  for (const auto row : links) {
    for (const auto [j, value] : row) whole.links.add(j, value);
    whole.links.end_row();
  }
  return whole;
}

std::vector<int> gather_owners(std::vector<int> owners, int ranks) {
  int group = 1;
  while (group < ranks && owners.size() * group < fewest_points_of_rank * ranks) group *= 2;
  for (int& owner : owners) owner -= owner % group;
  return owners;
}

void localise(Level& level, const Directory& directory, const std::vector<Sparse*>& matrices) {
  std::unordered_map<int, int> numbers(2 * level.points.size());
  for (const int point : level.points) numbers.emplace(point, numbers.size());
  std::vector<int> foreign;
  for (const Sparse* matrix : matrices) {
    for (const Sparse::Entry& entry : matrix->all_entries()) {
      if (!numbers.contains(entry.column)) foreign.push_back(entry.column);
    }
  }
  std::ranges::sort(foreign);
  for (const int point : foreign) {
    if (!numbers.emplace(point, numbers.size()).second) continue;
    level.ghosts.push_back({point, directory.owner(point)});
    level.colours.push_back(directory.colour(point));
  }
  for (Sparse* matrix : matrices)
    matrix->renumber(numbers.size(), [&](int point) { return numbers.at(point); });
}

}  // namespace fracheat::detail
