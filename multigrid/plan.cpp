#include "multigrid/plan.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "multigrid/schedule.hpp"
#include "operators/range.hpp"

namespace fracheat::detail {
namespace {

using enum Field::Role;
using Kind = Operation::Kind;
using Iterate = CycleStep::Iterate;

constexpr int padding = -1;

/// Turns the steps of a cycle into stages, and builds each operation when it is first needed.
class Planner {
 public:
  Planner(const Hierarchy& hierarchy, const Cycle& cycle, bool has_slopes, Plan& plan)
      : hierarchy_(&hierarchy), cycle_(cycle), has_slopes_(has_slopes), plan_(&plan) {
    for (const Level& level : hierarchy.levels) lay_out(level);
  }

  void add_iteration() {
    add(Kind::residual, "residual", "", all(0), network(0).links, network(0).leak,
        {0, Field{0, forcing}, Field{0, solution}, {0, right_side}});
    if (has_slopes_) restrict_slopes();
    for (const auto [action, level, iterate] : schedule(cycle_, hierarchy_->levels.size())) {
      if (action == CycleStep::Action::smooth) smooth(level, iterate);
      if (action == CycleStep::Action::restrict_defect) restrict_defect(level, iterate);
      if (action == CycleStep::Action::interpolate) interpolate(level, iterate);
      if (action == CycleStep::Action::solve_coarsest) solve_coarsest(level);
    }
    for (const auto& [name, role] : {std::pair{"correct", correction}, {"measure", right_side}}) {
      plan_->stages.push_back(
          {plan_->operations.size(), Field{0, solution}, {0, role}, {0, solution}});
      plan_->operations.push_back({Kind::correct, name, 0, {0, plan_->layouts[0].groups()}});
    }
  }

 private:
  /// The rows of some colours, and the columns of some colours of the input's level.
  struct Selection {
    Range rows;
    Range columns;
  };

  [[nodiscard]] const Network& network(std::size_t level) const {
    return hierarchy_->levels[level].network;
  }
  [[nodiscard]] std::size_t colours(std::size_t level) const {
    return hierarchy_->levels[level].colour_count;
  }
  [[nodiscard]] Selection all(std::size_t level) const {
    return {{0, colours(level)}, {0, colours(level)}};
  }

  /// Within a colour, the points next to ghosts come first, so that few tiles wait for messages.
  void lay_out(const Level& level) {
    const std::size_t own = level.network.size();
    std::vector<std::size_t> starts(level.colour_count + 1);
    for (std::size_t i = 0; i < own; ++i) ++starts[level.colours[i] + 1];
    for (std::size_t c = 1; c < starts.size(); ++c)
      starts[c] = starts[c - 1] + round_up(starts[c], group_size);
    Layout& layout = plan_->layouts.emplace_back(
        Layout{std::vector<int>(own), starts.back(), level.ghosts.size()});
    std::vector<int>& points = points_.emplace_back(layout.size, padding);
    std::vector<std::size_t> next = starts;
    const auto is_ghost = [&](Sparse::Entry link) {
      return std::cmp_greater_equal(link.column, own);
    };
    for (const bool on_border : {true, false}) {
      for (std::size_t i = 0; i < own; ++i) {
        if (on_border !=
            (layout.ghosts > 0 && std::ranges::any_of(level.network.links.row(i), is_ghost)))
          continue;
        const std::size_t place = next[level.colours[i]]++;
        points[place] = static_cast<int>(i);
        layout.places[i] = static_cast<int>(place);
      }
    }
    colour_starts_.push_back(std::move(starts));
  }

  /// Zebra-in-time relaxation: the time lines of one colour after the other.
  void smooth(std::size_t level, Iterate iterate) {
    const Network& own = network(level);
    std::vector<double> diagonal(own.size());
    for (std::size_t i = 0; i < own.size(); ++i) diagonal[i] = own.diagonal(i);
    for (std::size_t colour = 0; colour < colours(level); ++colour) {
      const std::string name = colours(level) != 2 ? "relax colour " + std::to_string(colour)
                               : colour == 0       ? "relax red"
                                                   : "relax black";
      const bool zero = iterate == Iterate::zero;
      add(Kind::relax, name, zero ? "from zero" : "",
          {{colour, colour + 1}, {0, zero ? colour : colours(level)}}, own.links, diagonal,
          {0, Field{level, right_side}, Field{level, correction}, {level, correction}});
    }
  }

