#include "host/scheduler/work.hpp"

#include <utility>

#include "kernels/simd/engine.hpp"

namespace poissonity {

std::vector<Tally> perform(Processor& processor, std::span<const Task> tasks, Seconds budget) {
  const BatteryPlan& battery = *tasks.front().work->battery;
  std::vector<Tally> tallies(tasks.size());
  const Clock::time_point start = Clock::now();
  Clock::time_point now = start;
  std::uint64_t batch = processor.least_batch();
  for (std::size_t next = 0; next < tasks.size() && now - start <= budget;) {
    std::vector<Request> requests;
    for (std::uint64_t room = batch; next < tasks.size() && room >= kernels::kMostLanes;) {
      const Work& work = *tasks[next].work;
      Tally& tally = tallies[next];
      const bool nested = work.keep == Keep::nested_rejections;
      const std::uint64_t left = tasks[next].range.count - tally.samples;
      const std::uint64_t lane_groups =
          std::max<std::uint64_t>(room / kernels::kMostLanes / (nested ? work.nested.replicates : 1), 1);
      const Range range{tasks[next].range.first + tally.samples, std::min(left, lane_groups * kernels::kMostLanes)};
      if (nested) {
        run_nested_bootstrap(processor, work, range, tally);
      } else {
        requests.push_back({&work.draw, range.first, static_cast<std::uint32_t>(range.count),
                            work.keep == Keep::sieved ? &work.sieve : nullptr, &tally});
      }
      if (range.count == left) ++next;
      room = nested || range.count < left ? 0 : room - range.count;
    }
    processor.run(battery, requests);
    const Clock::time_point before = std::exchange(now, Clock::now());
    if (now - before < budget / 8) batch = std::min<std::uint64_t>(4 * batch, processor.full_batch());
  }
  return tallies;
}

}  // namespace poissonity
