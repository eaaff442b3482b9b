#include "host/scheduler/cluster.hpp"

#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <deque>
#include <filesystem>
#include <iostream>
#include <thread>
#include <utility>

#include "host/backends/choice.hpp"
#include "host/backends/own_code.hpp"
#include "host/loading/statistic_file.hpp"
#include "host/scheduler/launcher.hpp"
#include "host/scheduler/task_queue.hpp"
#include "host/support/archive.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

// MPI's default error handler aborts the whole job, so its calls return only on success.

enum Tag : int { kSetUp = 1, kReady, kTasks, kResults, kFailure, kQuit };

/// Longer than a local time slice, since each costs two messages.
constexpr TimeSlice kRemoteSlice{Seconds(0.1), kLongestRemoteNull};
/// Small jobs travel together until they hold this many samples.
constexpr std::uint64_t kRemoteBatch = 1 << 16;

struct Message {
  int rank = 0;
  int tag = 0;
  std::string bytes;
};

/// Polls instead of blocking, because a blocked MPI call spins and would take a core from the workers.
class Mailbox {
 public:
  explicit Mailbox(MPI_Comm group) : group_(group) {}

  void send(int rank, Tag tag, std::string bytes) {
    ++messages_;
    bytes_ += bytes.size();
    Outgoing& outgoing = outgoing_.emplace_back(Outgoing{std::move(bytes)});
    MPI_Isend(outgoing.bytes.data(), static_cast<int>(outgoing.bytes.size()), MPI_BYTE, rank, tag, group_,
              &outgoing.request);
  }

  std::optional<Message> receive() {
    for (int sent = 1; sent != 0 && !outgoing_.empty();) {
      MPI_Test(&outgoing_.front().request, &sent, MPI_STATUS_IGNORE);
      if (sent != 0) outgoing_.pop_front();
    }
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, group_, &arrived, &status);
    if (arrived == 0) return std::nullopt;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    Message message{status.MPI_SOURCE, status.MPI_TAG, std::string(static_cast<std::size_t>(size), '\0')};
    MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.rank, message.tag, group_, MPI_STATUS_IGNORE);
    ++messages_;
    bytes_ += message.bytes.size();
    idle_ = 0;
    return message;
  }

  /// Linear back-off while no message arrives.
  std::chrono::microseconds pause() { return std::chrono::microseconds(std::min(50 + 20 * idle_++, 1000L)); }
  void flush() {
    for (Outgoing& outgoing : outgoing_) MPI_Wait(&outgoing.request, MPI_STATUS_IGNORE);
  }
  [[nodiscard]] std::string traffic() const { return text("{} messages, {} bytes", messages_, bytes_); }

 private:
  struct Outgoing {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  MPI_Comm group_;
  std::deque<Outgoing> outgoing_;
  long idle_ = 0;
  std::size_t messages_ = 0;
  std::size_t bytes_ = 0;
};

/// A rank's place among those on its machine.
struct Share {
  int local_rank = 0;
  int threads = 1;

  /// Each core is shared evenly by the ranks that may use it, whether or not the launcher bound them.
  static Share negotiate() {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    Share share;
    MPI_Comm_rank(machine, &share.local_rank);
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    sched_getaffinity(0, sizeof allowed, &allowed);
    std::vector<int> mine(CPU_SETSIZE);
    std::vector<int> users(CPU_SETSIZE);
    for (std::size_t core = 0; core < mine.size(); ++core) mine[core] = CPU_ISSET(core, &allowed) ? 1 : 0;
    MPI_Allreduce(mine.data(), users.data(), CPU_SETSIZE, MPI_INT, MPI_SUM, machine);
    MPI_Comm_free(&machine);
    double cores = 0;
    for (std::size_t core = 0; core < mine.size(); ++core) cores += mine[core] != 0 ? 1.0 / users[core] : 0;
    share.threads = std::clamp(static_cast<int>(std::lround(cores)), 1, available_threads());
    return share;
  }

