// Holds a back end's reductions against a literal count of its own values.
#pragma once

#include <string>

#include "host/experiment/reductions.hpp"

namespace poissonity {

/// Reductions for a battery whose first column is the total: windows on either side, and rules on one column and on
/// several, with keys and without. Their bounds are among the values, so that ties meet them.
std::vector<Reduction> exacting_counts(const ValueMatrix& values);
/// The same for a whole null: critical values and ranks on every tail, with `combined` and without.
std::vector<Reduction> exacting_ranks(const ValueMatrix& values);

struct RecountOutcome {
  std::string what;  ///< such as "rejections"
  std::int64_t compared = 0;
  std::int64_t mismatches = 0;
};

/// Compares each part of `result` with what `reduction` must make of `values`.
std::vector<RecountOutcome> recount(const Reduction& reduction, const ValueMatrix& values, PartialResult& result);

}  // namespace poissonity
