#include "engine/accuracy/survey.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "operators/time/time_mesh.hpp"

namespace fracheat::detail {
namespace {

constexpr double unbounded = std::numeric_limits<double>::max();

/// In increasing order, without any that rounding cannot tell from another or from an end.
std::vector<double> distinct_within(Interval span, std::vector<double> times) {
  std::ranges::sort(times);
  std::vector<double> distinct;
  for (const double time : times) {
    const double room = std::max(4 * margin_at(time), 1e-100 * (span.high - span.low));
    const double before = distinct.empty() ? span.low : distinct.back();
    if (time > before + room && time < span.high - room) distinct.push_back(time);
  }
  return distinct;
}

/// The ends of the piece that a time lies in.
Interval piece_around(double time, Interval span, const std::vector<double>& breaks) {
  const auto next = std::ranges::lower_bound(breaks, time);
  return {next == breaks.begin() ? span.low : *(next - 1),
          next == breaks.end() ? span.high : *next};
}

}  // namespace

Survey::Survey(const Signals& signals, Interval span, std::vector<double> breaks, Effort effort)
    : signals_(&signals),
      span_(span),
      breaks_(distinct_within(span, std::move(breaks))),
      ranges_(signals.size(), {unbounded, -unbounded}),
      scales_(signals.size()) {
  if (signals.size() == 0) return;
  add_jumps(bisect(sample_pieces(effort.intervals), effort), effort.jump);
  in_order_.resize(times_.size());
  std::iota(in_order_.begin(), in_order_.end(), 0);
  std::ranges::sort(in_order_, {}, [&](std::size_t sample) { return times_[sample]; });
}

void Survey::take(std::span<const double> times) {
  const std::size_t first = times_.size();
  const std::vector<double> by_signal = signals_->sample(times);
  times_.insert(times_.end(), times.begin(), times.end());
  for (std::size_t m = 0; m < times.size(); ++m) {
    for (std::size_t s = 0; s < signals_->size(); ++s)
      values_.push_back(by_signal[s * times.size() + m]);
  }
  widen_ranges(first);
}

void Survey::widen_ranges(std::size_t first_sample) {
  for (std::size_t sample = first_sample; sample < times_.size(); ++sample) {
    // A singularity at the start of a piece would dwarf all else.
    const auto [from, to] = piece_around(times_[sample], span_, breaks_);
    if (times_[sample] - from < 1e-3 * (to - from)) continue;
    for (std::size_t s = 0; s < ranges_.size(); ++s)
      ranges_[s] = {std::min(ranges_[s].low, value(sample, s)),
                    std::max(ranges_[s].high, value(sample, s))};
  }
  for (std::size_t s = 0; s < ranges_.size(); ++s) {
    const auto [least, largest] = ranges_[s];
    if (least > largest) continue;
    double& scale = scales_[(*signals_)[s].function];
    scale = std::max({scale, largest - least, 1e-3 * std::abs(largest)});
  }
  for (std::size_t s = 0; s < scales_.size(); ++s)
    scales_[s] = std::max(scales_[(*signals_)[s].function], 1e-200);
}

double Survey::distance(std::size_t sample, std::size_t a, std::size_t b) const {
  double largest = 0;
  for (std::size_t s = 0; s < scales_.size(); ++s) {
    const double mean = (value(a, s) + value(b, s)) / 2;
    const double scale = std::max(scales_[s], 1e-3 * (std::abs(mean) + std::abs(value(sample, s))));
    largest = std::max(largest, std::abs(value(sample, s) - mean) / scale);
  }
  return largest;
}

std::vector<Survey::Gap> Survey::sample_pieces(std::size_t intervals) {
  std::vector<double> times;
  std::vector<Gap> gaps;
  for (std::size_t piece = 0; piece <= breaks_.size(); ++piece) {
    const double from = piece == 0 ? span_.low : breaks_[piece - 1];
    const double to = piece == breaks_.size() ? span_.high : breaks_[piece];
    const double length = to - from;
    const auto count = 1 + static_cast<std::size_t>(static_cast<double>(intervals) * length /
                                                    (span_.high - span_.low));
    const auto inset = [&](double time) {
      return std::min(std::max(margin_at(time), 1e-12 * length), length / 4);
    };
    times.push_back(from + inset(from));
    for (std::size_t k = 1; k <= count; ++k) {
      // Even samples could fall in step with a period of the data.
      const double jitter =
          0.6 * std::fmod(static_cast<double>(k * k) * 0.6180339887498949, 1.0) - 0.3;
      const double share = (static_cast<double>(k) + jitter) / static_cast<double>(count);
      gaps.push_back({times.size() - 1, times.size(), 0});
      times.push_back(k == count ? to - inset(to) : from + share * length);
    }
  }
  take(times);
  return gaps;
}

std::vector<Survey::Gap> Survey::bisect(std::vector<Gap> gaps, Effort effort) {
  const auto middle_of = [&](const Gap& gap) {
    const double from = times_[gap.from];
    const double to = times_[gap.to];
    return from < 0 && to > 0 ? 0 : std::midpoint(from, to);
  };
  const auto is_closed = [&](const Gap& gap) {
    const double middle = middle_of(gap);
    return middle - times_[gap.from] <= 1e-30 * (span_.high - span_.low) ||
           middle >= times_[gap.to];
  };
  std::vector<Gap> closed;
  while (!gaps.empty() && times_.size() < effort.most_samples) {
    const std::size_t first = times_.size();
    std::vector<double> middles(gaps.size());
    std::ranges::transform(gaps, middles.begin(), middle_of);
    take(middles);
    std::vector<Gap> halves;
    for (std::size_t k = 0; k < gaps.size(); ++k) {
      const auto [from, to, bend_above] = gaps[k];
      const double bend = distance(first + k, from, to);
      // With each halving, the bend of a smooth signal falls to a quarter.
      if (bend < 0.02 && (bend < effort.jump / 2 || bend < bend_above / 3)) continue;
      for (const Gap half : {Gap{from, first + k, bend}, Gap{first + k, to, bend}})
        (is_closed(half) ? closed : halves).push_back(half);
    }
    gaps = std::move(halves);
  }
  return closed;
}

void Survey::add_jumps(std::vector<Gap> gaps, double smallest) {
  const auto size_of = [&](const Gap& gap) { return distance(gap.to, gap.from, gap.from); };
  std::ranges::stable_sort(gaps, std::greater(), size_of);
  for (const Gap& gap : gaps) {
    if (size_of(gap) < smallest) break;
    const auto rise = [&](std::size_t s) {
      return std::abs(value(gap.to, s) - value(gap.from, s)) / scales_[s];
    };
    std::size_t most = 0;
    for (std::size_t s = 1; s < scales_.size(); ++s) most = rise(s) > rise(most) ? s : most;
    jumping_signals_.insert(most);
    // A steep rise looks like many small jumps. The largest stands for them.
    const double time = times_[gap.from] == 0 ? 0 : times_[gap.to];
    const auto [from, to] = piece_around(time, span_, breaks_);
    if (std::min(time - from, to - time) > 1e-10 * (span_.high - span_.low) + 100 * margin_at(time))
      breaks_.insert(std::ranges::lower_bound(breaks_, time), time);
  }
}

/// From each corner, a line goes on for as long as some slope passes all the samples since.
std::vector<double> Survey::outline(double tolerance) const {
  std::vector<double> corners;
  std::vector<Interval> slopes;
  std::size_t corner = 0;
  const auto admits = [&](std::size_t sample) {
    const double run = (times_[sample] - times_[corner]) / (span_.high - span_.low);
    for (std::size_t s = 0; s < slopes.size() && run > 1e-150; ++s) {
      const double rise = value(sample, s) - value(corner, s);
      if (rise / run < slopes[s].low || rise / run > slopes[s].high) return false;
      const double slack = tolerance * std::max(scales_[s], 0.25 * std::abs(rise));
      slopes[s] = {std::max(slopes[s].low, (rise - slack) / run),
                   std::min(slopes[s].high, (rise + slack) / run)};
    }
    return true;
  };
  const auto turn_at = [&](std::size_t sample) {
    corner = sample;
    slopes.assign(scales_.size(), {-unbounded, unbounded});
  };
  double piece_end = -unbounded;
  for (std::size_t k = 0; k < in_order_.size(); ++k) {
    const std::size_t sample = in_order_[k];
    if (times_[sample] >= piece_end) {
      piece_end = piece_around(times_[sample] + margin_at(times_[sample]), span_, breaks_).high;
      turn_at(sample);
    } else if (!admits(sample)) {
      corners.push_back(times_[in_order_[k - 1]]);
      turn_at(in_order_[k - 1]);
      admits(sample);
    }
  }
  return corners;
}

std::vector<double> Survey::variations(std::span<const double> times) const {
  std::vector<double> result(times.size());
  std::size_t step = 1;
  for (std::size_t k = 1; k < in_order_.size(); ++k) {
    const double from = times_[in_order_[k - 1]];
    const double to = times_[in_order_[k]];
    const double move = distance(in_order_[k], in_order_[k - 1], in_order_[k - 1]);
    for (; step < times.size() && from < to; ++step) {
      const double shared = std::min(to, times[step]) - std::max(from, times[step - 1]);
      result[step] += move * std::max(shared, 0.0) / (to - from);
      if (times[step] >= to) break;
    }
  }
  return result;
}

double Survey::height(std::span<const double> times) const {
  double largest = 0;
  auto sample = in_order_.begin();
  for (const double time : times) {
    while (sample != in_order_.end() && times_[*sample] < time && sample + 1 != in_order_.end())
      ++sample;
    for (std::size_t s = 0; s < scales_.size(); ++s)
      largest = std::max(largest, std::abs(value(*sample, s)) / scales_[s]);
  }
  return largest;
}

std::optional<double> Survey::find_singularity(double share) const {
  std::vector<double> integrals(scales_.size());
  for (std::size_t k = 1; k < in_order_.size(); ++k) {
    const std::size_t a = in_order_[k - 1];
    const std::size_t b = in_order_[k];
    for (std::size_t s = 0; s < integrals.size(); ++s)
      integrals[s] +=
          std::min(std::abs(value(a, s)), std::abs(value(b, s))) * (times_[b] - times_[a]);
  }
  // Pairs of times, near to each side of a break and twice as far.
  std::vector<double> origins;
  std::vector<double> times;
  const auto approach = [&](double origin, double side) {
    const double distance = side * std::max(margin_at(origin), 1e-90 * (span_.high - span_.low));
    origins.push_back(origin);
    times.insert(times.end(), {origin + distance, origin + 2 * distance});
  };
  approach(span_.low, 1);
  for (const double origin : breaks_) {
    approach(origin, -1);
    approach(origin, 1);
  }
  const std::vector<double> values = signals_->sample(times);
  for (std::size_t k = 0; k < origins.size(); ++k) {
    for (std::size_t s = 0; s < integrals.size(); ++s) {
      const double near = std::abs(values[s * times.size() + 2 * k]);
      const double far = std::abs(values[s * times.size() + 2 * k + 1]);
      const double hidden = 10 * near * std::abs(times[2 * k] - origins[k]);
      if (near > 1.1 * far && hidden > share * integrals[s]) return origins[k];
    }
  }
  return std::nullopt;
}

std::vector<std::size_t> Survey::liveliest(std::size_t count) const {
  const auto function_of = [&](std::size_t s) { return (*signals_)[s].function; };
  std::vector<std::size_t> all(signals_->size());
  std::iota(all.begin(), all.end(), 0);
  std::ranges::stable_sort(all, {}, [&](std::size_t s) {
    return std::pair(function_of(s), ranges_[s].low - ranges_[s].high);
  });
  std::vector<std::size_t> chosen;
  for (std::size_t k = 0; k < all.size(); ++k) {
    const bool moves = ranges_[all[k]].high > ranges_[all[k]].low;
    if (moves && k < function_of(all[k]) + count) chosen.push_back(all[k]);
  }
  return chosen;
}

}  // namespace fracheat::detail
