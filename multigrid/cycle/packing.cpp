#include "multigrid/cycle/packing.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace fracheat::detail {
namespace {

using Values = Coefficients::Values;

/// Between levels in rows, a matrix has one row for each of the grid's.
void pack_rows(const Coefficients& coefficients, const Layout& columns, Operation& operation) {
  operation.matrix.height = 1;
  operation.matrix.fill(operation.items.end, serially, [&](std::size_t k, auto visit) {
    if (coefficients.columns.size() == 0) return;
    for (const auto [j, value] : coefficients.matrix->row(k)) visit({columns.index(j), value});
  });
}

template <class Visit>
void for_each_entry(const Coefficients& coefficients, const SpatialOperator& spatial, int point,
                    StoredLevel in, Visit visit) {
  if (point < 0 || coefficients.matrix == nullptr) return;
  const Layout& layout = in.storage.layout;
  const Values values = coefficients.values;
  const double factor = values == Values::weights ? 1 : 1 / spatial.masses[point];
  const bool has_masses = values >= Values::stiffness_and_mass && spatial.has_consistent_mass();
  const bool takes_all = in.level.rows || coefficients.columns.size() == in.level.colour_count;
  if (values == Values::whole_mass) visit({layout.index(point), 1});
  if (coefficients.columns.size() == 0) return;
  std::size_t k = coefficients.matrix->starts()[point];
  for (const auto [j, value] : coefficients.matrix->row(point)) {
    const double mass = has_masses ? factor * (*spatial.mass_couplings)[k++] : 0;
    if (takes_all || coefficients.columns.contains(in.level.colours[j]))
      visit({layout.index(j), values >= Values::mass ? mass : factor * value, mass});
  }
}

/// Of a halo, only the points and ghosts that are `wanted`. Both ends of a route must agree on
/// those.
template <class Wanted>
Halo by_storage_index(Halo halo, const Layout& layout, Wanted wanted) {
  for (auto* routes : {&halo.sends, &halo.receives}) {
    for (Halo::Route& route : *routes) {
      std::vector<int> indices;
      for (const int point : route.indices) {
        if (wanted(point)) indices.push_back(layout.index(point));
      }
      route.indices = std::move(indices);
    }
    std::erase_if(*routes, [](const Halo::Route& route) { return route.indices.empty(); });
  }
  return halo;
}

}  // namespace

/// Within a colour, the points next to ghosts come first, so that few tiles wait for messages.
Plan::Storage lay_out(const Level& level, const ForRanges& for_ranges) {
  if (level.rows) {
    return {level.rows->shape.layout(level.points.ghosts().size(), for_ranges),
            level.rows,
            {},
            level.size,
            0};
  }
  const Sparse& couplings = level.spatial.couplings;
  const std::size_t own = level.spatial.size();
  std::vector<std::size_t> starts(level.colour_count + 1);
  for (std::size_t i = 0; i < own; ++i) ++starts[level.colours[i] + 1];
  for (std::size_t c = 1; c < starts.size(); ++c)
    starts[c] = starts[c - 1] + divide_up(starts[c], group_size);

  Layout layout{Buffer<int>(own), starts.back() * group_size, level.points.ghosts().size(),
                Buffer<int>(level.points.ghosts().size())};
  std::iota(layout.ghost_indices.begin(), layout.ghost_indices.end(), layout.size);
  const auto is_ghost = [&](Sparse::Entry entry) {
    return std::cmp_greater_equal(entry.column, own);
  };
  std::vector<std::size_t> placed(level.colour_count);
  for (const bool on_border : {true, false}) {
    for (std::size_t i = 0; i < own && (layout.ghosts > 0 || !on_border); ++i) {
      if (on_border != (layout.ghosts > 0 && std::ranges::any_of(couplings.row(i), is_ghost)))
        continue;
      const int colour = level.colours[i];
      layout.indices[i] = static_cast<int>(starts[colour] * group_size + placed[colour]++);
    }
  }
  return {std::move(layout),
          {},
          std::move(starts),
          level.size,
          couplings.entries() / std::max<std::size_t>(own, 1)};
}

Halo find_halo(StoredLevel in, std::span<const int> indices) {
  if (!in.level.points.ranks().are_several()) return {};
  const Layout& layout = in.storage.layout;
  const std::size_t together = std::max<std::size_t>(layout.pitch, 1);
  std::vector<bool> is_read(layout.extent() / together);
  for (const int index : indices) {
    if (std::cmp_greater_equal(index, layout.size)) is_read[index / together] = true;
  }
  const Halo halo(in.level.points,
                  [&](int ghost) { return is_read[layout.index(ghost) / together]; });
  return by_storage_index(halo, layout, [](int /*point*/) { return true; });
}

Halo halo_of_colours(StoredLevel in, const Halo& neighbours, Range colours) {
  return by_storage_index(neighbours, in.storage.layout,
                          [&](int point) { return colours.contains(in.level.colours[point]); });
}

void pack(const Coefficients& coefficients, StoredLevel out, StoredLevel in,
          const ForRanges& for_ranges, Operation& operation) {
  const Layout& layout = out.storage.layout;
  const std::vector<std::size_t>& starts = out.storage.colour_starts;
  operation.items = out.level.rows
                        ? Range{0, layout.items()}
                        : Range{starts[coefficients.rows.first], starts[coefficients.rows.end]};
  if (coefficients.matrix == nullptr && coefficients.diagonal.empty()) return;
  if (out.level.rows && in.level.rows) return pack_rows(coefficients, in.storage.layout, operation);

  const SpatialOperator& spatial = out.level.spatial;
  operation.groups_in_item = layout.item_size() / group_size;
  operation.matrix.has_masses =
      coefficients.values == Values::stiffness_and_mass && spatial.has_consistent_mass();
  const auto points = out.points.subspan(operation.items.first * layout.item_size(),
                                         operation.items.size() * layout.item_size());
  operation.matrix.fill(points.size() / group_size, for_ranges, [&](std::size_t row, auto visit) {
    for_each_entry(coefficients, spatial, points[row], in, visit);
  });
  if (coefficients.diagonal.empty()) return;
  operation.diagonal = tabulate(points.size(), for_ranges, [&](std::size_t row) {
    // Padding gets the diagonal of the group's first point, so that its solve stays finite.
    const int like = points[row] >= 0 ? points[row] : points[row - row % group_size];
    const double mass = coefficients.values == Values::weights ? 1 : spatial.masses[like];
    return coefficients.diagonal[like] / mass;
  });
}

}  // namespace fracheat::detail