  void apply(Execution& execution) const {
    if (execution.threads == 0) execution.threads = threads;
    if (execution.backend == Backend::cpu || execution.backend == Backend::reference) return;
    const std::size_t gpus = execution.devices.empty() ? survey_gpus().names.size() : execution.devices.size();
    const std::size_t own = gpus == 0 ? 0 : static_cast<std::size_t>(local_rank) % gpus;
    if (!execution.devices.empty()) execution.devices = {execution.devices[own]};
    if (execution.devices.empty() && own > 0) execution.devices = {static_cast<int>(own)};
  }
};

/// Rank 0's side.
class OtherRanks final : public RemoteWorkers {
 public:
  OtherRanks(MPI_Comm group, int size, Share share)
      : size_(size), share_(share), mailbox_(group), ranks_(static_cast<std::size_t>(size - 1)) {}

  [[nodiscard]] std::vector<RunInfo> ranks() const override { return ranks_; }
  [[nodiscard]] std::string traffic() const { return mailbox_.traffic(); }

  std::size_t prepare(Execution& execution) override {
    std::vector<loading::SourceText> sources;
    for (const StatisticFile* file : files_of(execution.statistics)) sources.push_back(file->source());
    Writer writer;
    writer(execution.backend, execution.threads, execution.devices, sources);
    const std::string set_up = writer.take();
    share_.apply(execution);
    if (!workers_.empty()) return workers_.size();
    for (int rank = 1; rank < size_; ++rank) mailbox_.send(rank, kSetUp, set_up);
    for (unanswered_ = size_ - 1; unanswered_ > 0;) {
      const std::optional<Message> message = next_answer();
      if (!message) continue;
      std::uint32_t count = 0;
      RunInfo& info = ranks_.at(static_cast<std::size_t>(message->rank - 1));
      Reader(message->bytes)(count, info.backend, info.device, info.warnings);
      const bool on_gpu = info.backend == "cuda";
      for (std::uint32_t thread = 0; thread < count; ++thread)
        workers_.push_back({message->rank, thread, on_gpu ? 16 * kRemoteBatch : kRemoteBatch});
    }
    return workers_.size();
  }

  void serve(TaskQueue& queue) override {
    std::vector<std::uint32_t> idle(workers_.size());
    for (std::uint32_t i = 0; i < idle.size(); ++i) idle[i] = i;
    while (!queue.over()) {
      while (!idle.empty() && hand_out(queue, idle.back())) idle.pop_back();
      const std::optional<Message> message = next_answer();
      if (!message) continue;
      std::vector<PartialResult> results;
      Reader(message->bytes)(idle.emplace_back(), results);
      queue.complete(workers_.at(idle.back()).tasks, std::move(results));
    }
  }

  /// False if ranks are still at work, so that only an abort can end them at once.
  bool dismiss() {
    if (unanswered_ > 0) return false;
    for (int rank = 1; rank < size_; ++rank) mailbox_.send(rank, kQuit, "");
    mailbox_.flush();
    return true;
  }

 private:
  /// One thread or GPU stream of another rank.
  struct Worker {
    int rank;
    std::uint32_t thread;
    std::uint64_t batch;
    std::vector<Task> tasks{};  ///< under way, or done last
  };

  std::optional<Message> next_answer() {
    std::optional<Message> message = mailbox_.receive();
    if (!message) std::this_thread::sleep_for(mailbox_.pause());
    if (message) --unanswered_;
    if (message && message->tag == kFailure)
      throw BackendError(text("rank {} failed: {}", message->rank, message->bytes));
    return message;
  }

  bool hand_out(TaskQueue& queue, std::uint32_t index) {
    Worker& worker = workers_[index];
    std::vector<Task> tasks = queue.try_take(worker.batch);
    if (tasks.empty()) return false;
    Writer writer;
    writer(worker.thread, index, static_cast<std::uint32_t>(tasks.size()));
    for (const Task& task : tasks) {
      // A worker remembers the experiments of its last time slice, so a long job's description travels once.
      const auto known = std::ranges::find(worker.tasks, task.experiment, &Task::experiment);
      writer(task.range, task.is_whole_null,
             known == worker.tasks.end() ? std::int32_t{-1} : static_cast<std::int32_t>(known - worker.tasks.begin()));
      if (known == worker.tasks.end()) writer(*task.experiment);
    }
    worker.tasks = std::move(tasks);
    mailbox_.send(worker.rank, kTasks, writer.take());
    ++unanswered_;
    return true;
  }

