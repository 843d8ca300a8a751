#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "multigrid/cycle/stages.hpp"
#include "tests/multigrid/plain_cycle.hpp"

namespace fracheat::test {

using Role = detail::Field::Role;

/// A storage format and an operator to try its kernels on.
struct Format {
  enum class Storage { rows, sparse_slice, waveforms };
  enum class Space { line, square, cube, lumped_elements, consistent_elements };

  Storage storage;
  Space space;
  bool is_single;
  bool has_jacobian = false;
  Cycle cycle{};
  bool has_tree = false;
  bool updates_residual = false;

  [[nodiscard]] std::string name() const;
};

/// Between them, these reach every kernel of the cycle.
std::vector<Format> formats();

/// Runs single stages of a plan on chosen fields. Values come and go in the units of PlainCycle,
/// whatever the format scales them by.
class StageBench {
 public:
  StageBench(const Format& format, detail::InstructionSet set);
  StageBench(const StageBench&) = delete;
  StageBench& operator=(const StageBench&) = delete;
  ~StageBench();

  [[nodiscard]] const detail::Plan& plan() const;
  [[nodiscard]] const PlainCycle& plain() const;
  [[nodiscard]] int colour(std::size_t level, std::size_t point) const;
  /// The first stage of this name that writes to a level.
  [[nodiscard]] std::size_t find(const std::string& name, std::size_t level) const;

  /// Sets a field to rough values, and returns them.
  Waves randomise(detail::Field field);
  void set(detail::Field field, const Waves& values);
  [[nodiscard]] Waves get(detail::Field field) const;
  /// In small tiles, and leaf by leaf.
  void run(detail::Range stages);
  [[nodiscard]] detail::Norms norms() const;

  /// To the format's precision, at the points whose colours are in the range.
  void expect(detail::Field field, const Waves& expected, detail::Range colours = {0, 1000}) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// A test of one kind of kernel, in every format.
class EveryFormat : public testing::TestWithParam<Format> {
 protected:
  static void on_every_instruction_set(const std::function<void(StageBench&)>& check);
};

inline void PrintTo(const Format& format, std::ostream* out) {  // NOLINT(*-identifier-naming)
  *out << format.name();
}

}  // namespace fracheat::test
