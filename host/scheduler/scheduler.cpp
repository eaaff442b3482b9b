#include "host/scheduler/scheduler.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <thread>
#include <utility>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

constexpr Seconds kReportEvery{0.05};
/// How long a worker keeps a task: far above the cost of a merge, and short enough for a prompt interrupt.
constexpr Seconds kCpuTurn{0.02};
constexpr Seconds kGpuTurn{0.1};

Clock::time_point after(Seconds wait) {
  return Clock::now() + std::chrono::duration_cast<Clock::duration>(std::min(wait, Seconds(1e8)));
}

template <class Function>
void stopping_on_error(TaskQueue& queue, Function function) {
  try {
    function();
  } catch (...) {
    queue.stop(std::current_exception());
  }
}

}  // namespace

Scheduler::Scheduler(Execution execution, Checkpoint* checkpoint)
    : execution_(std::move(execution)), checkpoint_(checkpoint) {
  if (execution_.remote && execution_.statistics.empty()) remote_workers_ = execution_.remote->prepare(execution_);
  processors_ = make_processors(execution_);
  processors_.info.version = version();
  on_gpu_ = processors_.info.backend == "cuda";
  if (std::ranges::any_of(execution_.statistics, [](const Statistic& one) { return one.compiled == nullptr; }))
    with_callbacks_ = make_callback_processor(*processors_.all[0]);
  if (remote_workers_ > 0) describe_ranks(execution_.remote->ranks());
}

/// A report must name every kind of processor that had a part in it.
void Scheduler::describe_ranks(const std::vector<RunInfo>& ranks) {
  RunInfo& info = processors_.info;
  const std::string own_backend = info.backend;
  std::vector<std::string> devices{info.device};
  std::vector<std::string> unlike;
  std::map<std::string, std::vector<std::string>> ranks_by_warning;
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    if (std::ranges::count(devices, ranks[i].device) == 0) devices.push_back(ranks[i].device);
    if (ranks[i].backend != own_backend) unlike.push_back(std::to_string(i + 1));
    for (const std::string& message : ranks[i].warnings) ranks_by_warning[message].push_back(std::to_string(i + 1));
  }
  const auto named = [](const std::vector<std::string>& numbers) {
    return text("rank{} {}", numbers.size() > 1 ? "s" : "", join(numbers, ", "));
  };
  info.device = join(devices, ", ");
  for (const auto& [message, numbers] : ranks_by_warning) warn(text("on {}, {}", named(numbers), message));
  if (unlike.empty()) return;
  info.backend = "cuda+cpu";
  warn(text("rank 0 runs on {}, but {} on {}. Give the back end cuda or cpu to insist on one",
            on_gpu_ ? "a GPU" : "the CPU", named(unlike), on_gpu_ ? "the CPU" : "a GPU"));
}

bool Scheduler::work_once(Processor& processor, TaskQueue& queue) const {
  const std::vector<Task> tasks = queue.take(on_gpu_ ? processor.full_batch() : 1);
  if (tasks.empty()) return false;
  Processor& chosen = tasks.front().work->battery->has_callbacks() ? *with_callbacks_ : processor;
  queue.complete(tasks, perform(chosen, tasks, on_gpu_ ? kGpuTurn : kCpuTurn));
  return true;
}

