#include "host/backends/cpu/pool.hpp"

#include <algorithm>
#include <future>

#include "kernels/simd/engine.hpp"

namespace poissonity {

void CpuPool::for_each(std::size_t count, const std::function<void(Processor&, std::size_t)>& work) {
  const std::scoped_lock lock(mutex_);
  const std::size_t threads = std::clamp<std::size_t>(count, 1, threads_);
  while (processors_.size() < threads) processors_.push_back(make_cpu_processor(usable_instruction_sets().front()));
  std::atomic<std::size_t> next = 0;
  const auto take_turns = [&](std::size_t thread) {
    for (std::size_t i = next++; i < count; i = next++) work(*processors_[thread], i);
  };
  std::vector<std::future<void>> others;
  for (std::size_t thread = 1; thread < threads; ++thread)
    others.push_back(std::async(std::launch::async, take_turns, thread));
  take_turns(0);
  for (std::future<void>& other : others) other.get();
}

void CpuPool::run(const BatteryPlan& battery, const Request& request) {
  constexpr std::size_t kLanes = kernels::kMostLanes;
  const std::size_t each = std::clamp<std::size_t>(request.count / threads_ / kLanes, 1, 64) * kLanes;
  std::vector<PartialResult> results((request.count + each - 1) / each);
  for_each(results.size(), [&](Processor& processor, std::size_t i) {
    const auto count = static_cast<std::uint32_t>(std::min(each, request.count - i * each));
    const Request part{request.draw, request.first + i * each, count, request.reduction, &results[i]};
    processor.run(battery, {&part, 1});
  });
  for (PartialResult& result : results) request.result->merge(std::move(result));
}

}  // namespace poissonity
