// The whole public API, but for the opt-in <poissonity/statistic.hpp>.
#pragma once

#include "poissonity/errors.hpp"
#include "poissonity/read.hpp"
#include "poissonity/report.hpp"
