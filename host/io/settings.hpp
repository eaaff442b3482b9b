// A block's settings by name. A study file's keys and the flags that override them are the same words.
#pragma once

#include "poissonity/power.hpp"

namespace poissonity {

/// n, tests, method, alpha, samples, replicates, lambda and seed.
const std::vector<std::string>& setting_names();
void apply_setting(Block& block, std::string_view name, std::string_view value);

}  // namespace poissonity
