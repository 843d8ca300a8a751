#include "operators/terms/edge_function.hpp"

#include <utility>

#include "support/text.hpp"

namespace fracheat::detail {

void EdgeFunction::Fault::record(std::size_t site, const InvalidInput& error) {
  const std::scoped_lock lock(mutex_);
  if (error_ && site_ <= site) return;
  site_ = site;
  error_ = error;
}

void EdgeFunction::Fault::rethrow() const {
  if (error_) throw InvalidInput(*error_);
}

EdgeFunction::EdgeFunction(std::string name, StateFunction function, Material::Sign sign,
                           const Grid& grid, const Stencil& stencil, std::size_t axis,
                           const ForRanges& for_ranges)
    : name_(std::move(name)),
      function_(std::move(function)),
      sign_(sign),
      dimension_(grid.dimension()) {
  if (const SpaceFunction* steady = if_steady(function_)) {
    table_ = Material{name_, steady, sign}.sample_on(grid, stencil, axis, for_ranges);
    return;
  }
  table_ = {stencil.window(axis), serially, [&](const Index& edge) {
              Index node = stencil.lattice.node(edge);
              node[axis] = edge[axis];
              double area = 0;
              stencil.lattice.for_each_corner(node, [&](const Corner& corner) {
                if (corner.sides[axis] == low) return;
                area += corner.across(axis);
                if (stencil.is_active(corner.cell))
                  sites_.push_back({position_in(grid, corner, axis, 0.5), corner.across(axis)});
              });
              for (Site& site : std::span(sites_).subspan(starts_.back())) site.weight /= area;
              starts_.push_back(sites_.size());
              return static_cast<double>(starts_.size() - 2);
            }};
}

MeanOverRange EdgeFunction::operator()(const Index& edge, Instant now, double from, double to,
                                       double accuracy, Fault* fault) const {
  const double entry = table_[edge];
  if (if_steady(function_) != nullptr) return {entry, entry, entry};
  const auto number = static_cast<std::size_t>(entry);
  const auto* in_state = std::get_if<StateFunction::InState>(&function_.form());

  MeanOverRange sum;
  for (std::size_t site = starts_[number]; site < starts_[number + 1]; ++site) {
    const Point position = sites_[site].position;
    const auto at = [&](double u) {
      if (in_state == nullptr) {
        const double value = std::get<StateFunction::InTime>(function_.form())(position, now.time);
        if (!is_valid(value)) throw refusal(value, site, now.time, std::nullopt);
        return value;
      }
      const double value = (*in_state)(position, now.time, u);
      constexpr double largest = 1e150;
      if (is_valid(value)) return std::min(value, largest);
      const auto holds_at = [&](double share) {
        return is_valid((*in_state)(position, now.time, u + share * now.magnitude));
      };
      if (fault != nullptr && (std::isinf(value) || !(holds_at(0.01) || holds_at(-0.01))))
        fault->record(site, refusal(value, site, now.time, u));
      return value > 0 ? largest : 0;
    };
    const MeanOverRange own =
        kirchhoff_mean(at, from, in_state != nullptr ? to : from, now.magnitude, accuracy);
    const double weight = sites_[site].weight;
    sum = {sum.mean + weight * own.mean, sum.at_from + weight * own.at_from,
           sum.at_to + weight * own.at_to};
  }
  return sum;
}

InvalidInput EdgeFunction::refusal(double value, std::size_t site, double time,
                                   std::optional<double> u) const {
  const Sites place{1, dimension_, [&](std::size_t) { return sites_[site].position; }};
  return {name_,
          to_text(value) + " at " + place.describe(0) + ", t = " + to_text(time) +
              (u ? ", u = " + to_text(*u) : ""),
          std::isfinite(value) ? "positive or 0" : "finite"};
}

EdgeCoefficients::EdgeCoefficients(const Problem& problem, const Stencil& stencil, std::size_t axis,
                                   const ForRanges& for_ranges)
    : diffusivity("equation.diffusivity",
                  diffusivity_of(problem, axis - stencil.lattice.first_axis),
                  Material::Sign::not_negative, problem.grid, stencil, axis, for_ranges),
      velocity("equation.velocity",
               problem.velocity.empty() ? 0.0 : problem.velocity[axis - stencil.lattice.first_axis],
               Material::Sign::any, problem.grid, stencil, axis, for_ranges) {}

}  // namespace fracheat::detail
