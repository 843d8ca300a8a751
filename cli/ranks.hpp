#pragma once

#include "support/ranks.hpp"

namespace fracheat::cli {

using detail::Ranks;

}  // namespace fracheat::cli