  int size_;
  Share share_;
  Mailbox mailbox_;
  std::vector<RunInfo> ranks_;
  std::vector<Worker> workers_;
  int unanswered_ = 0;
};

/// Another rank's side. Only its main thread calls MPI.
class WorkingRank {
 public:
  WorkingRank(MPI_Comm group, Share share) : share_(share), mailbox_(group) {}

  void run() {
    for (std::optional<Message> message; !message || message->tag != kQuit;) {
      message = mailbox_.receive();
      if (message && message->tag == kSetUp) answer([&] { return std::pair(kReady, set_up(message->bytes)); });
      std::unique_lock lock(mutex_);
      if (message && message->tag == kTasks) {
        std::uint32_t thread = 0;
        Reader(message->bytes)(thread);
        inboxes_.at(thread) = std::move(message->bytes);
        has_tasks_.notify_all();
      }
      if (!message) has_answers_.wait_for(lock, mailbox_.pause(), [&] { return !answers_.empty(); });
      for (auto& [tag, bytes] : std::exchange(answers_, {})) mailbox_.send(0, tag, std::move(bytes));
    }
    threads_.clear();
    mailbox_.flush();
  }

 private:
  template <class Make>
  void answer(Make make) {
    std::pair<Tag, std::string> reply;
    try {
      reply = make();
    } catch (const std::exception& error) {
      reply = {kFailure, error.what()};
    }
    const std::scoped_lock lock(mutex_);
    answers_.push_back(std::move(reply));
    has_answers_.notify_one();
  }

  std::string set_up(std::string_view bytes) {
    Execution execution;
    std::vector<loading::SourceText> sources;
    Reader{bytes}(execution.backend, execution.threads, execution.devices, sources);
    for (const loading::SourceText& source : sources)
      std::ranges::move(load_source(source, execution), std::back_inserter(statistics_));
    execution.statistics = statistics_;
    share_.apply(execution);
    processors_ = make_processors(execution);
    inboxes_.resize(processors_.all.size());
    for (std::size_t i = 0; i < inboxes_.size(); ++i)
      threads_.emplace_back([this, i](const std::stop_token& stop) { work(i, stop); });
    Writer writer;
    const RunInfo& info = processors_.info;
    writer(static_cast<std::uint32_t>(inboxes_.size()), info.backend, info.device, info.warnings);
    return writer.take();
  }

  void work(std::size_t thread, const std::stop_token& stop) {
    std::vector<Task> tasks;
    for (;;) {
      std::unique_lock lock(mutex_);
      if (!has_tasks_.wait(lock, stop, [&] { return !inboxes_[thread].empty(); })) return;
      const std::string bytes = std::exchange(inboxes_[thread], {});
      lock.unlock();
      answer([&] { return std::pair(kResults, perform_tasks(*processors_.all[thread], bytes, tasks)); });
    }
  }

  std::string perform_tasks(Processor& processor, std::string_view bytes, std::vector<Task>& tasks) const {
    Reader reader(bytes);
    std::uint32_t thread = 0;
    std::uint32_t worker = 0;
    std::uint32_t count = 0;
    reader(thread, worker, count);
    const std::vector<Task> earlier = std::exchange(tasks, std::vector<Task>(count));
    SharedBattery battery = earlier.empty() ? nullptr : earlier[0].experiment->battery;
    for (Task& task : tasks) {
      std::int32_t known = 0;
      reader(task.range, task.is_whole_null, known);
      Experiment fresh{.battery = battery};
      if (known < 0) fresh.fields(reader, statistics_);
      task.experiment = known < 0 ? std::make_shared<const Experiment>(std::move(fresh))
                                  : earlier.at(static_cast<std::size_t>(known)).experiment;
      battery = task.experiment->battery;
    }
    Writer writer;
    writer(worker, perform(processor, tasks, kRemoteSlice));
    return writer.take();
  }

