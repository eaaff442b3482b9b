// The whole public API, but for the opt-in <poissonity/statistic.hpp> and <poissonity/in_memory.hpp>.
#pragma once

#include "poissonity/errors.hpp"
#include "poissonity/load.hpp"
#include "poissonity/options.hpp"
#include "poissonity/read.hpp"
#include "poissonity/report.hpp"
