#include "host/scheduler/task_queue.hpp"

#include <algorithm>

#include "host/support/archive.hpp"
#include "kernels/simd/engine.hpp"

namespace poissonity {
namespace {

using Status = JobRecord::Status;

/// The most jobs that are started to fill one batch. It bounds the memory of tallies.
constexpr std::size_t kMostActivePerWorker = 256;

std::uint64_t size_of(const std::vector<Range>& ranges) {
  std::uint64_t size = 0;
  for (const Range& range : ranges) size += range.count;
  return size;
}

}  // namespace

TaskQueue::TaskQueue(std::span<const Job> jobs, std::vector<JobRecord> records, std::size_t workers)
    : jobs_(jobs), records_(std::move(records)), workers_(workers) {
  records_.resize(jobs.size());
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    const bool finished = records_[i].status == Status::finished;
    load_.total += jobs[i].samples * jobs[i].weight;
    load_.done += (finished ? jobs[i].samples : static_cast<double>(records_[i].state.tally.samples)) * jobs[i].weight;
    unfinished_ += finished ? 0 : 1;
  }
}

std::uint64_t TaskQueue::free_samples() const {
  std::uint64_t size = 0;
  for (const Active& active : active_) size += active.work ? size_of(records_[active.job].pending) : 0;
  return size;
}

std::vector<Task> TaskQueue::gather(std::uint64_t wanted) {
  std::vector<Task> tasks;
  std::uint64_t taken = 0;
  for (Active& active : active_) {
    if (!active.work || (!tasks.empty() && active.work->battery != tasks.front().work->battery)) continue;
    std::vector<Range>& pending = records_[active.job].pending;
    if (pending.empty()) continue;
    // An even share of what is left, but not so small that its overhead shows.
    constexpr std::uint64_t kWorthwhile = 4096;
    const std::uint64_t share =
        std::max({size_of(pending) / workers_, std::min(active.stage_size / workers_, kWorthwhile), wanted - taken});
    Range& source = pending.back();
    const Range range{source.first, std::min(source.count, (share + kernels::kMostLanes - 1) / kernels::kMostLanes *
                                                               kernels::kMostLanes)};
    source = {source.first + range.count, source.count - range.count};
    if (source.count == 0) pending.pop_back();
    active.under_way.push_back(range);
    tasks.push_back({active.work, range, active.job});
    if ((taken += range.count) >= wanted) break;
  }
  return tasks;
}

// Advancing may sort a large tally, so it runs outside the lock, on a job that nobody else can touch.
bool TaskQueue::advance_one(std::unique_lock<std::mutex>& lock, bool may_start) {
  if (saving_) return false;
  auto found = std::ranges::find_if(active_, [](const Active& active) { return !active.work && !active.advancing; });
  if (found == active_.end()) {
    while (next_job_ < jobs_.size() && records_[next_job_].status == Status::finished) ++next_job_;
    if (!may_start || next_job_ == jobs_.size() || active_.size() >= kMostActivePerWorker * workers_) return false;
    found = active_.insert(active_.end(), {.job = next_job_++});
  }
  found->advancing = true;
  ++advancing_;
  const std::size_t job = found->job;
  JobRecord& record = records_[job];
  std::shared_ptr<const Work> work;
  std::exception_ptr error;
  lock.unlock();
  try {
    if (record.pending.empty()) {
      if (const std::optional<Range> stage = jobs_[job].advance(record.state)) record.pending = {*stage};
    }
    record.status = record.pending.empty() ? Status::finished : Status::running;
    if (record.pending.empty()) record.state.tally = {.capped = record.state.tally.capped};
    if (!record.pending.empty()) work = std::make_shared<const Work>(jobs_[job].work(record.state));
  } catch (...) {
    error = std::current_exception();
    record = {};  // its state may be half changed, so a resumed run starts this job afresh
  }
  lock.lock();
  --advancing_;
  found = std::ranges::find(active_, job, &Active::job);
  if (work) {
    *found = {job, std::move(work), {}, size_of(record.pending), false};
  } else {
    active_.erase(found);
    unfinished_ -= error ? 0U : 1U;
  }
  if (error && !error_) error_ = error;
  stopped_ = stopped_ || error;
  work_changed_.notify_all();
  if (is_over() || saving_) run_changed_.notify_all();
  return true;
}

std::vector<Task> TaskQueue::try_take(std::uint64_t wanted) {
  const std::scoped_lock lock(mutex_);
  if (is_over()) return {};
  // Local threads keep enough jobs started for the remote workers too.
  remote_demand_ = wanted * workers_;
  if (next_job_ < jobs_.size()) work_changed_.notify_one();
  return gather(wanted);
}

std::vector<Task> TaskQueue::take(std::uint64_t wanted) {
  std::unique_lock lock(mutex_);
  while (!is_over()) {
    if (advance_one(lock, free_samples() < std::max(wanted, remote_demand_))) continue;
    if (std::vector<Task> tasks = gather(wanted); !tasks.empty()) return tasks;
    work_changed_.wait(lock);
  }
  return {};
}

void TaskQueue::complete(std::span<const Task> tasks, std::vector<Tally> tallies) {
  const std::scoped_lock lock(mutex_);
  for (std::size_t i = 0; i < tasks.size(); ++i) {
    const Range range = tasks[i].range;
    const std::uint64_t done = tallies.at(i).samples;
    JobRecord& record = records_[tasks[i].job];
    Active& active = *std::ranges::find(active_, tasks[i].job, &Active::job);
    record.state.tally.merge(std::move(tallies[i]));
    std::erase_if(active.under_way, [&](const Range& other) { return other.first == range.first; });
    if (done < range.count) record.pending.push_back({range.first + done, range.count - done});
    if (record.pending.empty() && active.under_way.empty()) active.work = nullptr;
    load_.done += static_cast<double>(done) * jobs_[tasks[i].job].weight;
  }
  work_changed_.notify_all();
}

void TaskQueue::stop(std::exception_ptr error) {
  const std::scoped_lock lock(mutex_);
  stopped_ = true;
  if (!error_) error_ = std::move(error);
  work_changed_.notify_all();
  run_changed_.notify_all();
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
  work_changed_.notify_all();
  Writer writer;
  writer(static_cast<std::uint64_t>(records_.size()));
  auto active = active_.begin();
  for (std::size_t job = 0; job < records_.size(); ++job) {
    std::vector<Range> pending = records_[job].pending;
    if (active != active_.end() && active->job == job)
      std::ranges::copy((active++)->under_way, std::back_inserter(pending));
    writer(records_[job].status, records_[job].state, pending);
  }
  return writer.take();
}

}  // namespace poissonity
