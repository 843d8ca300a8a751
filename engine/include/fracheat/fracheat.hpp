#pragma once

#include <fracheat/errors.hpp>
#include <fracheat/history.hpp>
#include <fracheat/mittag_leffler.hpp>
#include <fracheat/solver.hpp>
#include <fracheat/version.hpp>