  Share share_;
  Mailbox mailbox_;
  std::vector<Statistic> statistics_;
  Processors processors_;
  std::mutex mutex_;
  std::condition_variable_any has_tasks_;
  std::condition_variable has_answers_;
  std::vector<std::string> inboxes_;
  std::vector<std::pair<Tag, std::string>> answers_;
  std::vector<std::jthread> threads_;
};

std::string from_rank_zero(std::string own) {
  auto size = static_cast<int>(own.size());
  MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  own.resize(static_cast<std::size_t>(size));
  MPI_Bcast(own.data(), size, MPI_CHAR, 0, MPI_COMM_WORLD);
  return own;
}

/// What makes two ranks' jobs the same: their arguments, their folder, and their standard input if it is read.
std::string job_of(const std::vector<std::string>& words, [[maybe_unused]] int rank) {
  std::error_code ignored;
  const std::string folder = std::filesystem::current_path(ignored).string();
  const std::string first_folder = from_rank_zero(folder);
  // A launcher starts a rank elsewhere if its machine lacks the folder.
  Writer writer;
  writer(words, std::filesystem::exists(first_folder, ignored) ? folder : first_folder);
#if defined(OPEN_MPI)
  // Open MPI gives all ranks but the first /dev/null, so any other input is the rank's own.
  if (rank > 0 && std::ranges::count(words, "-") > 0 && !std::filesystem::is_character_file("/dev/stdin", ignored))
    writer(rank);
#endif
  const std::string own = writer.take();
  const std::string first = from_rank_zero(own);
  return words.empty() ? first : own;
}

/// The ranks that were given the same job as this one.
MPI_Comm group_for(const std::vector<std::string>& words, int size) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const std::uint64_t hash = std::hash<std::string>()(job_of(words, rank));
  std::vector<std::uint64_t> hashes(static_cast<std::size_t>(size));
  MPI_Allgather(&hash, 1, MPI_UINT64_T, hashes.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);
  MPI_Comm group = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, static_cast<int>(std::ranges::find(hashes, hash) - hashes.begin()), rank, &group);
  return group;
}

/// MPI_Finalize waits for every rank, and may spin. In a task farm that would take cores from the jobs still running.
void wait_for_all_ranks() {
  MPI_Request barrier = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
  for (int passed = 0; passed == 0; std::this_thread::sleep_for(std::chrono::milliseconds(2)))
    MPI_Test(&barrier, &passed, MPI_STATUS_IGNORE);
}

}  // namespace

std::optional<int> run_on_cluster(const std::vector<std::string>& words,
                                  const std::function<int(std::shared_ptr<RemoteWorkers>)>& command) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) {
    std::cerr << "poissonity: this MPI library does not support threads; use one that does, such as Open MPI\n";
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (size == 1) {
    MPI_Finalize();
    return std::nullopt;
  }
  const Share share = Share::negotiate();
  MPI_Comm group = group_for(words, size);
  int rank = 0;
  MPI_Comm_rank(group, &rank);
  MPI_Comm_size(group, &size);
  int status = 0;
  std::string traffic;
  if (rank == 0) {
    const auto ranks = std::make_shared<OtherRanks>(group, size, share);
    status = command(ranks);
    if (!ranks->dismiss()) MPI_Abort(MPI_COMM_WORLD, status);
    traffic = ranks->traffic();
  } else {
    // Rank 0 answers a signal. If this rank died first, the launcher would kill rank 0 before it had saved.
    for (const int number : {SIGINT, SIGTERM}) static_cast<void>(std::signal(number, SIG_IGN));
    WorkingRank(group, share).run();
  }
  MPI_Comm_free(&group);
  wait_for_all_ranks();
  MPI_Finalize();
  // Last, since Open MPI 5 can mix standard error into output that it is still forwarding.
  if (rank == 0 && environment_variable("POISSONITY_MPI_TRAFFIC"))
    std::cerr << "poissonity: rank 0 handled " + traffic + "\n";
  return status;
}

}  // namespace poissonity
