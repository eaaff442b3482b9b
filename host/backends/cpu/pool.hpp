// The CPU threads of a GPU run. They take the samples that are too dear for one GPU thread.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "host/backends/processor.hpp"

namespace poissonity {

/// GPU streams may share it, and then take turns.
class CpuPool {
 public:
  explicit CpuPool(int threads) : threads_(static_cast<std::size_t>(threads)) {}

  [[nodiscard]] std::size_t threads() const { return threads_; }
  /// Not to be called while it works.
  void set_threads(int threads) { threads_ = static_cast<std::size_t>(threads); }

  /// Calls work(processor, i) for each i below `count`, on any of its threads.
  void for_each(std::size_t count, const std::function<void(Processor&, std::size_t)>& work);
  /// The request's reduction must not need a whole null.
  void run(const BatteryPlan& battery, const Request& request);

 private:
  std::size_t threads_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Processor>> processors_;
};

}  // namespace poissonity
