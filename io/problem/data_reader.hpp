#pragma once

#include <string>
#include <utility>
#include <vector>

#include "io/problem/problem_file.hpp"
#include "io/problem/reader.hpp"

namespace fracheat::cli {

/// The names of the problem's axes, such as "xy".
std::string coordinates_of(const Problem& problem);
Extent extent_of(const Problem& problem);

/// Whether it names a file or holds arrays, as against a number, a formula or a function.
bool is_tabulated(const Entry& entry);

/// Reads the data of one problem: numbers, formulas, files, and a program's arrays and functions.
class DataReader {
 public:
  DataReader(Reader& reader, const ProblemFile& file)
      : reader_(reader), problem_(file.problem), matrices_(file.matrices) {}

  /// Adds the formulas and breaks that were read since the last call to `file`. `parts` are the
  /// regions in which those formulas apply.
  void hand_over(ProblemFile& file, const std::vector<Extent>& parts);

  SpaceFunction in_space(const Entry& entry, Sampling sampling = Sampling::nodes);

  /// The same, but a program's function is sampled now: at the nodes, or else as its mean over each
  /// cell. That is for data which the library would probe one point at a time.
  SpaceFunction as_table(const Entry& entry, Sampling sampling);

  std::function<double(double)> in_time(const Entry& entry);

  /// A source or an inflow, as its terms without u and those with it.
  struct Terms {
    SpaceTimeFunction without_u{};
    NonlinearSource with_u{};
  };
  /// From a number, a formula or a function. `variables` are those that it may depend on besides
  /// the coordinates, and `single` is as in Offer.
  Terms terms(const Entry& entry, std::string_view variables, char single = 0);

  SpaceTimeFunction sum_of_products(const Entry& entry);

  /// `variables` are those that it may depend on besides the coordinates.
  StateFunction coefficient(const Entry& entry, std::string_view variables);

  /// One coefficient for each axis from a list, or else a single one.
  std::vector<StateFunction> coefficients(const Entry& entry, std::string_view variables);

  /// Throws BadFile for what looks like a file that was named in the wrong way.
  static void refuse_bare_file(const Entry& entry);

 private:
  /// A formula where a file may stand too.
  Formula formula(const Entry& entry, std::string_view variables);
  Formula any_formula(const Entry& entry, std::string_view variables);
  Formula recorded(const Entry& entry, const BoundFunction& function);
  [[nodiscard]] SpaceFunction steady(const BoundFunction& function) const;

  Reader& reader_;
  const Problem& problem_;
  const std::optional<Matrices>& matrices_;
  std::vector<std::pair<std::string, Formula>> formulas_;
  std::vector<double> breaks_;
};

}  // namespace fracheat::cli
