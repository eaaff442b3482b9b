// Numbers and lists of them, as flags and study files write them.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace poissonity {

/// Each refuses what it cannot read, naming the setting. Ranges are for the caller to check.
double number_from(std::string_view setting, std::string_view written);
/// Takes 1e6 and 1_000_000 too.
std::int64_t whole_from(std::string_view setting, std::string_view written);
std::uint64_t seed_from(std::string_view written);
/// Items are separated by commas, and FROM:TO:STEP stands for a range.
std::vector<double> numbers_from(std::string_view setting, std::string_view written);
std::vector<std::int64_t> wholes_from(std::string_view setting, std::string_view written);

}  // namespace poissonity
