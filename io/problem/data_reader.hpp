#pragma once

#include <string>
#include <utility>
#include <vector>

#include "io/problem/data_files.hpp"
#include "io/problem/problem_file.hpp"
#include "io/problem/reader.hpp"

namespace fracheat::cli {

/// Those of x, y and z that it has.
std::string coordinates_of(const Problem& problem);
Extent extent_of(const Problem& problem);

/// Reads the data of one problem: numbers, formulas and files.
class DataReader {
 public:
  DataReader(Reader& reader, const ProblemFile& file)
      : reader_(reader), problem_(file.problem), matrices_(file.matrices) {}

  /// Tells the file what has been read since the last call, which holds on these parts of the box.
  void hand_over(ProblemFile& file, const std::vector<Extent>& parts);

  Formula any_formula(const Entry& entry, std::string_view variables);

  SpaceFunction in_space(const Entry& entry, Sampling sampling = Sampling::nodes);

  std::function<double(double)> in_time(const Entry& entry);

  SpaceTimeFunction sum_of_products(const Entry& entry);

  /// `variables` are those that it may depend on besides the coordinates.
  StateFunction coefficient(const Entry& entry, std::string_view variables);

  /// A list with one for each axis. A single one stands for itself.
  std::vector<StateFunction> coefficients(const Entry& entry, std::string_view variables);

  /// A formula where a file may stand too.
  Formula formula(const Entry& entry, std::string_view variables);

 private:
  Reader& reader_;
  const Problem& problem_;
  const std::optional<Matrices>& matrices_;
  std::vector<std::pair<std::string, Formula>> formulas_;
  std::vector<double> breaks_;
};

}  // namespace fracheat::cli
