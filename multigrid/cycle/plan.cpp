#include "multigrid/cycle/plan.hpp"

#include <array>
#include <map>
#include <utility>

#include "multigrid/cycle/packing.hpp"
#include "multigrid/cycle/schedule.hpp"

namespace fracheat::detail {
namespace {

using Kind = Operation::Kind;
using Iterate = CycleStep::Iterate;
using Values = Coefficients::Values;

/// Turns the steps of a cycle into stages, and packs each operation when it is first needed.
class Planner {
 public:
  Planner(const Hierarchy& hierarchy, const Cycle& cycle, Plan::Unknown unknown,
          const ForRanges& for_ranges, Plan& plan)
      : hierarchy_(&hierarchy),
        for_ranges_(&for_ranges),
        cycle_(cycle),
        is_slice_(unknown == Plan::Unknown::slice),
        plan_(&plan) {
    for (const Plan::Storage& level : plan.levels)
      points_.push_back(level.layout.points(for_ranges));
    for (const Level& level : hierarchy.levels)
      neighbours_.push_back(level.rows ? Halo() : Halo(level.points, level.couplings()));
  }

  void add_iteration(Plan::Residual residual) {
    add_residual();
    plan_->residual_stages = plan_->stages.size();
    if (plan_->has_jacobian) restrict_jacobian();
    for (const auto [action, level, iterate] : schedule(cycle_, hierarchy_->levels.size())) {
      if (action == CycleStep::Action::smooth) smooth(level, iterate);
      if (action == CycleStep::Action::restrict_defect) restrict_defect(level, iterate);
      if (action == CycleStep::Action::interpolate) interpolate(level, iterate);
      if (action == CycleStep::Action::solve_coarsest) solve_coarsest(level);
    }
    if (residual == Plan::Residual::updated) update_residual();
    const Field u{0, solution};
    add(Kind::correct, "correct", {all(0)}, {0, u, {0, correction}, u});
    add(Kind::correct, "measure", {all(0)}, {0, u, {0, right_side}, u});
  }

 private:
  using enum Field::Role;

  [[nodiscard]] const Level& level_of(std::size_t level) const { return hierarchy_->levels[level]; }
  [[nodiscard]] Range all(std::size_t level) const { return {0, level_of(level).colour_count}; }
  [[nodiscard]] StoredLevel stored(std::size_t level) const {
    return {level_of(level), plan_->levels[level], points_[level]};
  }

  /// Whether a level has stages for its time derivative. Waveforms need them for a consistent mass,
  /// which in a slice only changes the couplings.
  [[nodiscard]] bool keeps_derivative(std::size_t level) const {
    return !is_slice_ && level_of(level).spatial.has_consistent_mass();
  }

  [[nodiscard]] Coefficients couplings(std::size_t level, Range rows, Range columns,
                                       std::span<const double> diagonal = {}) const {
    return {rows, columns, &level_of(level).couplings(),
            is_slice_ ? Values::stiffness_and_mass : Values::stiffness, diagonal};
  }

  void add_residual() {
    const Field u{0, solution};
    const SpatialOperator& finest = level_of(0).spatial;
    Field base{0, forcing};
    if (keeps_derivative(0)) {
      add(Kind::residual, "derivative of u", nothing_in_space(all(0)),
          {0, Field{0, source}, u, {0, derivative}});
      add(Kind::transfer, "mass of u", {all(0), all(0), &finest.couplings, Values::whole_mass},
          {0, base, {0, derivative}, {0, mass_term}});
      base.role = mass_term;
    }
    add(Kind::residual, "residual", couplings(0, all(0), all(0), finest.row_sums),
        {0, base, u, {0, right_side}});
    plan_->operations.back().omits_time = keeps_derivative(0);
  }

  void update_residual() {
    const Field r{0, right_side};
    plan_->update_stage = plan_->stages.size();
    add(Kind::defect, "update residual", couplings(0, all(0), all(0), level_of(0).spatial.row_sums),
        {0, r, {0, correction}, r});
  }

