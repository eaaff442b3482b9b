// Holds a back end against the reference.
#pragma once

#include "poissonity/execution.hpp"

namespace poissonity {

struct VerifyOptions {
  std::string tests{};        ///< empty: all 50
  std::int64_t samples = 16;  ///< from each of the cases, which cover every sampler
  std::uint64_t seed = 1;
  Execution execution{};
};

struct VerifyRow {
  std::string test{};
  std::int64_t compared = 0;
  std::int64_t mismatches = 0;
  double worst_error = 0;  ///< relative
  double tolerance = 0;
  std::string worst_case{};
};

struct VerifyResult {
  std::vector<VerifyRow> rows{};
  bool passed = false;
  std::uint64_t seed = 1;
  RunInfo run{};
};

VerifyResult verify(const VerifyOptions& options = {});

}  // namespace poissonity
