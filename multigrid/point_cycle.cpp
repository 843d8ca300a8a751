#include "multigrid/point_cycle.hpp"

#include "multigrid/correction.hpp"
#include "operators/launch.hpp"

namespace fracheat::detail {
namespace {

using Kind = Operation::Kind;

struct PointStage {
  static constexpr auto label = "fracheat::PointCycle::stage";
  Kind kind;
  Gather<double, 1> space;
  View<const double*> base;
  View<const double*> in;
  View<double*> out;
  double shift;
  View<const double*> slope;
  double dead_rate;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    constexpr int rows = 8;
    const bool is_defect = kind == Kind::defect || kind == Kind::residual;
    for (auto place = groups.first * group_size; place < groups.end * group_size; place += rows) {
      double sums[rows];
      const auto shift_at = [&](int p) {
        return slope.size() > 0 ? shift + slope(place + p) : shift;
      };
      if (is_defect) {
        space.defect<1, rows>(place, base.data(), in.data(), sums);
        for (int p = 0; p < rows; ++p) {
          sums[p] = drop_below(sums[p] - shift_at(p) * in(place + p), dead_rate * in(place + p));
        }
      } else {
        space.combine<1, rows>(place, base.data(), in.data(), sums);
      }
      if (kind == Kind::relax) {
        for (int p = 0; p < rows; ++p) sums[p] /= shift_at(p) + space.diagonal(place)[p];
      }
      for (int p = 0; p < rows; ++p) out(place + p) = sums[p];
    }
  }
};

struct CorrectPoints {
  static constexpr auto label = "fracheat::PointCycle::correct";
  View<const double*> e;
  View<double*> u;
  View<Sizes*> sizes;

  template <int Bytes>
  FRACHEAT_INLINE void run(Range groups) const {
    sizes(groups.first) = add_correction<Bytes>(
        e.data(), 1, u.data(), {groups.first * group_size, groups.end * group_size});
  }
};

}  // namespace

PointCycle::PointCycle(const Hierarchy& hierarchy, bool has_slopes, Device& device)
    : plan_(hierarchy, Cycle{}, has_slopes),
      level_sizes_(hierarchy.sizes()),
      slowest_rate_(hierarchy.slowest_rate),
      fastest_rate_(hierarchy.fastest_rate),
      fields_(plan_.layouts.size() * Field::roles),
      sizes_(device.zeros<Sizes>(plan_.layouts[0].groups())) {
  for (const Operation& operation : plan_.operations)
    operations_.emplace_back(operation, 1, device);
  for (const Stage& stage : plan_.stages) {
    std::span<double>& field = fields_[stage.out.number()];
    if (field.empty() && stage.out.role != Field::Role::solution) {
      field = device.zeros<double>(plan_.layouts[stage.out.level].size);
    }
  }
}

std::vector<Piece> PointCycle::split(std::size_t tile_size) const {
  // A point costs several times what it does in a row.
  return detail::split(plan_, plan_.iteration(), tile_size / 4);
}

void PointCycle::begin(const SliceEquation& equation) {
  shift_ = equation.shift;
  dead_rate_ = equation.dead_band * (equation.shift + fastest_rate_);
  fields_[Field{0, Field::Role::solution}.number()] = equation.u;
  fields_[Field{0, Field::Role::forcing}.number()] = equation.right;
  fields_[Field{0, Field::Role::slope}.number()] = equation.slope;
}

void PointCycle::run(const Piece& piece, Queue queue) const {
  run(piece.stage, piece.items, queue);
}

void PointCycle::run(std::size_t stage, Range groups, Queue queue) const {
  const auto& [operation, base, in, out, slope] = plan_.stages[stage];
  const auto field = [&](std::optional<Field> which) {
    return which ? view(fields_[which->number()]) : View<double*>();
  };
  const Kind kind = plan_.operations[operation].kind;
  if (kind == Kind::correct) {
    return launch(queue, groups, CorrectPoints{field(in), field(out), view(sizes_)});
  }
  launch(queue, groups,
         PointStage{kind, Gather<double, 1>(operations_[operation]), field(base), field(in),
                    field(out), shift_, field(slope), dead_rate_});
}

std::span<const double> PointCycle::find_correction(Queue queue) const {
  for (std::size_t stage = 1; stage + 1 < plan_.iteration().size(); ++stage) {
    run(stage, plan_.operation(stage).groups, queue);
  }
  return fields_[Field{0, Field::Role::correction}.number()];
}

}  // namespace fracheat::detail