  /// Zebra-in-time relaxation: the time lines of one colour after the other.
  void smooth(std::size_t level, Iterate iterate) {
    const Field e{level, correction};
    const std::size_t colours = all(level).end;
    for (std::size_t colour = 0; colour < colours; ++colour) {
      const std::string name = colours != 2  ? "relax colour " + std::to_string(colour)
                               : colour == 0 ? "relax red"
                                             : "relax black";
      const Range rows{colour, colour + 1};
      const Range columns{0, iterate == Iterate::zero ? colour : colours};
      Coefficients coefficients = couplings(level, rows, columns, level_of(level).spatial.diagonal);
      coefficients.changed =
          colour > 0 ? Range{colour - 1, colour} : Range{1, std::max<std::size_t>(columns.end, 1)};
      add(Kind::relax, name, coefficients,
          {0, plus_mass_term(Field{level, right_side}, level, coefficients), e, e});
      renew_derivative(level, rows);
    }
  }

  void restrict_defect(std::size_t level, Iterate iterate) {
    const Field e{level, correction};
    Field from{level, defect};
    Range nonzero = all(level);
    if (iterate == Iterate::zero) {
      from.role = right_side;
    } else if (iterate == Iterate::swept_once) {
      // Each line satisfied its equation when it was solved, and its later neighbours were zero.
      // So the defect needs no product with R, and vanishes on the last colour.
      --nonzero.end;
      for (std::size_t colour = 0; colour < nonzero.end; ++colour) {
        Coefficients later = couplings(level, {colour, colour + 1}, {colour + 1, all(level).end});
        later.changed = colour == 0 ? Range{nonzero.end, all(level).end} : Range{};
        add(Kind::combine, "defect", later,
            {0, plus_mass_term(std::nullopt, level, later), e, from});
      }
    } else {
      const Coefficients whole =
          couplings(level, nonzero, nonzero, level_of(level).spatial.row_sums);
      add(Kind::defect, "defect", whole,
          {0, plus_mass_term(Field{level, right_side}, level, whole), e, from});
    }
    add(Kind::transfer, "restrict", {all(level + 1), nonzero, &level_of(level).restriction},
        {0, std::nullopt, from, {level + 1, right_side}});
  }

  void interpolate(std::size_t level, Iterate iterate) {
    const Field e{level, correction};
    // A sweep overwrites the first colour without reading it.
    const Range rows{cycle_.post > 0 ? 1U : 0U, all(level).end};
    add(Kind::transfer, "interpolate", {rows, all(level + 1), &level_of(level).interpolation},
        {0, iterate == Iterate::zero ? std::nullopt : std::optional(e),
         Field{level + 1, correction}, e});
    renew_derivative(level, rows);
  }

  void solve_coarsest(std::size_t level) {
    const Eigenbasis& basis = hierarchy_->coarsest;
    const Field amplitudes{level, defect};
    add(Kind::transfer, "to modes", {all(level), all(level), &basis.analysis},
        {0, std::nullopt, Field{level, right_side}, amplitudes});
    add(Kind::relax, "solve modes", {.rows = all(level), .diagonal = basis.eigenvalues},
        {0, amplitudes, amplitudes, amplitudes});
    add(Kind::transfer, "from modes", {all(level), all(level), &basis.synthesis},
        {0, std::nullopt, amplitudes, {level, correction}});
  }

  void restrict_jacobian() {
    if (is_slice_)
      add(Kind::convert, "jacobian", {all(0)},
          {0, std::nullopt, {0, given_jacobian}, {0, jacobian}});
    for (std::size_t level = 0; level + 1 < hierarchy_->levels.size(); ++level) {
      add(Kind::transfer, "restrict jacobian",
          {all(level + 1), all(level), &level_of(level).restriction},
          {0, std::nullopt, jacobian_of(level), {level + 1, jacobian}});
      // The sweeps multiply a consistent mass by the neighbours' Jacobians, so all ghosts get
      // theirs.
      if (is_slice_ && level_of(level).spatial.has_consistent_mass())
        plan_->operations.back().halo =
            find_halo(stored(level), plan_->layout(level).ghost_indices);
    }
  }

  [[nodiscard]] Field jacobian_of(std::size_t level) const {
    return {level, level == 0 && !is_slice_ ? given_jacobian : jacobian};
  }

