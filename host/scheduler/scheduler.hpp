// Runs jobs on a back end's threads, while the calling thread reports progress, listens for a
// cancellation and saves checkpoints.
#pragma once

#include "host/backends/choice.hpp"
#include "host/scheduler/checkpoint.hpp"
#include "host/scheduler/task_queue.hpp"

namespace poissonity {

class Scheduler {
 public:
  /// `cpu_seconds` estimates the whole run on one core, so that `auto` can choose. The checkpoint must outlive this.
  Scheduler(Execution execution, double cpu_seconds, Checkpoint* checkpoint = nullptr);

  /// One step of a computation, after which each job holds its answer. `name` is for progress reports, and `later` is
  /// the number of samples that later steps are known to need.
  void run(std::span<Job* const> jobs, const std::string& name, double later = 0);
  template <std::derived_from<Job> SomeJob>
  void run(std::deque<SomeJob>& jobs, const std::string& name, double later = 0) {
    std::vector<Job*> pointers;
    pointers.reserve(jobs.size());
    for (SomeJob& job : jobs) pointers.push_back(&job);
    run(pointers, name, later);
  }

  /// Of one null. A larger one is searched with windows.
  [[nodiscard]] std::uint64_t most_held_values() const;

  /// Each warning is given once.
  void warn(const std::string& message);
  void warn_of_unused_files(std::span<const TestSpec> tests);
  void count_capped(std::int64_t draws) { processors_.info.capped_draws += draws; }
  /// Call it last: it saves the finished checkpoint, warns of capped draws, and gives up the processors.
  RunInfo finish();

 private:
  void describe_ranks(const std::vector<RunInfo>& ranks);
  void warn_of(Processor& processor);
  void work_until_over(TaskQueue& queue, const std::function<void()>& watch);
  /// One time slice. Gives the number of helpers that are wanted, or nothing once the queue is over.
  std::optional<std::size_t> work_once(Processor& processor, TaskQueue& queue) const;
  void monitor(TaskQueue& queue, const std::string& name, double later);
  void save();

  Execution execution_;
  Checkpoint* checkpoint_;
  Processors processors_;
  std::unique_ptr<Processor> with_callbacks_;  ///< around the first processor, if a user's statistic is a callback
  Workers workers_;
  Clock::time_point started_ = Clock::now();
  Clock::time_point next_report_ = started_;
  Clock::time_point next_save_ = started_;
  double earlier_steps_ = 0;
  double resumed_ = 0;  ///< samples that a checkpoint brought, which must not count towards the rate
};

}  // namespace poissonity
