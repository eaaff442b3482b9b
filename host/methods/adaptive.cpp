#include "host/methods/adaptive.hpp"

#include <algorithm>

#include "host/methods/tail_ranks.hpp"

namespace poissonity {
namespace {

constexpr std::uint64_t kFirstStage = 999;
/// Up to here `combined` holds each stage whole. Past it, few samples are left, and all lie far out in a tail.
constexpr std::uint64_t kLastHeldStage = 99'999;

std::uint64_t stage_after(std::uint64_t replicates, const DataTest& job) {
  return std::min(10 * replicates + 9, static_cast<std::uint64_t>(job.options.replicates));
}

bool is_settled(const DataTest& job, const SampleResult& result) {
  constexpr double kEnoughAsExtreme = 100;
  const TestRow* deciding = &result.rows[job.group.members[0]];
  for (const std::size_t member : job.group.members) {
    if (result.rows[member].p_value.value_or(2) < deciding->p_value.value_or(2)) deciding = &result.rows[member];
  }
  if (job.combined) deciding = &result.rows.back();
  if (!deciding->p_value || deciding->replicates == job.options.replicates) return true;
  const auto among = static_cast<double>(deciding->replicates - deciding->undefined + 1);
  return std::round(*deciding->p_value * among / kernels::sides_of(deciding->tail)) - 1 >= kEnoughAsExtreme;
}

Sharers unsettled(const DataTest& job, const Sharers& sharers) {
  const std::size_t tests = job.group.tests.size();
  Sharers left{sharers.null};
  for (std::size_t i = 0; i < sharers.samples.size(); ++i) {
    if (is_settled(job, job.results[sharers.samples[i]])) continue;
    left.samples.push_back(sharers.samples[i]);
    std::ranges::copy(std::span(sharers.statistics).subspan(i * tests, tests), std::back_inserter(left.statistics));
  }
  return left;
}

/// For progress reports: the stage at which the samples seem likely to settle.
std::uint64_t likely_last_stage(const DataTest& job, const Sharers& sharers) {
  double smallest = 1;
  for (const std::size_t sample : sharers.samples)
    smallest = std::min(smallest, job.results[sample].rows.back().statistic.value_or(1));
  // Where no replicate was as extreme, there is no telling.
  const double needed =
      smallest * kLastHeldStage < 2.5 ? kInfinity : 100 / smallest / static_cast<double>(job.group.tests.size());
  std::uint64_t stage = stage_after(kLastHeldStage, job);
  while (static_cast<double>(stage) < needed && stage < stage_after(stage, job)) stage = stage_after(stage, job);
  return stage;
}

/// Takes one null through the remaining stages, for `combined`, and draws each replicate once.
class TailJob final : public Job {
 public:
  TailJob(const DataTest& job, Sharers sharers)
      : Job(likely_last_stage(job, sharers)),
        job_(job),
        sharers_(std::move(sharers)),
        stage_(stage_after(kLastHeldStage, job)) {}

  [[nodiscard]] Experiment experiment() const override { return {draw_, job_.group.battery, KeepValues()}; }

  std::optional<Range> advance(PartialResult& so_far) override {
    if (!tails_) start();
    for (const ValueMatrix& piece : so_far.as<ValuePieces>().pieces) tails_->add(piece, done_);
    so_far = {.capped = so_far.capped};
    done_ = drawn_;
    if (done_ == stage_ && !end_stage()) {
      tails_.reset();
      draw_ = {};
      return std::nullopt;
    }
    // A range starts at a whole lane group, which the end of a stage is not.
    const std::uint64_t first = done_ / kernels::kMostLanes * kernels::kMostLanes;
    const std::uint64_t most = std::max<std::uint64_t>((1U << 20U) / job_.group.tests.size(), 4096);
    drawn_ = std::min(first + most, stage_);
    return Range{first, drawn_ - first};
  }

 private:
  void start() {
    draw_ = sharers_.null();
    tails_ = std::make_unique<TailRanks>(RankObserved{job_.group.tails, true, sharers_.statistics}, depth_);
    done_ = drawn_ = 0;
  }

  /// False once every sample is settled.
  bool end_stage() {
    const std::optional<Ranks> ranks = tails_->ranks();
    if (!ranks) {
      depth_ *= 8;
      start();
      return true;
    }
    fill_combined_rows(job_, sharers_, *ranks, stage_);
    fill_test_rows(job_, sharers_, *ranks, stage_);
    std::vector<bool> stays;
    stays.reserve(sharers_.samples.size());
    for (const std::size_t sample : sharers_.samples) stays.push_back(!is_settled(job_, job_.results[sample]));
    tails_->keep_only(stays);
    sharers_ = unsettled(job_, sharers_);
    stage_ = stage_after(stage_, job_);
    return !sharers_.samples.empty();
  }

  const DataTest& job_;
  Sharers sharers_;
  std::uint64_t stage_;
  /// Under 100 were as extreme in the stage before, so about 1,000 at most will be in this one.
  std::size_t depth_ = 2048;
  Draw draw_;
  std::unique_ptr<TailRanks> tails_;
  std::uint64_t done_ = 0;
  std::uint64_t drawn_ = 0;
};

}  // namespace

std::int64_t replicates_of_last_stage(std::size_t samples, double alpha) {
  const double wanted = std::ceil(20 * static_cast<double>(samples) / alpha * (1 - 1e-14));
  return static_cast<std::int64_t>(wanted > 1e5 ? std::min(wanted, 1e12) : 1e5) - 1;
}

void simulate_in_stages(Scheduler& scheduler, const DataTest& job, std::vector<Sharers> nulls) {
  for (std::uint64_t stage = kFirstStage; !nulls.empty() && !(job.combined && stage > kLastHeldStage);
       stage = stage_after(stage, job)) {
    simulate_p_values(scheduler, job, nulls, stage);
    for (Sharers& sharers : nulls) sharers = unsettled(job, sharers);
    std::erase_if(nulls, [](const Sharers& sharers) { return sharers.samples.empty(); });
  }
  std::deque<TailJob> jobs;
  for (Sharers& sharers : nulls) jobs.emplace_back(job, std::move(sharers));
  if (!jobs.empty()) scheduler.run(jobs, "replicates");
}

}  // namespace poissonity