std::vector<std::vector<double>> Scheduler::run(const std::vector<Job>& jobs, const std::string& stage, double later) {
  const bool has_callbacks = with_callbacks_ != nullptr;
  const std::size_t local_workers = has_callbacks ? 1 : processors_.all.size();
  TaskQueue queue(jobs, checkpoint_ != nullptr ? checkpoint_->begin_step(jobs.size()) : std::vector<JobRecord>(),
                  local_workers + remote_workers_);
  resumed_ += queue.load().done;
  {
    std::vector<std::jthread> threads;
    stopping_on_error(queue, [&] {
      if (queue.over()) return;
      monitor(queue, stage, later);
      for (std::size_t i = 0; i < local_workers && !has_callbacks; ++i) {
        threads.emplace_back([&, i] {
          stopping_on_error(queue, [&] {
            while (work_once(*processors_.all[i], queue)) continue;
          });
        });
      }
      if (remote_workers_ > 0)
        threads.emplace_back([&] { stopping_on_error(queue, [&] { execution_.remote->serve(queue); }); });
      const Seconds patience =
          checkpoint_ != nullptr ? std::clamp(checkpoint_->interval(), Seconds(0.001), kReportEvery) : kReportEvery;
      while (has_callbacks ? work_once(*processors_.all[0], queue) : !queue.over(patience))
        monitor(queue, stage, later);
    });
    // A batch system's kill follows its warning closely, so this does not wait for the workers.
    if (checkpoint_ != nullptr) checkpoint_->record(queue.snapshot());
    if (checkpoint_ != nullptr && queue.error()) save();
  }
  if (const std::exception_ptr error = queue.error()) std::rethrow_exception(error);

  for (const std::unique_ptr<Processor>& processor : processors_.all) warn_of(*processor);
  if (has_callbacks) warn_of(*with_callbacks_);
  earlier_steps_ += queue.load().total;
  std::vector<std::vector<double>> results;
  for (JobRecord& record : queue.release_records()) {
    count_capped(static_cast<std::int64_t>(record.state.tally.capped));
    results.push_back(std::move(record.state.numbers));
  }
  return results;
}

void Scheduler::monitor(TaskQueue& queue, const std::string& stage, double later) {
  const Clock::time_point now = Clock::now();
  if (checkpoint_ != nullptr && now >= next_save_) {
    checkpoint_->record(queue.snapshot());
    save();
    // However short the interval, saving takes at most a tenth of the time.
    next_save_ = after(std::max<Seconds>(checkpoint_->interval(), 9 * (Clock::now() - now)));
  }
  if (now < next_report_) return;
  next_report_ = after(0.9 * kReportEvery);
  if (execution_.cancelled && execution_.cancelled()) throw Cancelled("the run was cancelled");
  if (!execution_.progress) return;
  const TaskQueue::Load load = queue.load();
  Progress progress{stage, earlier_steps_ + std::min(load.done, load.total), earlier_steps_ + load.total + later,
                    Seconds(now - started_).count()};
  progress.per_second = progress.seconds > 0 ? std::max(progress.done - resumed_, 0.0) / progress.seconds : 0;
  progress.seconds_left = progress.per_second > 0 ? (progress.total - progress.done) / progress.per_second
                                                  : std::numeric_limits<double>::infinity();
  execution_.progress(progress);
}

void Scheduler::save() {
  try {
    if (!checkpoint_->is_behind_file()) checkpoint_->save();
  } catch (const OutputError& error) {
    // The results do not depend on the checkpoint, so ending the run here would lose more than it saves.
    warn(text("the checkpoint was not saved, and any earlier one is intact: {}. The run goes on, and will try again.",
              error.what()));
  }
}

void Scheduler::warn(const std::string& message) {
  std::vector<std::string>& warnings = processors_.info.warnings;
  if (std::ranges::find(warnings, message) != warnings.end()) return;
  warnings.push_back(message);
  if (execution_.warn) execution_.warn(message);
}

void Scheduler::warn_of(const Processor& processor) {
  for (const std::string& message : processor.warnings()) warn(message);
}

RunInfo Scheduler::finish() {
  if (checkpoint_ != nullptr) save();
  if (const std::int64_t capped = processors_.info.capped_draws; capped > 0) {
    warn(text("{} {} capped: at 1e15 for the mixed_stable tests, and at 1e7 for the others",
              counted(capped, "simulated count"), capped == 1 ? "was" : "were"));
  }
  return processors_.info;
}

}  // namespace poissonity
