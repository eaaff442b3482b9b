// The one queue from which threads, GPUs and ranks take their tasks.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <set>

#include "host/scheduler/job.hpp"
#include "host/scheduler/job_record.hpp"
#include "host/scheduler/task.hpp"

namespace poissonity {

/// A null that takes one thread longer than this is worth the traffic of sharing it among ranks.
constexpr Seconds kLongestRemoteNull{2};

struct Workers {
  std::size_t local = 1;
  std::size_t remote = 0;
  bool on_gpu = false;
  /// Threads that only advance jobs, so that those which feed a GPU need not.
  std::size_t helpers = 0;
};

class TaskQueue {
 public:
  /// `records` is empty, or one for each job from an earlier run.
  TaskQueue(std::span<Job* const> jobs, std::vector<JobRecord> records, Workers workers);

  /// For a local thread, which also advances jobs between stages: tasks that share a battery, gathered until they hold
  /// `wanted` samples. It waits, and gives none once the queue is over.
  std::vector<Task> take(std::uint64_t wanted);
  /// For a remote worker. It gives none if none is free just now.
  std::vector<Task> try_take(std::uint64_t wanted);
  /// Merges the results, and puts back whatever they did not reach. Returns how many helpers could now be busy.
  std::size_t complete(std::span<const Task> tasks, std::vector<PartialResult> results);
  /// All that a helper does. It returns once the queue is over.
  void help();

  /// Ends the run. The first error is kept.
  void stop(std::exception_ptr error = nullptr);
  /// Whether every job has finished or the run was stopped, waiting that long for it.
  bool over(Seconds patience = Seconds(0));
  [[nodiscard]] std::exception_ptr error();

  struct Load {
    double done = 0;
    double total = 0;
  };
  [[nodiscard]] Load load();
  /// The records in encoded form, with tasks under way counted as not begun.
  [[nodiscard]] std::string snapshot();
  /// For when no worker is left.
  [[nodiscard]] std::uint64_t capped_draws() const;

 private:
  struct Entry {
    JobStatus status = JobStatus::waiting;
    PartialResult result{};
    std::shared_ptr<const Experiment> experiment{};  ///< of the current stage
    std::uint64_t stage_size = 0;
    std::vector<Range> pending{};
    std::vector<Range> under_way{};
    bool is_slow = false;  ///< a whole null that has proved longer than kLongestRemoteNull
  };

  void resume(std::size_t job, JobRecord&& record);
  void open_stage(std::size_t job);
  void close_stage(std::size_t job);
  static bool is_untouched_null(const Entry& entry);
  [[nodiscard]] std::uint64_t share_of(const Entry& entry, std::uint64_t wanted, bool is_remote) const;
  std::vector<Task> gather(std::uint64_t wanted, bool is_remote);
  bool start_job(std::unique_lock<std::mutex>& lock);
  bool advance_first(std::unique_lock<std::mutex>& lock, std::deque<std::size_t>& jobs);
  void advance(std::unique_lock<std::mutex>& lock, std::size_t job);
  void wake_all();
  [[nodiscard]] bool is_over() const { return stopped_ || unfinished_ == 0; }

  std::span<Job* const> jobs_;
  std::vector<Entry> entries_;
  Workers workers_;
  std::set<std::size_t> open_;  ///< the jobs with pending samples
  /// The jobs whose stage is complete: those with only counts to read, and those with values to sort.
  std::deque<std::size_t> counted_;
  std::deque<std::size_t> to_sort_;
  std::size_t next_job_ = 0;
  std::size_t running_ = 0;
  std::size_t unfinished_ = 0;
  std::size_t advancing_ = 0;
  std::uint64_t pending_samples_ = 0;
  std::uint64_t remote_demand_ = 0;
  bool saving_ = false;
  bool stopped_ = false;
  Load load_;
  std::exception_ptr error_;
  std::mutex mutex_;
  std::condition_variable work_changed_;
  std::condition_variable help_wanted_;
  std::condition_variable run_changed_;
};

/// Workers in other processes.
class RemoteWorkers {
 public:
  RemoteWorkers() = default;
  RemoteWorkers(const RemoteWorkers&) = delete;
  RemoteWorkers& operator=(const RemoteWorkers&) = delete;
  RemoteWorkers(RemoteWorkers&&) = delete;
  RemoteWorkers& operator=(RemoteWorkers&&) = delete;
  virtual ~RemoteWorkers() = default;

  /// Starts them, narrows `execution` to this process's share of its machine, and returns how many there are.
  virtual std::size_t prepare(Execution& execution) = 0;
  /// What each of the other processes runs on, once prepared.
  [[nodiscard]] virtual std::vector<RunInfo> ranks() const = 0;
  /// Feeds them from the queue until it is over.
  virtual void serve(TaskQueue& queue) = 0;
};

}  // namespace poissonity
