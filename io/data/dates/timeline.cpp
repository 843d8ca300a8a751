#include "io/data/dates/timeline.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "io/data/dates/time_format.hpp"

namespace fracheat::cli {
namespace {

constexpr std::array date_orders{day_first, month_first, year_first};

std::int64_t whole_seconds(const Stamp& stamp, DateOrder order) {
  const std::int64_t days =
      stamp.has_date ? std::chrono::sys_days(*stamp.dates[order]).time_since_epoch().count() : 0;
  return days * seconds_per_day + stamp.seconds - stamp.offset.value_or(0);
}

std::string in_iso(std::chrono::year_month_day date) {
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

bool runs_backward(const std::vector<double>& times) {
  return times.back() < times.front() && std::ranges::is_sorted(times, std::greater());
}

}  // namespace

std::string Timeline::objection(const Stamp& stamp) const {
  const auto reads = [&](DateOrder order) { return stamp.dates[order].has_value(); };
  if (stamp.has_date && std::ranges::none_of(date_orders, reads)) {
    return "is not a day of the calendar";
  }
  if (stamps_.empty()) return "";
  const Stamp& first = stamps_.front();
  if (stamp.has_date != first.has_date) {
    return fmt::format("has {} date, unlike line {}", stamp.has_date ? "a" : "no", lines_[0]);
  }
  if (stamp.offset.has_value() != first.offset.has_value()) {
    return fmt::format("has {} offset from UTC, unlike line {}", stamp.offset ? "an" : "no",
                       lines_[0]);
  }
  std::size_t contrary = 0;
  for (const DateOrder order : date_orders) {
    if (!stamp.has_date || (reads(order) && ruled_out_[order] == 0)) return "";
    if (reads(order)) contrary = std::max(contrary, ruled_out_[order]);
  }
  return fmt::format("has its day, month and year in another order than line {}", contrary);
}

void Timeline::add(const Stamp& stamp, std::size_t line) {
  for (const DateOrder order : date_orders) {
    if (stamp.has_date && !stamp.dates[order] && ruled_out_[order] == 0) ruled_out_[order] = line;
  }
  stamps_.push_back(stamp);
  lines_.push_back(line);
}

void Timeline::pass_midnights(Notes& notes) {
  if (std::ranges::max(stamps_, {}, &Stamp::seconds).seconds > seconds_per_day) return;
  std::int64_t passed = 0;
  for (std::size_t i = 1; i < stamps_.size(); ++i) {
    if (stamps_[i].seconds + passed < stamps_[i - 1].seconds - seconds_per_day / 2) {
      if (passed == 0) {
        notes.push_back(
            note_on(file_, lines_[i], "the clock falls back, so a new day starts here"));
      }
      passed += seconds_per_day;
    }
    stamps_[i].seconds += passed;
  }
}

// What the origin leaves out is taken from the first row.
std::optional<Stamp> Timeline::read_origin() const {
  if (keys_.origin.empty()) return std::nullopt;
  const auto refuse = [&](std::string_view cause) {
    throw BadFile(file_, lines_[0],
                  fmt::format("time_origin is {}, but {}", excerpt(keys_.origin), cause));
  };
  const Stamp& first = stamps_.front();
  // ISO 8601 comes before the format, which might read it in another order.
  const bool is_iso = keys_.origin.find('-') == 4;
  std::optional<Stamp> origin = is_iso ? parse_stamp(keys_.origin) : std::nullopt;
  if (!origin) origin = parse_stamp(keys_.origin, keys_.format);
  if (!origin) {
    origin = parse_stamp(keys_.origin);
    if (origin && origin->dates[day_first] != origin->dates[month_first] && !keys_.format.empty()) {
      origin.reset();
    }
  }
  if (!origin) refuse("must be written as the rows are, or as 2024-05-31 12:00:00");
  if (origin->has_date && !first.has_date) refuse("the rows have no dates");
  if (origin->offset && !first.offset) refuse("the rows have no offset from UTC; leave it out");
  if (!origin->has_date) origin->dates = first.dates;
  if (!origin->offset) origin->offset = first.offset;
  origin->has_date = first.has_date;
  return origin;
}

std::vector<double> Timeline::times_from(const Stamp& origin, DateOrder order) const {
  std::vector<double> times;
  times.reserve(stamps_.size());
  const std::int64_t zero = whole_seconds(origin, order);
  for (const Stamp& stamp : stamps_) {
    const auto whole = static_cast<double>(whole_seconds(stamp, order) - zero);
    times.push_back((whole + (stamp.fraction - origin.fraction)) / keys_.unit.value_or(1));
  }
  return times;
}

void Timeline::drop_unlikely(std::vector<Reading>& readings) const {
  const auto drop = [&](const std::function<bool(const Reading&)>& is_unlikely) {
    if (!std::ranges::all_of(readings, is_unlikely)) std::erase_if(readings, is_unlikely);
  };
  const auto varies = [&](const auto& part) {
    return std::ranges::any_of(stamps_,
                               [&](const Stamp& s) { return part(s) != part(stamps_[0]); });
  };
  // Where dates are written with points, the month does not come first.
  drop([&](const Reading& r) { return r.order == month_first && stamps_[0].is_dotted; });
  drop(
      [](const Reading& r) { return !std::ranges::is_sorted(r.times) && !runs_backward(r.times); });

  // With two digits for each, day and year can change places. Read the wrong way round, the day
  // stays the same while the years pass.
  const bool clock_varies = varies([](const Stamp& s) { return s.seconds; });
  drop([&](const Reading& r) {
    if (varies([&](const Stamp& s) { return s.dates[r.order]->day(); })) return false;
    return r.order == year_first ||
           (clock_varies && ruled_out_[year_first] == 0 &&
            varies([&](const Stamp& s) { return s.dates[r.order]->year(); }));
  });
}

void Timeline::refuse_doubt(const Reading& one, const Reading& other) const {
  constexpr std::array formats{"%d/%m/%Y", "%m/%d/%Y", "%y/%m/%d"};
  const auto doubtful = std::ranges::find_if(
      stamps_, [&](const Stamp& s) { return s.dates[one.order] != s.dates[other.order]; });
  if (doubtful == stamps_.end()) {
    throw BadFile(file_, fmt::format("time_origin is {}, which leaves day and month in doubt; "
                                     "write it as 2024-05-31 12:00:00",
                                     excerpt(keys_.origin)));
  }
  throw BadFile(
      file_, lines_[doubtful - stamps_.begin()],
      fmt::format("the date may be {} or {}, and no row settles it; give time_format, "
                  "such as \"{}\" or \"{}\", with %y for a year of two digits",
                  in_iso(*doubtful->dates[one.order]), in_iso(*doubtful->dates[other.order]),
                  formats[one.order], formats[other.order]));
}

std::vector<double> Timeline::times(Notes& notes) {
  const bool has_dates = stamps_[0].has_date;
  if (!has_dates) pass_midnights(notes);
  if (std::ranges::all_of(stamps_, &Stamp::is_pair)) {
    notes.push_back(note_on(file_, lines_[0],
                            "the times are read as hours and minutes; time_format = \"%H:%M\" "
                            "confirms that, and \"%M:%S\" reads minutes and seconds"));
  }
  const std::optional<Stamp> origin = read_origin();
  std::vector<Reading> readings;
  for (const DateOrder order : date_orders) {
    if (ruled_out_[order] != 0 || (has_dates && origin && !origin->dates[order])) continue;
    std::vector<double> times = times_from(origin.value_or(stamps_.front()), order);
    if (!origin && runs_backward(times)) times = times_from(stamps_.back(), order);
    readings.push_back({order, std::move(times)});
  }
  if (readings.empty()) {
    throw BadFile(file_, fmt::format("time_origin is {}, which is no date in the order of the rows",
                                     excerpt(keys_.origin)));
  }
  if (has_dates) drop_unlikely(readings);
  for (const Reading& other : readings) {
    if (other.times != readings[0].times) refuse_doubt(readings[0], other);
  }
  return std::move(readings[0].times);
}

}  // namespace fracheat::cli
