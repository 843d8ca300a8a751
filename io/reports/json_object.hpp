#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

// What every report in JSON is made with.

namespace fracheat::cli {

using Json = nlohmann::ordered_json;

inline Json or_null(std::optional<double> value) { return value ? Json(*value) : Json(); }

/// The text of the object, with the notes as its last member.
inline std::string with_notes(Json object, std::span<const std::string> notes) {
  object["notes"] = std::vector(notes.begin(), notes.end());
  return object.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace fracheat::cli
