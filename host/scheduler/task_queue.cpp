#include "host/scheduler/task_queue.hpp"

#include <algorithm>

#include "host/backends/cpu/whole_null.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {
namespace {

/// The most jobs that are started to fill one batch. It bounds the memory of partial results.
constexpr std::size_t kMostRunningPerWorker = 256;

std::uint64_t size_of(const std::vector<Range>& ranges) {
  std::uint64_t size = 0;
  for (const Range& range : ranges) size += range.count;
  return size;
}

}  // namespace

TaskQueue::TaskQueue(std::span<Job* const> jobs, std::vector<JobRecord> records, Workers workers)
    : jobs_(jobs), entries_(jobs.size()), workers_(workers), unfinished_(jobs.size()) {
  for (const Job* job : jobs) load_.total += job->samples() * job->weight();
  for (std::size_t job = 0; job < records.size(); ++job) resume(job, std::move(records[job]));
}

void TaskQueue::resume(std::size_t job, JobRecord&& record) {
  if (record.status == JobStatus::waiting) return;
  Entry& entry = entries_[job];
  entry.status = record.status;
  jobs_[job]->restore(record.notes, entry.status == JobStatus::finished);
  if (entry.status == JobStatus::finished) {
    entry.result.capped = record.capped;
    load_.done += jobs_[job]->samples() * jobs_[job]->weight();
    --unfinished_;
    return;
  }
  ++running_;
  load_.done += static_cast<double>(record.samples) * jobs_[job]->weight();
  entry.experiment = std::make_shared<const Experiment>(jobs_[job]->experiment());
  entry.pending = std::move(record.pending);
  entry.result = result_in(std::move(record), *entry.experiment);
  entry.pending.empty() ? close_stage(job) : open_stage(job);
}

void TaskQueue::open_stage(std::size_t job) {
  entries_[job].stage_size = size_of(entries_[job].pending);
  pending_samples_ += entries_[job].stage_size;
  open_.insert(job);
}

void TaskQueue::close_stage(std::size_t job) {
  const Entry& entry = entries_[job];
  const bool must_sort = entry.result.holds<WindowContents>() ||
                         (entry.result.holds<ValuePieces>() && needs_whole_null(entry.experiment->reduction));
  (must_sort ? to_sort_ : counted_).push_back(job);
  if (must_sort) help_wanted_.notify_one();
}

bool TaskQueue::is_untouched_null(const Entry& entry) {
  return needs_whole_null(entry.experiment->reduction) && entry.result.samples == 0 && entry.under_way.empty() &&
         entry.pending.size() == 1;
}

/// How many of a job's pending samples a worker gets. A null goes whole to one worker, unless the threads of this
/// process would then idle. Its parts go to other ranks only if it is slow, since their values must travel.
std::uint64_t TaskQueue::share_of(const Entry& entry, std::uint64_t wanted, bool is_remote) const {
  std::size_t workers = workers_.local + workers_.remote;
  if (needs_whole_null(entry.experiment->reduction) && !entry.is_slow) {
    const bool is_scarce = !workers_.on_gpu && unfinished_ < workers_.local;
    if (is_untouched_null(entry) && !is_scarce) return entry.stage_size;
    if (is_remote) return 0;
    workers = workers_.local;
  }
  // An even share of what is left, but not so small that its overhead shows.
  constexpr std::uint64_t kWorthwhile = 4096;
  return std::max({size_of(entry.pending) / workers, std::min(entry.stage_size / workers, kWorthwhile), wanted});
}

std::vector<Task> TaskQueue::gather(std::uint64_t wanted, bool is_remote) {
  std::vector<Task> tasks;
  const Clock::time_point now = Clock::now();
  std::uint64_t taken = 0;
  for (auto next = open_.begin(); next != open_.end() && taken < wanted;) {
    const std::size_t job = *next++;
    Entry& entry = entries_[job];
    if (!tasks.empty() && entry.experiment->battery != tasks.front().experiment->battery) continue;
    const std::uint64_t lane_groups =
        (share_of(entry, wanted - taken, is_remote) + kernels::kMostLanes - 1) / kernels::kMostLanes;
    Range& source = entry.pending.back();
    const Range range{source.first, std::min(source.count, lane_groups * kernels::kMostLanes)};
    if (range.count == 0) continue;
    tasks.push_back({entry.experiment, range, is_untouched_null(entry) && range.count == source.count, job, now});
    source = {source.first + range.count, source.count - range.count};
    if (source.count == 0) entry.pending.pop_back();
    if (entry.pending.empty()) open_.erase(job);
    entry.under_way.push_back(range);
    pending_samples_ -= range.count;
    taken += range.count;
  }
  return tasks;
}

bool TaskQueue::start_job(std::unique_lock<std::mutex>& lock) {
  while (next_job_ < jobs_.size() && entries_[next_job_].status != JobStatus::waiting) ++next_job_;
  if (saving_ || next_job_ == jobs_.size() || running_ >= kMostRunningPerWorker * (workers_.local + workers_.remote))
    return false;
  ++running_;
  advance(lock, next_job_++);
  return true;
}

bool TaskQueue::advance_first(std::unique_lock<std::mutex>& lock, std::deque<std::size_t>& jobs) {
  if (saving_ || jobs.empty()) return false;
  const std::size_t job = jobs.front();
  jobs.pop_front();
  advance(lock, job);
  return true;
}

