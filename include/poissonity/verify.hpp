// Holds a back end against the reference.
#pragma once

#include "poissonity/execution.hpp"

namespace poissonity {

struct VerifyOptions {
  std::string tests{};        ///< empty: all 55
  std::int64_t samples = 16;  ///< from each of the cases, which cover every sampler
  std::uint64_t seed = 1;
  Execution execution{};
};

struct VerifyRow {
  std::string test{};
  std::int64_t compared = 0;
  std::int64_t mismatches = 0;
  double worst_error = 0;  ///< relative; for a sampler, in standard errors
  double tolerance = 0;
  std::string worst_case{};
};

struct VerifyResult {
  /// The tests, then the fitted nulls, the samplers and the reductions. Those three are always checked, but where
  /// tests were named they get a row only if they fail.
  std::vector<VerifyRow> rows{};
  bool passed = false;
  std::uint64_t seed = 1;
  RunInfo run{};
};

VerifyResult verify(const VerifyOptions& options = {});

}  // namespace poissonity
