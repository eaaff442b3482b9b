// Holds a back end's reductions against a literal count of its own values.
#pragma once

#include <string>

#include "host/backends/tally.hpp"

namespace poissonity {

/// A sieve that uses every reduction: windows on either side, and rules on one column and on several. Its bounds are
/// among the values, so that ties meet them. With a key column, only some keys get rules.
Sieve exacting_sieve(const ValueBlock& values, std::optional<int> key_column);

struct RecountOutcome {
  std::string what;  ///< such as "rejections"
  std::int64_t compared = 0;
  std::int64_t mismatches = 0;
};

/// Compares each part of `tally` with what `sieve` must make of `values`.
std::vector<RecountOutcome> recount(const Sieve& sieve, const ValueBlock& values, Tally& tally);

}  // namespace poissonity
