#include "host/scheduler/task.hpp"

#include <algorithm>
#include <utility>

#include "kernels/simd/engine.hpp"

namespace poissonity {
namespace {

/// A task, and how far it has got.
struct Progressing {
  const Task& task;
  PartialResult& result;
  bool may_be_held;

  [[nodiscard]] bool is_done() const { return result.samples == task.range.count; }

  /// The next request, of about `room` histograms. It takes what it uses off `room`.
  Request next_request(std::uint64_t& room, Seconds patience) {
    const Experiment& experiment = *task.experiment;
    const auto* loop = std::get_if<BootstrapEach>(&experiment.reduction);
    const std::uint64_t weight = loop != nullptr ? loop->replicates : 1;
    const bool is_held = std::exchange(may_be_held, false);
    const std::uint64_t left = task.range.count - result.samples;
    const std::uint64_t lane_groups = std::max<std::uint64_t>(room / kernels::kMostLanes / weight, 1);
    const std::uint64_t count = is_held ? left : std::min(left, lane_groups * kernels::kMostLanes);
    room = count < left ? 0 : room - std::min(room, count * weight);
    const bool keeps_values = needs_whole_null(experiment.reduction) && !is_held;
    return {&experiment.draw,
            task.range.first + result.samples,
            static_cast<std::uint32_t>(count),
            keeps_values ? &kKeepValues : &experiment.reduction,
            &result,
            patience};
  }
};

}  // namespace

std::vector<PartialResult> perform(Processor& processor, std::span<const Task> tasks, TimeSlice slice) {
  const BatteryPlan& battery = *tasks.front().experiment->battery;
  std::vector<PartialResult> results(tasks.size());
  std::vector<Progressing> open;
  for (std::size_t i = 0; i < tasks.size(); ++i) open.push_back({tasks[i], results[i], tasks[i].is_whole_null});

  const Clock::time_point start = Clock::now();
  Clock::time_point now = start;
  std::uint64_t growth = 1;
  std::vector<Request> requests;
  // The first task must get somewhere, even if all the time went on a null that could not be held.
  for (auto next = open.begin(); next != open.end() && (now - start <= slice.length || results[0].samples == 0);) {
    const std::uint64_t least = processor.least_batch(battery, next->task.experiment->draw);
    std::uint64_t room = std::min<std::uint64_t>(growth * least, processor.full_batch());
    requests.clear();
    for (auto one = next; one != open.end() && room >= kernels::kMostLanes; ++one) {
      if (!one->is_done()) requests.push_back(one->next_request(room, slice.for_a_null));
    }
    processor.run(battery, requests);
    next = std::find_if_not(next, open.end(), std::mem_fn(&Progressing::is_done));
    const Clock::time_point before = std::exchange(now, Clock::now());
    if (now - before < slice.length / 8 && growth * least < processor.full_batch()) growth *= 4;
  }
  return results;
}

}  // namespace poissonity
