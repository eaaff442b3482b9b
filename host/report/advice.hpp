// Whether a run would have gained from --exact or --replicates auto. Each gives sentences, or nothing.
#pragma once

#include "poissonity/critical.hpp"
#include "poissonity/power.hpp"
#include "poissonity/test.hpp"

namespace poissonity {

std::string method_advice(const TestResult& result);
std::string method_advice(const PowerResult& result);
std::string method_advice(const CriticalResult& result);

}  // namespace poissonity
