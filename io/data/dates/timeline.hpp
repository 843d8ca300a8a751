#pragma once

#include <array>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/data/dates/stamp.hpp"
#include "io/data/errors.hpp"

namespace fracheat::cli {

/// time_unit, time_origin and time_format. Each is empty unless it is given.
struct TimeKeys {
  /// In seconds.
  std::optional<double> unit{};
  std::string origin{};
  std::string format{};
};

/// Turns the stamps of a file's rows into times. Only all of them together can tell which part of a
/// date is the day.
class Timeline {
 public:
  Timeline(const std::filesystem::path& file, const TimeKeys& keys) : file_(file), keys_(keys) {}

  /// Why `stamp` does not agree with those so far, as the end of a sentence; empty if it does.
  [[nodiscard]] std::string objection(const Stamp& stamp) const;
  /// Adds a stamp to which there is no objection.
  void add(const Stamp& stamp, std::size_t line);
  [[nodiscard]] std::size_t size() const noexcept { return stamps_.size(); }

  /// The time of each of the one or more stamps. Throws BadFile if the dates can be read in two
  /// ways that give other times, or if the origin does not suit them.
  [[nodiscard]] std::vector<double> times(Notes& notes);

 private:
  struct Reading {
    DateOrder order;
    std::vector<double> times;
  };

  void pass_midnights(Notes& notes);
  [[nodiscard]] std::optional<Stamp> read_origin() const;
  [[nodiscard]] std::vector<double> times_from(const Stamp& origin, DateOrder order) const;
  void drop_unlikely(std::vector<Reading>& readings) const;
  [[noreturn]] void refuse_doubt(const Reading& one, const Reading& other) const;

  const std::filesystem::path& file_;
  const TimeKeys& keys_;
  std::vector<Stamp> stamps_;
  std::vector<std::size_t> lines_;
  /// For each DateOrder, the first line that it cannot read, or 0.
  std::array<std::size_t, 3> ruled_out_{};
};

}  // namespace fracheat::cli