// Advancing may sort many values, so it runs outside the lock, on a job that nobody else can touch.
void TaskQueue::advance(std::unique_lock<std::mutex>& lock, std::size_t job) {
  ++advancing_;
  Entry& entry = entries_[job];
  std::optional<Range> stage;
  std::exception_ptr error;
  lock.unlock();
  try {
    if (entry.experiment) reduce_gathered_null(entry.experiment->reduction, entry.result);
    stage = jobs_[job]->advance(entry.result);
    entry.experiment = stage ? std::make_shared<const Experiment>(jobs_[job]->experiment()) : nullptr;
    if (!stage) entry.result = {.capped = entry.result.capped};
  } catch (...) {
    error = std::current_exception();
  }
  lock.lock();
  --advancing_;
  if (error) {
    entry = {};  // its state may be half changed, so a resumed run starts this job afresh
    if (!error_) error_ = error;
    stopped_ = true;
  } else if (stage) {
    entry.status = JobStatus::running;
    entry.pending = {*stage};
    open_stage(job);
    work_changed_.notify_all();
  } else {
    entry = {JobStatus::finished, std::move(entry.result)};
    --running_;
    --unfinished_;
    if (next_job_ < jobs_.size()) work_changed_.notify_one();
  }
  if (is_over() || saving_) wake_all();
}

std::vector<Task> TaskQueue::try_take(std::uint64_t wanted) {
  const std::scoped_lock lock(mutex_);
  if (is_over()) return {};
  // Local threads keep enough jobs started for the remote workers too.
  remote_demand_ = wanted * (workers_.local + workers_.remote);
  if (next_job_ < jobs_.size()) work_changed_.notify_one();
  return gather(wanted, true);
}

std::vector<Task> TaskQueue::take(std::uint64_t wanted) {
  std::unique_lock lock(mutex_);
  while (!is_over()) {
    if (advance_first(lock, counted_) || (to_sort_.size() > workers_.helpers && advance_first(lock, to_sort_)))
      continue;
    if (pending_samples_ < std::max(wanted, remote_demand_) && start_job(lock)) continue;
    if (std::vector<Task> tasks = gather(wanted, false); !tasks.empty()) return tasks;
    if (!advance_first(lock, to_sort_)) work_changed_.wait(lock);
  }
  return {};
}

void TaskQueue::help() {
  std::unique_lock lock(mutex_);
  while (!is_over()) {
    if (!advance_first(lock, to_sort_)) help_wanted_.wait(lock);
  }
}

std::size_t TaskQueue::complete(std::span<const Task> tasks, std::vector<PartialResult> results) {
  const std::scoped_lock lock(mutex_);
  const Seconds spent = Clock::now() - tasks.front().taken;
  std::uint64_t all_done = 0;
  for (const PartialResult& result : results) all_done += result.samples;
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    const Range range = tasks[i].range;
    const std::uint64_t done = results.at(i).samples;
    Entry& entry = entries_[tasks[i].job];
    entry.result.merge(std::move(results[i]));
    std::erase_if(entry.under_way, [&](const Range& other) { return other.first == range.first; });
    load_.done += static_cast<double>(done) * jobs_[tasks[i].job]->weight();
    if (done < range.count) {
      entry.pending.push_back({range.first + done, range.count - done});
      pending_samples_ += range.count - done;
      open_.insert(tasks[i].job);
      // Half, so that a null which a rank has given up on is sure to count as slow.
      if (done > 0)
        entry.is_slow = entry.is_slow || spent / static_cast<double>(all_done) * static_cast<double>(entry.stage_size) >
                                             kLongestRemoteNull / 2;
    }
    if (entry.pending.empty() && entry.under_way.empty()) close_stage(tasks[i].job);
  }
  work_changed_.notify_all();
  return std::min(to_sort_.size() + advancing_, to_sort_.empty() ? 0 : workers_.helpers);
}

void TaskQueue::wake_all() {
  work_changed_.notify_all();
  help_wanted_.notify_all();
  run_changed_.notify_all();
}

void TaskQueue::stop(std::exception_ptr error) {
  const std::scoped_lock lock(mutex_);
  stopped_ = true;
  if (!error_) error_ = std::move(error);
  wake_all();
}

bool TaskQueue::over(Seconds patience) {
  std::unique_lock lock(mutex_);
  return is_over() || (patience.count() > 0 && run_changed_.wait_for(lock, patience, [&] { return is_over(); }));
}

std::exception_ptr TaskQueue::error() {
  const std::scoped_lock lock(mutex_);
  return error_;
}

TaskQueue::Load TaskQueue::load() {
  const std::scoped_lock lock(mutex_);
  return load_;
}

std::string TaskQueue::snapshot() {
  std::unique_lock lock(mutex_);
  saving_ = true;
  run_changed_.wait(lock, [&] { return advancing_ == 0; });
  saving_ = false;
  wake_all();
  Writer writer;
  writer(static_cast<std::uint64_t>(entries_.size()));
  for (std::size_t job = 0; job < entries_.size(); ++job) {
    const Entry& entry = entries_[job];
    if (entry.status == JobStatus::running && !jobs_[job]->resumes_midway()) {
      writer(JobRecord());
      continue;
    }
    std::vector<Range> pending = entry.pending;
    pending.insert(pending.end(), entry.under_way.begin(), entry.under_way.end());
    write_record(writer, entry.status, entry.result,
                 entry.status == JobStatus::waiting ? std::vector<double>() : jobs_[job]->notes(), pending);
  }
  return writer.take();
}

std::uint64_t TaskQueue::capped_draws() const {
  std::uint64_t capped = 0;
  for (const Entry& entry : entries_) capped += entry.result.capped;
  return capped;
}

}  // namespace poissonity
