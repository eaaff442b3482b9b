#include "host/exact/listing_job.hpp"

#include <algorithm>
#include <cmath>

#include "host/backends/cost.hpp"
#include "host/support/text.hpp"

namespace poissonity::exact {
namespace {

/// Just above the unit of mass.
constexpr double kLowestCutoff = 0x1p-60;

}  // namespace

ListingJob::ListingJob(const Listing& listing, SharedBattery battery, double most)
    : Job(static_cast<std::uint64_t>(listing.histograms)),
      listing_(listing),
      battery_(std::move(battery)),
      most_(most) {}

std::optional<ListingJob::Survey> ListingJob::survey(double cutoff, double most) {
  Survey found{std::max(cutoff, kLowestCutoff)};
  walk_->restart(found.cutoff);
  for (Mass mass = walk_->next(); mass > 0; mass = walk_->next()) {
    if (static_cast<double>(++found.histograms) > most) return std::nullopt;
    found.mass += mass;
  }
  found.levels = walk_->highest_level() + 1;
  return found;
}

ListingJob::Survey ListingJob::choose_cutoff() {
  // A survey cannot be interrupted. So many histograms are never held, and their estimate is close.
  if (listing_.histograms > WeighingJob::most_histograms(1)) {
    const std::vector<long double>& probabilities = listing_.law.probabilities;
    Survey guessed{std::max(listing_.cutoff, kLowestCutoff), SIZE_MAX, 0, probabilities.size()};
    while (probabilities[guessed.levels - 1] * static_cast<long double>(listing_.law.n) < guessed.cutoff / 2)
      --guessed.levels;
    return guessed;
  }
  // With next to nothing left out, a p-value that equals alpha, or another p-value, is seen to do so.
  constexpr double kFew = 4096;
  std::optional<Survey> best = listing_.histograms <= kFew ? survey(kLowestCutoff, kFew) : std::nullopt;
  for (double cutoff = listing_.cutoff; !best; cutoff *= 2) best = survey(cutoff, most_);
  while (left_out_by(best->mass) > listing_.aim && best->cutoff > kLowestCutoff) {
    const int halvings = std::min(std::ilogb(left_out_by(best->mass) / listing_.aim), 4) + 1;
    const std::optional<Survey> finer = survey(std::ldexp(best->cutoff, -halvings), most_);
    if (!finer) break;
    best = finer;
  }
  return *best;
}

void ListingJob::list_chunk() {
  using kernels::kListedAtOnce, kernels::kListHeader;
  constexpr std::size_t kMostNumbers = 1 << 18;
  const std::size_t levels = chosen_.levels;
  const std::size_t most_groups = kMostNumbers / (kListedAtOnce * std::max(levels, battery_->width() / 2));
  masses_.resize(std::min(chosen_.histograms - done_, most_groups * kListedAtOnce));
  const std::size_t padded = (masses_.size() + kListedAtOnce - 1) / kListedAtOnce * kListedAtOnce;
  std::vector<double> numbers(kListHeader + padded * levels);
  numbers[0] = static_cast<double>(listing_.law.lowest);
  numbers[1] = static_cast<double>(levels);
  const std::span<const std::int32_t> counts = walk_->counts();
  for (std::size_t i = 0; i < padded; ++i) {
    if (i < masses_.size()) listed_ += masses_[i] = walk_->next();
    double* place = numbers.data() + kernels::place_in_list(i, levels);
    for (std::size_t level = 0; level < levels; ++level) place[level * kListedAtOnce] = counts[level];
  }
  std::erase(masses_, 0);
  chunk_ = {Listed{shared_numbers(std::move(numbers)), listing_.law.mean()}, static_cast<double>(listing_.law.n)};
}

std::optional<Range> ListingJob::advance(PartialResult& so_far) {
  if (!walk_) {
    walk_ = std::make_unique<Enumeration>(listing_.law);
    chosen_ = choose_cutoff();
    begin(chosen_.histograms);
    walk_->restart(chosen_.cutoff);
  }
  for (const ValueMatrix& piece : so_far.as<ValuePieces>().pieces)
    take(done_ + piece.first, piece, std::span(masses_).subspan(piece.first, piece.count));
  done_ += masses_.size();
  so_far = {};
  list_chunk();
  if (!masses_.empty()) return Range{0, masses_.size()};
  walk_.reset();
  chunk_ = {};
  masses_ = std::vector<Mass>();
  conclude(left_out_by(listed_));
  return std::nullopt;
}

// Besides its values, a histogram takes six words while it is weighed.
double WeighingJob::most_histograms(std::size_t tests) {
  constexpr double kMostBytes = 2e9;
  return 1e4 * std::floor(kMostBytes / 1e4 / static_cast<double>(sizeof(double) * (tests + 6)));
}

void WeighingJob::run_all(Scheduler& scheduler, std::span<WeighingJob* const> jobs, double later) {
  for (const WeighingJob* job : jobs) later += job->samples();
  for (auto next = jobs.begin(); next != jobs.end();) {
    std::vector<Job*> turn;
    for (double share = 0; next != jobs.end(); ++next) {
      share += (*next)->samples() / most_histograms((*next)->tails_.size());
      if (share > 1 && !turn.empty()) break;
      turn.push_back(*next);
      later -= (*next)->samples();
    }
    scheduler.run(turn, "histograms", later);
  }
}

void WeighingJob::begin(std::size_t histograms) {
  masses_.resize(histograms);
  columns_.resize(tails_.size());
  for (std::vector<double>& column : columns_) column.resize(histograms);
}

void WeighingJob::take(std::size_t first, const ValueMatrix& piece, std::span<const Mass> masses) {
  std::ranges::copy(masses, masses_.data() + first);
  for (std::size_t t = 0; t < columns_.size(); ++t) std::ranges::copy(piece.column(t), columns_[t].data() + first);
}

void WeighingJob::conclude(double left_out) {
  weigh(WeightedNull(tails_, std::move(masses_), std::move(columns_), left_out));
}

double cpu_seconds(const Listing& listing, const BatteryPlan& battery) {
  const Draw like{FromModel{kernels::Model::poisson, {listing.law.mean()}}, static_cast<double>(listing.law.n)};
  return cpu_seconds(battery, like, listing.histograms);
}

}  // namespace poissonity::exact
