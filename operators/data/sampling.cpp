#include "operators/data/sampling.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>
#include <utility>

#include <fracheat/errors.hpp>

#include "operators/data/batched.hpp"
#include "support/text.hpp"

namespace fracheat::detail {
namespace {

constexpr std::size_t calls_per_task = 512;

std::optional<std::span<const double>> held_values(const SpaceFunction& function) {
  if (const auto* own = std::get_if<std::vector<double>>(&function.form())) return *own;
  if (const auto* lent = std::get_if<std::span<const double>>(&function.form())) return *lent;
  return std::nullopt;
}

Buffer<double> fetch_values(const SpaceFunction::OnDemand& list, const Sites& sites,
                            std::span<const std::size_t> chosen) {
  Buffer<std::size_t> in_part;
  if (list.size != sites.count)
    in_part = tabulate(chosen.size(), serially,
                       [&](std::size_t i) { return sites.within_part(chosen[i]); });
  Buffer<double> values(chosen.size(), 0.0);
  if (!chosen.empty()) list.fetch(list.size == sites.count ? chosen : in_part, values);
  return values;
}

/// The index of the first value that is not finite, if there is one.
std::optional<std::size_t> find_not_finite(std::span<const double> values) {
  const auto found = std::ranges::find_if_not(values, [](double x) { return std::isfinite(x); });
  return found == values.end() ? std::nullopt : std::optional(found - values.begin());
}

/// Sets a value for each of the chosen sites, with one call for all that are inside the domain.
void sample_batch(const Batched& function, const Sites& sites, std::span<const std::size_t> chosen,
                  std::span<double> values) {
  std::vector<std::size_t> inside;
  std::vector<Point> points;
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    values[i] = 0;
    if (sites.is_outside && sites.is_outside(chosen[i])) continue;
    inside.push_back(i);
    points.push_back(sites.position(chosen[i]));
  }
  std::vector<double> found(points.size());
  if (!points.empty()) function(points, found);
  for (std::size_t k = 0; k < inside.size(); ++k) values[inside[k]] = found[k];
}

}  // namespace

std::optional<std::size_t> list_size(const SpaceFunction& function) {
  if (const auto* list = function.if_on_demand()) return list->size;
  const auto held = held_values(function);
  return held ? std::optional(held->size()) : std::nullopt;
}

void check_form(const std::string& name, const SpaceFunction& function, const Sites& sites) {
  if (const auto size = list_size(function)) sites.check_list(name, *size);
  const auto* callable = std::get_if<SpaceFunction::Callable>(&function.form());
  if (callable != nullptr && !*callable) throw InvalidInput(name, "empty", "a callable");
}

void check_form(const std::string& name, const SpaceTimeFunction& function, const Sites& sites) {
  for (const auto& product : function.products()) check_form(name, product.space, sites);
  if (function.rest().target<EmptyCallable>() != nullptr)
    throw InvalidInput(name, "empty", "a callable");
}

Buffer<double> sample(const std::string& name, const SpaceFunction& function, const Sites& sites,
                      std::span<const std::size_t> chosen, const ForRanges& for_ranges) {
  check_form(name, function, sites);
  const std::size_t count = chosen.size();
  const auto counts = [&](std::size_t site) {
    return !sites.is_outside || !sites.is_outside(site);
  };
  if (const auto* constant = std::get_if<double>(&function.form())) {
    if (!std::isfinite(*constant)) throw InvalidInput(name, *constant, "finite");
    return tabulate(count, for_ranges,
                    [&](std::size_t i) { return counts(chosen[i]) ? *constant : 0; });
  }
  const auto* on_demand = function.if_on_demand();
  Buffer<double> values =
      on_demand != nullptr ? fetch_values(*on_demand, sites, chosen) : Buffer<double>(count);
  const auto given = held_values(function);
  const auto* callable = std::get_if<SpaceFunction::Callable>(&function.form());
  const auto value_of = [&](std::size_t i) {
    const std::size_t site = chosen[i];
    if (!counts(site)) return 0.0;
    if (on_demand != nullptr) return values[i];
    if (!given) return (*callable)(sites.position(site));
    return (*given)[given->size() == sites.count ? site : sites.within_part(site)];
  };
  std::atomic<bool> are_finite = true;
  const auto* batched = callable != nullptr ? callable->target<Batched>() : nullptr;
  for_ranges(count, given || batched ? light_grain : calls_per_task, [&](Range some) {
    const std::span own = std::span(values).subspan(some.first, some.size());
    if (batched != nullptr) {
      sample_batch(*batched, sites, chosen.subspan(some.first, some.size()), own);
    } else {
      for (auto i = some.first; i < some.end; ++i) values[i] = value_of(i);
    }
    if (find_not_finite(own)) are_finite = false;
  });
  if (const auto i = are_finite ? std::nullopt : find_not_finite(values)) {
    throw InvalidInput(name, to_text(values[*i]) + " at " + sites.describe(chosen[*i]), "finite");
  }
  return values;
}

