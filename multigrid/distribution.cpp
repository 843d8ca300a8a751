#include "multigrid/distribution.hpp"

#include <algorithm>
#include <unordered_map>

#include "operators/memory.hpp"

namespace fracheat::detail {
namespace {

/// What algebraic coarsening takes at its peak, for each link of its finest level.
constexpr double bytes_of_algebraic_link = 400;

/// Joins every rank's rows, which belong to its `points`.
Network assemble(const Network& own, const std::vector<int>& points, const Ranks& ranks) {
  struct Row {
    int point;
    int links;
    double leak;
    double volume;
  };
  std::vector<Row> own_rows;
  for (std::size_t i = 0; i < own.size(); ++i) {
    own_rows.push_back(
        {points[i], static_cast<int>(own.links.row(i).size()), own.leak[i], own.volume[i]});
  }
  const auto rows = ranks.share(std::move(own_rows));
  const auto entries = ranks.share(own.links.all_entries());

  const std::size_t size = own.links.columns();
  Network whole{Sparse(size), std::vector<double>(size), std::vector<double>(size)};
  std::vector<std::span<const Sparse::Entry>> links(size);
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

template <class T>
std::vector<T> select(const std::vector<T>& values, const std::vector<int>& chosen) {
  std::vector<T> result;
  result.reserve(chosen.size());
  for (const int i : chosen) result.push_back(values[i]);
  return result;
}

/// Numbers a rank's own points from 0, and then any others in the order in which they are met.
class Numbering {
 public:
  explicit Numbering(const std::vector<int>& own) : own_(static_cast<int>(own.size())) {
    for (int i = 0; i < own_; ++i) {
      if (i == 0 || own[i] != own[i - 1] + 1) runs_.push_back({own[i], own[i], i});
      ++runs_.back().end;
    }
  }

  int operator()(int point) {
    const auto run = std::ranges::upper_bound(runs_, point, {}, &Run::end);
    if (run != runs_.end() && run->first <= point) return run->number + point - run->first;
    const auto [known, is_new] = numbers_.try_emplace(point, own_ + others_.size());
    if (is_new) others_.push_back(point);
    return known->second;
  }
  [[nodiscard]] const std::vector<int>& others() const noexcept { return others_; }

 private:
  struct Run {
    int first;
    int end;
    int number;
  };

  int own_;
  std::vector<Run> runs_;
  std::vector<int> others_;
  std::unordered_map<int, int> numbers_;
};

/// The matrices whose columns are the points of a level.
std::vector<Sparse*> readers_of(std::size_t l, std::vector<Level>& levels, Modes& modes) {
  std::vector readers{&levels[l].network.links, &levels[l].restriction};
  if (l > 0) readers.push_back(&levels[l - 1].interpolation);
  if (l + 1 == levels.size()) readers.insert(readers.end(), {&modes.analysis, &modes.synthesis});
  return readers;
}

}  // namespace

Distribution::Directory Distribution::directory_of(const Stencil& stencil) {
  const Index shape = stencil.lattice.shape();
  const std::vector<std::size_t> own = stencil.own().positions_in(shape);
  return {{own.begin(), own.end()}, [shape, blocks = stencil.blocks](int point) {
            return blocks.owner(unflatten(point, shape));
          }};
}

void Distribution::add_blocks(const Stencil& stencil, const Colouring& colouring) {
  if (!ranks_.are_several()) return;
  directories_.push_back(directory_of(stencil));
  directories_.back().colour = [colouring, shape = stencil.lattice.shape()](int point) {
    return colouring(unflatten(point, shape));
  };
}

Network Distribution::add_whole(const Stencil& stencil) {
  if (!ranks_.are_several()) return stencil.network();
  const std::size_t links = 2 * stencil.lattice.dimension() * stencil.lattice.size();
  require_memory(bytes_of_algebraic_link * static_cast<double>(links), ranks_.on_this_machine());
  return assemble(stencil.network(), directories_.emplace_back(directory_of(stencil)).own, ranks_);
}

void Distribution::add_subset(const std::vector<int>& classes) {
  if (!ranks_.are_several()) return;
  std::vector<int> owners;
  for (int point = 0; point < std::ssize(classes); ++point) {
    if (classes[point] == 1) owners.push_back(directories_.back().owner(point));
  }
  gather_onto_fewer(owners, ranks_.size());
  Directory& directory = directories_.emplace_back();
  for (int point = 0; point < std::ssize(owners); ++point) {
    if (owners[point] == ranks_.rank()) directory.own.push_back(point);
  }
  directory.owner = [owners = std::move(owners)](int point) { return owners[point]; };
}

void Distribution::keep_own_rows(std::vector<Level>& levels, Modes& modes) {
  for (std::size_t l = 0; l < levels.size(); ++l) {
    Level& level = levels[l];
    auto& [own, owner, colour] = directories_[l];
    if (colour) continue;
    const auto& [links, leak, volume] = level.network;
    level.network = {links.select(own), select(leak, own), select(volume, own)};
    colour = [all = level.colours](int point) { return all[point]; };
    level.colours = select(level.colours, own);
    if (l + 1 < levels.size()) {
      level.interpolation = level.interpolation.select(own);
      level.restriction = level.restriction.select(directories_[l + 1].own);
    } else {
      modes = {select(modes.rates, own), modes.analysis.select(own), modes.synthesis.select(own)};
    }
  }
}

void Distribution::localise(std::vector<Level>& levels, Modes& modes) {
  if (!ranks_.are_several()) return;
  keep_own_rows(levels, modes);
  for (std::size_t l = 0; l < levels.size(); ++l) {
    auto& [own, owner, colour] = directories_[l];
    Numbering numbering(own);
    for (Sparse* matrix : readers_of(l, levels, modes)) matrix->renumber(numbering);
    for (const int point : numbering.others()) {
      levels[l].ghosts.push_back({point, owner(point)});
      levels[l].colours.push_back(colour(point));
    }
    levels[l].points = std::move(own);
  }
}

}  // namespace fracheat::detail
