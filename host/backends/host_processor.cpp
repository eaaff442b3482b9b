#include "host/backends/host_processor.hpp"

#include <algorithm>

#include "kernels/decide.hpp"
#include "kernels/numbers/scalar.hpp"

namespace poissonity {

ValueBlock Processor::values(const BatteryPlan& battery, const Draw& draw, std::uint64_t first, std::uint32_t count,
                             std::uint64_t* capped) {
  Tally tally;
  const Request request{&draw, first, count, nullptr, &tally};
  run(battery, {&request, 1});
  if (capped != nullptr) *capped += tally.capped;
  if (tally.blocks.size() == 1) return std::move(tally.blocks[0]);
  ValueBlock whole{first, count, {}};
  for (std::size_t column = 0; column < battery.width() * draw.stages(); ++column) {
    for (const ValueBlock& block : tally.blocks)
      std::ranges::copy(block.column(column), std::back_inserter(whole.values));
  }
  return whole;
}

void HostProcessor::run(const BatteryPlan& battery, std::span<const Request> requests) {
  for (const Request& request : requests) {
    const std::size_t columns = battery.width() * request.draw->stages();
    // An odd number of lane groups, so that the columns do not all fall on the same cache sets.
    const std::size_t stride =
        ((request.count + kernels::kMostLanes - 1U) / kernels::kMostLanes | 1U) * std::size_t{kernels::kMostLanes};
    double* values = values_.reserve(columns * stride);
    request.tally->capped += fill(battery, request, values, stride);
    request.tally->samples += request.count;
    if (request.sieve != nullptr) {
      sieve(request, values, columns, stride);
      continue;
    }
    ValueBlock& block = request.tally->blocks.emplace_back(ValueBlock{request.first, request.count, {}});
    block.values.reserve(columns * request.count);
    for (std::size_t column = 0; column < columns; ++column) {
      const double* start = &values[column * stride];
      block.values.insert(block.values.end(), start, start + request.count);
    }
  }
}

void HostProcessor::sieve(const Request& request, double* values, std::size_t columns, std::size_t stride) {
  const Sieve& sieve = *request.sieve;
  Tally& tally = *request.tally;
  tally.make_room(sieve, columns);
  kept_.resize(std::max(kept_.size(), stride));
  for (std::size_t column = 0; column < columns; ++column) {
    double* start = &values[column * stride];
    std::fill(start + request.count, start + stride, kernels::kUndefined);
    tally.defined[column] += engine_.count_defined(start, stride);
    // While the column is in the nearest cache.
    for (std::size_t i = 0; i < sieve.probes.size(); ++i) {
      if (static_cast<std::size_t>(sieve.probes[i].column) != column) continue;
      const kernels::ProbeCounts counts = engine_.probe(sieve.probes[i], start, stride, kept_.data());
      tally.above[i] += counts.above;
      tally.kept[i].add({kept_.data(), counts.kept});
    }
  }
  const kernels::Decisions decisions = sieve.decisions();
  for (std::size_t sample = 0; sample < request.count && decisions.rule_count > 0; ++sample) {
    const int group = kernels::group_of(decisions, &values[sample], stride);
    if (group < 0) continue;
    std::uint64_t* counts = &tally.rejections[static_cast<std::size_t>(group) * sieve.rule_count()];
    for (int rule = 0; rule < decisions.rule_count; ++rule)
      counts[rule] += kernels::rejects(decisions, group, rule, &values[sample], stride) ? 1U : 0U;
  }
}

}  // namespace poissonity
