// Runs jobs on a back end's threads, while the calling thread reports progress, listens for a
// cancellation and saves checkpoints.
#pragma once

#include "host/scheduler/checkpoint.hpp"

namespace poissonity {

class Scheduler {
 public:
  /// The checkpoint must outlive it.
  explicit Scheduler(Execution execution, Checkpoint* checkpoint = nullptr);

  /// One step of a computation; returns each job's result. `later` is the number of samples that
  /// later steps are known to need.
  std::vector<std::vector<double>> run(const std::vector<Job>& jobs, const std::string& stage, double later = 0);

  /// Each warning is given once.
  void warn(const std::string& message);
  void count_capped(std::int64_t draws) { processors_.info.capped_draws += draws; }
  /// Call it last: it saves the finished checkpoint, and warns of capped draws.
  RunInfo finish();

 private:
  void describe_ranks(const std::vector<RunInfo>& ranks);
  void warn_of(const Processor& processor);
  /// One turn. False once the queue is over.
  bool work_once(Processor& processor, TaskQueue& queue) const;
  void monitor(TaskQueue& queue, const std::string& stage, double later);
  void save();

  Execution execution_;
  Checkpoint* checkpoint_;
  Processors processors_;
  std::unique_ptr<Processor> with_callbacks_;  ///< around the first processor, if a user's statistic is a callback
  std::size_t remote_workers_ = 0;
  bool on_gpu_ = false;
  Clock::time_point started_ = Clock::now();
  Clock::time_point next_report_ = started_;
  Clock::time_point next_save_ = started_;
  double earlier_steps_ = 0;
  double resumed_ = 0;  ///< samples that a checkpoint brought, which must not count towards the rate
};

}  // namespace poissonity
