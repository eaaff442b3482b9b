#include "host/backends/cpu/host_processor.hpp"

#include <algorithm>

#include "host/backends/cpu/whole_null.hpp"
#include "host/backends/double_loop.hpp"
#include "host/support/overloaded.hpp"

namespace poissonity {
namespace {

std::size_t whole_lane_groups(std::size_t samples) { return (samples + kernels::kMostLanes - 1) / kernels::kMostLanes; }

/// An odd number of lane groups, so that the columns do not all fall on the same cache sets.
std::size_t stride_for(std::size_t samples) { return (whole_lane_groups(samples) | 1U) * kernels::kMostLanes; }

void copy_values(ValueView values, std::size_t columns, const Request& request) {
  ValueMatrix& piece = request.result->as<ValuePieces>().pieces.emplace_back(ValueMatrix{request.first, values.count});
  piece.values.reserve(columns * values.count);
  for (std::size_t column = 0; column < columns; ++column)
    piece.values.insert(piece.values.end(), values.column(column).begin(), values.column(column).end());
}

}  // namespace

void HostProcessor::run(const BatteryPlan& battery, std::span<const Request> requests) {
  for (const Request& request : requests) {
    const std::size_t columns = battery.width() * request.draw->generations();
    PartialResult& result = *request.result;
    const auto reduce_whole = [&](const auto& reduction) {
      const ValueView null = evaluate_null(battery, request);
      if (null.count < request.count) return copy_values(null, columns, request);
      result.reduced = reduce_null(engine_, reduction, {&null, 1});
    };
    match(
        *request.reduction, [&](const KeepValues&) { copy_values(evaluate(battery, request), columns, request); },
        [&](const FindDistinct&) {
          const ValueView values = evaluate(battery, request);
          inside_.clear();
          std::ranges::copy_if(values.column(0), std::back_inserter(inside_), kernels::is_defined);
          result.as<DistinctValues>().values.add(inside_);
        },
        [&](const CountRejections& counting) {
          count(counting, evaluate(battery, request), columns, result.as<Rejections>());
        },
        [&](const KeepWindows& keeping) {
          keep(keeping.windows, evaluate(battery, request), columns, result.as<WindowContents>());
        },
        [&](const SelectCriticalValues& selection) { reduce_whole(selection); },
        [&](const RankObserved& ranking) { reduce_whole(ranking); },
        [&](const BootstrapEach& loop) { bootstrap_each(*this, battery, request, loop); });
  }
}

/// Each column is padded to its stride with undefined values.
ValueView HostProcessor::evaluate(const BatteryPlan& battery, const Request& request) {
  const std::size_t columns = battery.width() * request.draw->generations();
  const std::size_t stride = stride_for(request.count);
  double* values = values_.reserve(columns * stride);
  request.result->capped += fill(battery, *request.draw, {request.first, request.count}, values, stride);
  request.result->samples += request.count;
  for (std::size_t column = 0; column < columns; ++column)
    std::fill(values + column * stride + request.count, values + (column + 1) * stride, kUndefined);
  return {values, request.count, stride};
}

/// Stops early once it is clear that the whole null would take too long.
ValueView HostProcessor::evaluate_null(const BatteryPlan& battery, const Request& request) {
  const std::size_t stride = stride_for(request.count);
  double* values = values_.reserve(battery.width() * request.draw->generations() * stride);
  const Clock::time_point start = Clock::now();
  // Shorter timings are mostly noise.
  const Seconds trial = request.patience / 32;
  std::size_t done = 0;
  for (std::size_t batch = request.patience == Seconds::max() ? full_batch() : kernels::kMostLanes;
       done < request.count;) {
    const std::size_t count = std::min(batch, request.count - done);
    request.result->capped += fill(battery, *request.draw, {request.first + done, count}, values + done, stride);
    done += count;
    const Seconds spent = Clock::now() - start;
    const Seconds each = spent / static_cast<double>(done);
    if (spent > trial && each * request.count > request.patience) break;
    const double affordable = std::min<double>(request.patience / 4 / std::max(each, Seconds(1e-12)), full_batch());
    batch = whole_lane_groups(static_cast<std::size_t>(std::max(affordable, 1.0))) * kernels::kMostLanes;
  }
  request.result->samples += done;
  return {values, done, stride};
}

void HostProcessor::keep(std::span<const kernels::Window> windows, ValueView values, std::size_t columns,
                         WindowContents& result) {
  result.make_room(columns, windows.size());
  inside_.resize(std::max(inside_.size(), values.stride));
  for (std::size_t column = 0; column < columns; ++column) {
    const double* start = values.column(column).data();
    result.defined[column] += engine_.count_defined(start, values.stride);
    // While the column is in the nearest cache.
    for (std::size_t i = 0; i < windows.size(); ++i) {
      if (static_cast<std::size_t>(windows[i].column) != column) continue;
      const kernels::WindowCounts counts = engine_.keep_window(windows[i], start, values.stride, inside_.data());
      result.above[i] += counts.above;
      result.inside[i].add({inside_.data(), counts.kept});
    }
  }
}

void HostProcessor::count(const CountRejections& counting, ValueView values, std::size_t columns, Rejections& result) {
  result.defined.resize(columns);
  result.counts.resize(counting.counts());
  for (std::size_t column = 0; column < columns; ++column)
    result.defined[column] += engine_.count_defined(values.column(column).data(), values.stride);
  if (!counting.keys.empty()) return count_by_key(counting, values, columns, result);
  engine_.count_rejections(counting.rules(), 0, values.values, values.stride, values.stride, result.counts.data());
}

/// Samples that share a key are gathered, so that they can share vector lanes.
void HostProcessor::count_by_key(const CountRejections& counting, ValueView values, std::size_t columns,
                                 Rejections& result) {
  const kernels::Rules rules = counting.rules();
  members_.resize(std::max(members_.size(), counting.keys.size()));
  std::vector<int> groups;
  for (std::uint32_t sample = 0; sample < values.count; ++sample) {
    const int group = kernels::group_of(rules, values.values + sample, values.stride);
    if (group < 0) continue;
    std::vector<std::uint32_t>& members = members_[static_cast<std::size_t>(group)];
    if (members.empty()) groups.push_back(group);
    members.push_back(sample);
  }
  double* gathered = gathered_.reserve(columns * values.stride);
  for (const int group : groups) {
    std::vector<std::uint32_t>& members = members_[static_cast<std::size_t>(group)];
    const std::size_t lanes = whole_lane_groups(members.size()) * kernels::kMostLanes;
    for (std::size_t column = 0; column < columns; ++column) {
      double* next = gathered + column * lanes;
      std::fill_n(next + lanes - kernels::kMostLanes, kernels::kMostLanes, kUndefined);
      for (const std::uint32_t sample : members) *next++ = values.column(column)[sample];
    }
    engine_.count_rejections(rules, group, gathered, lanes, lanes,
                             result.counts.data() + static_cast<std::size_t>(group) * counting.rule_count());
    members.clear();
  }
}

}  // namespace poissonity