Sampler::Sampler(std::string name, const SpaceTimeFunction& function, Sites sites,
                 Buffer<std::size_t> chosen, Buffer<double> factors, std::span<const double> times,
                 const ForRanges& for_ranges)
    : name_(std::move(name)),
      function_(&function),
      sites_(std::move(sites)),
      chosen_(std::move(chosen)),
      factors_(std::move(factors)),
      times_(times) {
  check_form(name_, function, sites_);
  if (!replace_idle_sites()) sites_.is_outside = [](std::size_t) { return true; };
  for (const auto& [time, space] : function.products()) {
    SampledProduct& product = products_.emplace_back();
    product.space = detail::sample(name_, space, sites_, chosen_, for_ranges);
    for_ranges(chosen_.size(), 4 * light_grain, [&](Range some) {
      for (auto i = some.first; i < some.end; ++i) product.space[i] *= factors_[i];
    });
    product.time.resize(times.size());
    for_ranges(times.size(), calls_per_task / 8, [&, &factor = time](Range range) {
      sample_factor(factor, times.subspan(range.first, range.size()),
                    std::span(product.time).subspan(range.first, range.size()));
    });
    if (const auto m = find_not_finite(product.time)) {
      throw InvalidInput(name_, to_text(product.time[*m]) + " at t = " + to_text(times[*m]),
                         "finite");
    }
  }
  if (function.rest() && !sites_.is_outside) {
    positions_ = tabulate(chosen_.size(), for_ranges,
                          [&](std::size_t i) { return sites_.position(chosen_[i]); });
  }
}

Sampler::Sampler(std::string name, const SpaceTimeFunction& function, Sites sites,
                 const Buffer<std::size_t>& chosen, std::span<const double> times,
                 const ForRanges& for_ranges)
    : Sampler(std::move(name), function, std::move(sites), chosen,
              Buffer<double>(chosen.size(), 1.0), times, for_ranges) {}

bool Sampler::replace_idle_sites() {
  if (const auto is_outside = std::exchange(sites_.is_outside, {})) {
    for (std::size_t i = 0; i < chosen_.size(); ++i) {
      if (factors_[i] != 0 && is_outside(chosen_[i])) factors_[i] = 0;
    }
  }
  const auto first = std::ranges::find_if(factors_, [](double factor) { return factor != 0; });
  if (first == factors_.end()) return false;
  for (std::size_t i = 0; i < chosen_.size(); ++i) {
    if (factors_[i] == 0) chosen_[i] = chosen_[first - factors_.begin()];
  }
  return true;
}

void Sampler::sample(Range times, Range sites, std::span<double> values) const {
  values = values.first(times.size() * sites.size());
  if (!positions_.empty()) {
    sample_rest(times, sites, values);
  } else {
    std::ranges::fill(values, 0);
  }
  for (std::size_t m = 0; m < times.size(); ++m) {
    const std::span row = values.subspan(m * sites.size(), sites.size());
    for (const SampledProduct& product : products_) {
      const double factor = product.time[times.first + m];
      for (std::size_t i = 0; i < row.size(); ++i)
        row[i] += factor * product.space[sites.first + i];
    }
  }
}

void Sampler::add_total(std::span<double> line) const {
  for (const auto& [time, space] : products_) {
    const double sum = std::accumulate(space.begin(), space.end(), 0.0);
    for (std::size_t m = 0; m < line.size(); ++m) line[m] += time[m] * sum;
  }
  std::vector<double> values(positions_.size());
  for (std::size_t m = 0; m < line.size() && !values.empty(); ++m) {
    sample_rest({m, m + 1}, {0, values.size()}, values);
    line[m] += std::accumulate(values.begin(), values.end(), 0.0);
  }
}

void Sampler::sample_rest(Range times, Range sites, std::span<double> values) const {
  function_->rest()(times_.subspan(times.first, times.size()),
                    std::span(positions_).subspan(sites.first, sites.size()), values);
  if (const auto k = find_not_finite(values)) {
    const std::string where = sites_.describe(chosen_[sites.first + *k % sites.size()]);
    const std::string when = to_text(times_[times.first + *k / sites.size()]);
    throw InvalidInput(name_, to_text(values[*k]) + " at " + where + ", t = " + when, "finite");
  }
  for (std::size_t m = 0; m < times.size(); ++m) {
    const std::span row = values.subspan(m * sites.size(), sites.size());
    for (std::size_t i = 0; i < row.size(); ++i) row[i] *= factors_[sites.first + i];
  }
}

}  // namespace fracheat::detail
