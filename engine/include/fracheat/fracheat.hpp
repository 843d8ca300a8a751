#pragma once

#include <fracheat/errors.hpp>
#include <fracheat/solver.hpp>
#include <fracheat/version.hpp>
