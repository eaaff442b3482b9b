// Results as bytes, to store them or to hand them to another process. poissonity.hpp does not include this.
#pragma once

#include <variant>

#include "poissonity/table.hpp"

namespace poissonity {

using AnyResult =
    std::variant<TestResult, FitResult, PowerResult, CriticalResult, SampleSizeResult, SimulateResult, VerifyResult>;

/// All that reports and plots need. Of a study's design it keeps only the file's name.
std::string to_bytes(const AnyResult& result);
/// It reads those of every earlier release. Throws InputError for damaged bytes, or for a later release's.
AnyResult from_bytes(std::string_view bytes);

}  // namespace poissonity
