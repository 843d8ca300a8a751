#pragma once

#include <cstddef>
#include <filesystem>
#include <string_view>
#include <vector>

#include "io/data/share.hpp"

namespace fracheat::cli {

/// A matrix as compressed sparse rows, counted from 0. Within a row the columns increase.
struct CsrArrays {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<int> row_starts;  ///< Offsets into the two arrays below.
  std::vector<int> column_indices;
  std::vector<double> values;
  /// The arrays may hold only some of the rows, from this one.
  std::size_t first_row = 0;
};

/// The matrix of a Matrix Market file, with both triangles of a symmetric one, and with repeated
/// entries summed. A vector has one column. Throws BadFile.
///
/// Only the rows of the share are kept, and an ordinary file passes through memory in pieces.
[[nodiscard]] CsrArrays read_matrix_market(const std::filesystem::path& file, Share share = {});

/// The whole matrix from the decoded text of `file`.
[[nodiscard]] CsrArrays parse_matrix_market(std::string_view text,
                                            const std::filesystem::path& file);

/// Every entry, row by row.
[[nodiscard]] std::vector<double> to_dense(const CsrArrays& matrix);

/// Whether `text` starts with the format's banner.
[[nodiscard]] bool is_matrix_market(std::string_view text);

}  // namespace fracheat::cli
