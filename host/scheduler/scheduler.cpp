#include "host/scheduler/scheduler.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <thread>
#include <utility>

#include "host/backends/own_code.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

constexpr Seconds kReportEvery{0.05};
/// Far above the cost of a merge, and short enough for a prompt interrupt.
constexpr TimeSlice kCpuSlice{Seconds(0.02), Seconds(0.1)};
constexpr TimeSlice kGpuSlice{Seconds(0.1), Seconds(0.1)};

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

/// Threads that advance jobs. They start only when there is work for them, which most runs never have.
class Helpers {
 public:
  explicit Helpers(TaskQueue& queue) : queue_(queue) {}

  void grow_to(std::size_t count) {
    const std::scoped_lock lock(mutex_);
    while (threads_.size() < count)
      threads_.emplace_back([this] { stopping_on_error(queue_, [this] { queue_.help(); }); });
  }

 private:
  TaskQueue& queue_;
  std::mutex mutex_;
  std::vector<std::jthread> threads_;
};

}  // namespace

Scheduler::Scheduler(Execution execution, double cpu_seconds, Checkpoint* checkpoint)
    : execution_(std::move(execution)), checkpoint_(checkpoint) {
  keep_short_run_on_cpu(execution_, cpu_seconds);
  // Other ranks can compile a file's statistics, but cannot be sent any others.
  if (execution_.remote &&
      std::ranges::all_of(execution_.statistics, [](const Statistic& one) { return one.file != nullptr; }))
    workers_.remote = execution_.remote->prepare(execution_);
  processors_ = make_processors(execution_);
  processors_.info.version = version();
  if (std::ranges::any_of(execution_.statistics, [](const Statistic& one) { return one.compiled == nullptr; }))
    with_callbacks_ = make_callback_processor(*processors_.all[0]);
  workers_.local = with_callbacks_ ? 1 : processors_.all.size();
  workers_.on_gpu = processors_.on_gpu();
  if (workers_.on_gpu && !with_callbacks_) workers_.helpers = static_cast<std::size_t>(threads_of(execution_));
  if (workers_.remote > 0) describe_ranks(execution_.remote->ranks());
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
            workers_.on_gpu ? "a GPU" : "the CPU", named(unlike), workers_.on_gpu ? "the CPU" : "a GPU"));
}

// Past 4 MB a CPU finds a window search faster, by about a tenth. A rank's windows would have to travel, though.
std::uint64_t Scheduler::most_held_values() const {
  return std::uint64_t{1} << (workers_.on_gpu ? 26U : (workers_.remote > 0 ? 23U : 19U));
}

std::optional<std::size_t> Scheduler::work_once(Processor& processor, TaskQueue& queue) const {
  const std::vector<Task> tasks = queue.take(workers_.on_gpu ? processor.full_batch() : 1);
  if (tasks.empty()) return std::nullopt;
  Processor& chosen = tasks.front().experiment->battery->has_callbacks() ? *with_callbacks_ : processor;
  return queue.complete(tasks, perform(chosen, tasks, workers_.on_gpu ? kGpuSlice : kCpuSlice));
}

/// `watch` is called on this thread, about twenty times a second.
void Scheduler::work_until_over(TaskQueue& queue, const std::function<void()>& watch) {
  Helpers helpers(queue);
  std::vector<std::jthread> threads;
  const auto start = [&](auto work) { threads.emplace_back([&queue, work] { stopping_on_error(queue, work); }); };
  stopping_on_error(queue, [&] {
    if (queue.over()) return;
    watch();
    // A callback runs on this thread, which then works alone.
    for (std::size_t i = 0; i < workers_.local && !with_callbacks_; ++i) {
      start([&, i] {
        while (const std::optional<std::size_t> wanted = work_once(*processors_.all[i], queue))
          helpers.grow_to(*wanted);
      });
    }
    if (workers_.remote > 0) start([&] { execution_.remote->serve(queue); });
    const Seconds patience =
        checkpoint_ != nullptr ? std::clamp(checkpoint_->interval(), Seconds(0.001), kReportEvery) : kReportEvery;
    while (with_callbacks_ ? work_once(*processors_.all[0], queue).has_value() : !queue.over(patience)) watch();
  });
  // A batch system's kill follows its warning closely, so this does not wait for the workers.
  if (checkpoint_ != nullptr) checkpoint_->record(queue.snapshot());
  if (checkpoint_ != nullptr && queue.error()) save();
}

void Scheduler::run(std::span<Job* const> jobs, const std::string& name, double later) {
  TaskQueue queue(jobs, checkpoint_ != nullptr ? checkpoint_->begin_step(jobs.size()) : std::vector<JobRecord>(),
                  workers_);
  resumed_ += queue.load().done;
  work_until_over(queue, [&] { monitor(queue, name, later); });
  if (const std::exception_ptr error = queue.error()) std::rethrow_exception(error);

  for (const std::unique_ptr<Processor>& processor : processors_.all) warn_of(*processor);
  if (with_callbacks_) warn_of(*with_callbacks_);
  earlier_steps_ += queue.load().total;
  count_capped(static_cast<std::int64_t>(queue.capped_draws()));
}

void Scheduler::monitor(TaskQueue& queue, const std::string& name, double later) {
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
  Progress progress{name, earlier_steps_ + std::min(load.done, load.total), earlier_steps_ + load.total + later,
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

void Scheduler::warn_of_unused_files(std::span<const TestSpec> tests) {
  for (const std::string& message : unused_files(execution_.statistics, tests)) warn(message);
}

void Scheduler::warn_of(Processor& processor) {
  for (const std::string& message : processor.take_warnings()) warn(message);
}

RunInfo Scheduler::finish() {
  if (checkpoint_ != nullptr) save();
  if (const std::int64_t capped = processors_.info.capped_draws; capped > 0) {
    warn(text("{} {} capped: at 1e15 for the mixed_stable tests, and at 1e7 for the others",
              counted(capped, "simulated count"), capped == 1 ? "was" : "were"));
  }
  RunInfo info = processors_.info;
  with_callbacks_.reset();
  retire(execution_, std::move(processors_));
  return info;
}

}  // namespace poissonity
