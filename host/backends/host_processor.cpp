#include "host/backends/host_processor.hpp"

#include <algorithm>

#include "kernels/decide.hpp"
#include "kernels/numbers/scalar.hpp"

namespace poissonity {
namespace {

std::size_t whole_lane_groups(std::size_t samples) { return (samples + kernels::kMostLanes - 1) / kernels::kMostLanes; }

}  // namespace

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
    const std::size_t stride = (whole_lane_groups(request.count) | 1U) * kernels::kMostLanes;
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
  if (sieve.rule_count() == 0) return;
  if (!sieve.keys.empty()) return decide_by_key(request, values, columns, stride);
  engine_.decide(sieve.decisions(), 0, values, stride, stride, tally.rejections.data());
}

/// Samples that share a key are gathered, so that they can share vector lanes.
void HostProcessor::decide_by_key(const Request& request, const double* values, std::size_t columns,
                                  std::size_t stride) {
  const kernels::Decisions decisions = request.sieve->decisions();
  members_.resize(std::max(members_.size(), request.sieve->keys.size()));
  std::vector<int> groups;
  for (std::uint32_t sample = 0; sample < request.count; ++sample) {
    const int group = kernels::group_of(decisions, values + sample, stride);
    if (group < 0) continue;
    std::vector<std::uint32_t>& members = members_[static_cast<std::size_t>(group)];
    if (members.empty()) groups.push_back(group);
    members.push_back(sample);
  }
  double* gathered = gathered_.reserve(columns * stride);
  for (const int group : groups) {
    std::vector<std::uint32_t>& members = members_[static_cast<std::size_t>(group)];
    const std::size_t lanes = whole_lane_groups(members.size()) * kernels::kMostLanes;
    for (std::size_t column = 0; column < columns; ++column) {
      double* next = gathered + column * lanes;
      std::fill_n(next + lanes - kernels::kMostLanes, kernels::kMostLanes, kernels::kUndefined);
      for (const std::uint32_t sample : members) *next++ = values[column * stride + sample];
    }
    engine_.decide(decisions, group, gathered, lanes, lanes,
                   &request.tally->rejections[static_cast<std::size_t>(group) * request.sieve->rule_count()]);
    members.clear();
  }
}

}  // namespace poissonity