  /// The field that holds `base` plus the neighbours' derivatives times their mass couplings.
  std::optional<Field> plus_mass_term(std::optional<Field> base, std::size_t level,
                                      const Coefficients& like) {
    if (!keeps_derivative(level) || like.columns.size() == 0) return base;
    add(Kind::transfer, "mass",
        {like.rows, like.columns, like.matrix, Values::mass, {}, like.changed},
        {0, base, {level, derivative}, {level, mass_term}});
    return Field{level, mass_term};
  }

  void renew_derivative(std::size_t level, Range rows) {
    if (!keeps_derivative(level)) return;
    add(Kind::defect, "derivative", nothing_in_space(rows),
        {0, std::nullopt, {level, correction}, {level, derivative}});
  }

  Coefficients nothing_in_space(Range rows) {
    zeros_.resize(level_of(0).spatial.size());
    return {.rows = rows, .diagonal = zeros_};
  }

  /// Adds a stage. Its level, name and colours identify its operation.
  void add(Kind kind, const std::string& name, const Coefficients& coefficients, Stage stage) {
    const std::size_t level = stage.out.level;
    const auto [rows, columns] = std::pair{coefficients.rows, coefficients.columns};
    const auto [known, is_new] =
        known_.try_emplace({name, {level, rows.first, rows.end, columns.first, columns.end}},
                           plan_->operations.size());
    stage.operation = known->second;
    const bool has_time =
        kind == Kind::relax || kind == Kind::defect || (kind == Kind::combine && is_slice_);
    if (plan_->has_jacobian && has_time) stage.jacobian = jacobian_of(level);
    plan_->stages.push_back(stage);
    if (!is_new) return;

    Operation& operation = plan_->operations.emplace_back(Operation{kind, name, level, {}, rows});
    pack(coefficients, stored(level), stored(stage.in.level), *for_ranges_, operation);
    const StoredLevel in = stored(stage.in.level);
    operation.halo = coefficients.changed && !in.level.rows
                         ? halo_of_colours(in, neighbours_[level], *coefficients.changed)
                         : find_halo(in, operation.matrix.columns);
  }

  const Hierarchy* hierarchy_;
  const ForRanges* for_ranges_;
  Cycle cycle_;
  bool is_slice_;
  Plan* plan_;
  std::vector<Buffer<int>> points_;
  /// For the couplings of each sparse level.
  std::vector<Halo> neighbours_;
  std::vector<double> zeros_;
  std::map<std::pair<std::string, std::array<std::size_t, 5>>, std::size_t> known_;
};

}  // namespace

Plan::Plan(const Hierarchy& hierarchy, const Cycle& cycle, Unknown unknown, Residual residual,
           const ForRanges& for_ranges)
    : spectrum(hierarchy.spectrum),
      is_geometric(hierarchy.is_geometric),
      has_jacobian(hierarchy.has_jacobian),
      is_symmetric(hierarchy.levels.front().spatial.is_symmetric) {
  for (const Level& level : hierarchy.levels) {
    levels.push_back(lay_out(level, for_ranges));
    levels.back().least_diagonal = level.least_diagonal;
  }
  Planner(hierarchy, cycle, unknown, for_ranges, *this).add_iteration(residual);
}

void Plan::drop_matrices(const ForRanges& for_ranges) {
  for_ranges(operations.size(), layout().size < light_grain ? operations.size() : 1,
             [&](Range some) {
               for (std::size_t i = some.first; i < some.end; ++i) operations[i].matrix = {};
             });
}

std::vector<std::size_t> Plan::level_sizes() const {
  std::vector<std::size_t> sizes;
  for (const Storage& level : levels) sizes.push_back(level.size);
  return sizes;
}

std::string Field::name() const {
  constexpr std::array<const char*, roles> names{"correction", "right_side", "defect",   "jacobian",
                                                 "derivative", "mass_term",  "solution", "forcing",
                                                 "source",     "jacobian"};
  return names[static_cast<std::size_t>(role)] + ('[' + std::to_string(level) + ']');
}

std::span<const int> Operation::columns(Range some) const {
  if (matrix.columns.empty()) return {};
  const auto start = [&](std::size_t item) {
    return matrix.starts[(item - items.first) * groups_in_item] * matrix.height;
  };
  return std::span(matrix.columns).subspan(start(some.first), start(some.end) - start(some.first));
}

}  // namespace fracheat::detail
