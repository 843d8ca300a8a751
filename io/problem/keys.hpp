#pragma once

#include <string>
#include <vector>

#include <fracheat/errors.hpp>

#include "io/problem/entry.hpp"

namespace fracheat::cli {

/// Throws BadFile, naming the nearest known key, unless every table and key of a document is known.
void check_keys(const Entry& root);

/// The same for the members of one table.
void check_members(const Entry& table, const std::vector<std::string>& known);

/// Throws the library's `error` as BadFile, at the place of the key that it names.
[[noreturn]] void fail_at_key(const Entry& root, const InvalidInput& error);

}  // namespace fracheat::cli
