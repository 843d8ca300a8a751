#include "multigrid/coarsening/distribution.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace fracheat::detail {
namespace {

/// Joins every rank's rows, which belong to its `points`.
SpatialOperator assemble(const SpatialOperator& own, const std::vector<int>& points,
                         const Ranks& ranks) {
  struct Summary {
    int point;
    int couplings;
    double row_sum;
    double mass;
  };
  std::vector<Summary> own_rows;
  for (std::size_t i = 0; i < own.size(); ++i) {
    own_rows.push_back(
        {points[i], static_cast<int>(own.couplings.row(i).size()), own.row_sums[i], own.masses[i]});
  }
  const auto rows = ranks.share(std::move(own_rows));
  const auto own_entries = own.couplings.all_entries();
  const auto entries = ranks.share(std::vector(own_entries.begin(), own_entries.end()));

  const std::size_t size = own.couplings.columns();
  std::vector<std::pair<const Summary*, const Sparse::Entry*>> by_point(size);
  for (int rank = 0; rank < ranks.size(); ++rank) {
    const Sparse::Entry* next = entries[rank].data();
    for (const Summary& row : rows[rank])
      by_point[row.point] = {&row, std::exchange(next, next + row.couplings)};
  }
  SpatialOperator whole{.couplings = Sparse(size), .is_symmetric = own.is_symmetric};
  for (const auto& [row, first] : by_point) {
    for (const auto [j, value] : std::span(first, row->couplings)) whole.couplings.add(j, value);
    whole.couplings.end_row();
    whole.add_row(row->row_sum, row->mass);
  }
  return whole;
}

template <class List>
List select(const List& values, const std::vector<int>& chosen) {
  List result;
  result.reserve(chosen.size());
  for (const int i : chosen) result.push_back(values[i]);
  return result;
}

/// Numbers a rank's own points from 0, and then any others in the order in which they are met.
/// Those come in whole rows of `length`.
class Numbering {
 public:
  Numbering(const std::vector<int>& own, std::size_t length)
      : own_(static_cast<int>(own.size())), length_(static_cast<int>(length)) {
    for (int i = 0; i < own_; ++i) {
      if (i == 0 || own[i] != own[i - 1] + 1) runs_.push_back({own[i], own[i], i});
      ++runs_.back().end;
    }
  }

  int operator()(int point) {
    const auto run = std::ranges::upper_bound(runs_, point, {}, &Run::end);
    if (run != runs_.end() && run->first <= point) return run->number + point - run->first;
    const int first = point - point % length_;
    const auto [known, is_new] = numbers_.try_emplace(first, own_ + others_.size());
    for (int k = 0; k < length_ && is_new; ++k) others_.push_back(first + k);
    return known->second + point - first;
  }
  [[nodiscard]] const std::vector<int>& others() const noexcept { return others_; }

 private:
  struct Run {
    int first;
    int end;
    int number;
  };

  int own_;
  int length_;
  std::vector<Run> runs_;
  std::vector<int> others_;
  std::unordered_map<int, int> numbers_;
};

/// The matrices whose columns are the points of a level.
std::vector<Sparse*> readers_of(std::size_t l, std::vector<Level>& levels, Eigenbasis& basis) {
  std::vector readers{&levels[l].couplings(), &levels[l].restriction};
  if (l > 0) readers.push_back(&levels[l - 1].interpolation);
  if (l + 1 == levels.size()) readers.insert(readers.end(), {&basis.analysis, &basis.synthesis});
  return readers;
}

}  // namespace

Distribution::Directory Distribution::directory_of(const Stencil& stencil) {
  const Index shape = stencil.lattice.shape();
  const auto own = stencil.own().positions_in(shape);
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

SpatialOperator Distribution::add_whole(const Stencil& stencil, const ForRanges& for_ranges) {
  if (!ranks_.are_several()) return stencil.spatial_operator(for_ranges);
  return assemble(stencil.spatial_operator(for_ranges),
                  directories_.emplace_back(directory_of(stencil)).own, ranks_);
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

void Distribution::keep_own_rows(std::vector<Level>& levels, Eigenbasis& basis) {
  for (std::size_t l = 0; l < levels.size(); ++l) {
    Level& level = levels[l];
    auto& [own, owner, colour] = directories_[l];
    if (colour) continue;
    const SpatialOperator& whole = level.spatial;
    level.spatial = {whole.couplings.select(own),
                     select(whole.row_sums, own),
                     select(whole.diagonal, own),
                     select(whole.masses, own),
                     {},
                     whole.is_symmetric};
    colour = [all = level.colours](int point) { return all[point]; };
    level.colours = select(level.colours, own);
    if (l + 1 < levels.size()) {
      level.interpolation = level.interpolation.select(own);
      level.restriction = level.restriction.select(directories_[l + 1].own);
    } else {
      basis = {select(basis.eigenvalues, own), basis.analysis.select(own),
               basis.synthesis.select(own)};
    }
  }
}

void Distribution::localise(std::vector<Level>& levels, Eigenbasis& basis) {
  if (!ranks_.are_several()) return;
  keep_own_rows(levels, basis);
  for (std::size_t l = 0; l < levels.size(); ++l) {
    auto& [own, owner, colour] = directories_[l];
    Numbering numbering(own, levels[l].rows ? levels[l].rows->shape.length : 1);
    for (Sparse* matrix : readers_of(l, levels, basis)) matrix->renumber(numbering);
    for (const int point : numbering.others()) {
      levels[l].ghosts.push_back({point, owner(point)});
      levels[l].colours.push_back(colour(point));
    }
    levels[l].points = std::move(own);
  }
}

}  // namespace fracheat::detail
