// The one queue from which threads, GPUs and ranks take their tasks.
#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>

#include "host/scheduler/job.hpp"

namespace poissonity {

/// A job as a checkpoint holds it.
struct JobRecord {
  enum class Status : std::uint8_t { waiting, running, finished };
  Status status = Status::waiting;
  JobState state{};
  std::vector<Range> pending{};  ///< the samples of the current stage that are not in the tally

  template <class Archive>
  void fields(Archive& archive) {
    archive(status, state, pending);
  }
};

class TaskQueue {
 public:
  /// `records` is empty, or one for each job from an earlier run.
  TaskQueue(std::span<const Job> jobs, std::vector<JobRecord> records, std::size_t workers);

  /// Tasks that share a battery, gathered until they hold `wanted` samples; none if none is free just now.
  std::vector<Task> try_take(std::uint64_t wanted);
  /// The same for a local thread, which also advances jobs between stages. It waits, and gives none once the queue is
  /// over.
  std::vector<Task> take(std::uint64_t wanted);
  /// Merges the tallies, and puts back whatever they did not reach.
  void complete(std::span<const Task> tasks, std::vector<Tally> tallies);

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
  std::vector<JobRecord> release_records() { return std::move(records_); }

 private:
  struct Active {
    std::size_t job = 0;
    std::shared_ptr<const Work> work{};  ///< null until the job is given its next stage
    std::vector<Range> under_way{};
    std::uint64_t stage_size = 0;
    bool advancing = false;
  };

  std::vector<Task> gather(std::uint64_t wanted);
  [[nodiscard]] std::uint64_t free_samples() const;
  bool advance_one(std::unique_lock<std::mutex>& lock, bool may_start);
  [[nodiscard]] bool is_over() const { return stopped_ || unfinished_ == 0; }

  std::span<const Job> jobs_;
  std::vector<JobRecord> records_;
  std::size_t workers_;
  std::vector<Active> active_;
  std::size_t next_job_ = 0;
  std::size_t unfinished_ = 0;
  std::size_t advancing_ = 0;
  std::uint64_t remote_demand_ = 0;
  bool saving_ = false;
  bool stopped_ = false;
  Load load_;
  std::exception_ptr error_;
  std::mutex mutex_;
  std::condition_variable work_changed_;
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
