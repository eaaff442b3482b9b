// What a result keeps of the file that its samples came from.
#pragma once

#include "host/support/text.hpp"
#include "poissonity/read.hpp"

namespace poissonity {

template <class Result>
Result with_origin(Result result, const Dataset& data, const std::string& name) {
  result.grouped = data.grouped || data.samples.size() > 1;
  if (!data.layout.empty()) result.source = text("{} as {}", name, data.layout);
  result.doubts = data.doubts;
  result.run.warnings.insert(result.run.warnings.begin(), data.warnings.begin(), data.warnings.end());
  return result;
}

}  // namespace poissonity
