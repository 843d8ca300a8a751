#pragma once

#include <string>
#include <vector>

#include <fracheat/errors.hpp>

#include "io/problem/entry.hpp"

namespace fracheat::cli {

/// Throws BadFile, naming the nearest known key, unless every table and key of a document is known.
void check_keys(const Entry& root);

/// The dotted key that a bare one stands for, such as time.steps for steps. A heading and a dotted
/// key stand for themselves. A key of two tables goes to `preferred`, if that is one of them.
/// Throws BadFile, naming the nearest known key.
[[nodiscard]] std::string full_key(const std::string& name, const std::string& preferred);

/// Throws as check_keys does, for the members of one table.
void check_members(const Entry& table, const std::vector<std::string>& known);

/// Throws the library's `error` as BadFile, at the place of the key that it names.
[[noreturn]] void fail_at_key(const Entry& root, const InvalidInput& error);

}  // namespace fracheat::cli
