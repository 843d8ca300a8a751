#pragma once

#include "operators/ranks.hpp"

namespace fracheat::cli {

using detail::Ranks;

}  // namespace fracheat::cli
