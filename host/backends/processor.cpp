#include "host/backends/processor.hpp"

#include <algorithm>

#include "host/backends/cpu/whole_null.hpp"

namespace poissonity {

void Processor::run_to_the_end(const BatteryPlan& battery, std::span<const Request> requests) {
  run(battery, requests);
  for (const Request& request : requests) {
    if (!needs_whole_null(*request.reduction)) continue;
    PartialResult& result = *request.result;
    while (result.samples < request.count) {
      const auto count =
          static_cast<std::uint32_t>(std::min<std::uint64_t>(request.count - result.samples, full_batch()));
      const Request part{request.draw, request.first + result.samples, count, &kKeepValues, &result};
      run(battery, {&part, 1});
    }
    reduce_gathered_null(*request.reduction, result);
  }
}

ValueMatrix Processor::values(const BatteryPlan& battery, const Draw& draw, std::uint64_t first, std::uint32_t count,
                              std::uint64_t* capped) {
  PartialResult result;
  const Request request{&draw, first, count, &kKeepValues, &result};
  run(battery, {&request, 1});
  if (capped != nullptr) *capped += result.capped;
  return std::move(result.as<ValuePieces>()).joined();
}

}  // namespace poissonity