  void restrict_defect(std::size_t level, Iterate iterate) {
    const Field e{level, correction};
    Field source{level, defect};
    Range nonzero{0, colours(level)};
    if (iterate == Iterate::zero) {
      source.role = right_side;
    } else if (iterate == Iterate::swept_once) {
      // Each line satisfied its equation when it was solved, and its later neighbours were zero.
      // So the defect needs no product with R, and vanishes on the last colour.
      --nonzero.end;
      for (std::size_t colour = 0; colour < nonzero.end; ++colour) {
        add(Kind::combine, "defect", std::to_string(colour),
            {{colour, colour + 1}, {colour + 1, colours(level)}}, network(level).links, {},
            {0, std::nullopt, e, source});
      }
    } else {
      add(Kind::defect, "defect", "", all(level), network(level).links, network(level).leak,
          {0, Field{level, right_side}, e, source});
    }
    add(Kind::transfer, "restrict", std::to_string(nonzero.end), {all(level + 1).rows, nonzero},
        hierarchy_->levels[level].restriction, {},
        {0, std::nullopt, source, {level + 1, right_side}});
  }

  void interpolate(std::size_t level, Iterate iterate) {
    const Field e{level, correction};
    // A sweep overwrites the first colour without reading it.
    const Range rows{cycle_.post > 0 ? 1U : 0U, colours(level)};
    add(Kind::transfer, "interpolate", "", {rows, all(level + 1).columns},
        hierarchy_->levels[level].interpolation, {},
        {0, iterate == Iterate::zero ? std::nullopt : std::optional(e),
         Field{level + 1, correction}, e});
  }

  void solve_coarsest(std::size_t level) {
    const Modes& modes = hierarchy_->coarsest;
    const Field amplitudes{level, defect};
    add(Kind::transfer, "to modes", "", all(level), modes.analysis, {},
        {0, std::nullopt, Field{level, right_side}, amplitudes});
    add(Kind::relax, "solve modes", "", {{0, 1}, {}}, modes.analysis, modes.rates,
        {0, amplitudes, amplitudes, amplitudes});
    add(Kind::transfer, "from modes", "", all(level), modes.synthesis, {},
        {0, std::nullopt, amplitudes, {level, correction}});
  }

  void restrict_slopes() {
    for (std::size_t level = 0; level + 1 < hierarchy_->levels.size(); ++level) {
      add(Kind::transfer, "restrict slope", "", {all(level + 1).rows, all(level).columns},
          hierarchy_->levels[level].restriction, {},
          {0, std::nullopt, Field{level, slope}, {level + 1, slope}});
    }
  }

  /// Adds a stage. Its level, name and variant identify its operation.
  void add(Kind kind, const std::string& name, const std::string& variant, Selection selection,
           const Sparse& matrix, const std::vector<double>& diagonal, Stage stage) {
    const std::size_t level = stage.out.level;
    const auto [known, is_new] =
        known_.try_emplace({level, name + variant}, plan_->operations.size());
    stage.operation = known->second;
    if (has_slopes_ && (kind == Kind::relax || kind == Kind::defect)) stage.slope = {level, slope};
    plan_->stages.push_back(stage);
    if (!is_new) return;

    const Range rows{colour_starts_[level][selection.rows.first],
                     colour_starts_[level][selection.rows.end]};
    const Level& input = hierarchy_->levels[stage.in.level];
    const Layout& columns = plan_->layouts[stage.in.level];
    Operation operation{kind, name, level, {rows.first / group_size, rows.end / group_size}};
    for (std::size_t first = rows.first; first < rows.end; first += group_size) {
      operation.matrix.add_group([&](std::size_t p, auto add_entry) {
        const int point = points_[level][first + p];
        // Padding gets the diagonal of the group's first point, so that its solve stays finite.
        if (!diagonal.empty()) {
          operation.diagonal.push_back(diagonal[point != padding ? point : points_[level][first]]);
        }
        if (point == padding) return;
        for (const auto [j, value] : matrix.row(point)) {
          if (selection.columns.contains(input.colours[j])) add_entry(columns.place(j), value);
        }
      });
    }
    operation.halo = find_halo(input, columns, operation.matrix.columns, hierarchy_->ranks);
    plan_->operations.push_back(std::move(operation));
  }

  const Hierarchy* hierarchy_;
  Cycle cycle_;
  bool has_slopes_;
  Plan* plan_;
  /// For each level: the first place of each colour, and the point at each place.
  std::vector<std::vector<std::size_t>> colour_starts_;
  std::vector<std::vector<int>> points_;
  std::map<std::pair<std::size_t, std::string>, std::size_t> known_;
};

}  // namespace

Plan::Plan(const Hierarchy& hierarchy, const Cycle& cycle, bool has_slopes) {
  Planner(hierarchy, cycle, has_slopes, *this).add_iteration();
}

std::span<const int> Operation::columns(Range some) const {
  if (matrix.columns.empty()) return {};
  const std::size_t first = matrix.starts[some.first - groups.first] * group_size;
  const std::size_t end = matrix.starts[some.end - groups.first] * group_size;
  return std::span(matrix.columns).subspan(first, end - first);
}

}  // namespace fracheat::detail
