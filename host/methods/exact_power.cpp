#include "host/methods/exact_power.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/methods/exact_test.hpp"
#include "host/methods/method.hpp"
#include "host/methods/sweep.hpp"
#include "host/methods/threshold_job.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

// A power's bound of 1e-6 is shared by the samples that are left out, the totals that get no null, and the nulls' own
// left-out mass. Each null comes out at about a third of its aim, which an alternative can magnify again.
constexpr double kLeftOutOfSamples = 2e-7;
constexpr double kLeftOutOfTotals = 2e-7;
constexpr double kLeftOutOfNulls = 6e-7;

using KnownNulls = std::map<std::tuple<std::int64_t, std::int64_t, double>, std::shared_ptr<const exact::Listing>>;

/// Each with its probability, the likeliest first.
std::vector<std::pair<double, std::int64_t>> likely_totals(const exact::HistogramLaw& samples) {
  const exact::TotalLaw law = exact::law_of_total(samples);
  std::vector<std::pair<double, std::int64_t>> totals;
  for (std::size_t i = 0; i < law.probabilities.size(); ++i) {
    if (const std::int64_t total = law.lowest + static_cast<std::int64_t>(i); total > 0)
      totals.emplace_back(law.probabilities[i], total);
  }
  std::ranges::sort(totals, std::greater());
  for (double dropped = 0; !totals.empty() && (dropped += totals.back().first) <= kLeftOutOfTotals;) totals.pop_back();
  return totals;
}

/// A total that is unlikely, or whose null is dear, makes do with a coarse null.
void plan_nulls(ExactPlan& plan, const Calibration& calibration, const std::string& what, KnownNulls& known) {
  const bool is_conditional = rules_of(calibration.method).traits().conditions_on_total;
  const std::int64_t n = plan.samples.law.n;
  const double most = exact::WeighingJob::most_histograms(calibration.group.tests.size());
  const auto listing_for = [&](std::int64_t total, double wanted) {
    // Powers of 4, so that laws can often share a null.
    const double aim = std::ldexp(1.0, std::ilogb(std::min(wanted, std::ranges::min(calibration.alphas) / 8)) & ~1);
    std::shared_ptr<const exact::Listing>& null = known[{n, total, aim}];
    if (!null)
      null = std::make_shared<const exact::Listing>(exact::Listing::of(null_law(total, n, is_conditional), aim));
    return null;
  };
  const auto check = [&](const exact::Listing& null, std::int64_t total) {
    null.check_reach(most, text("{}, for {},", null_words(total, n, is_conditional), what));
  };
  const std::vector<std::pair<double, std::int64_t>> totals = likely_totals(plan.samples.law);
  // Conditional nulls are cheap, and their atoms large.
  const double budget = kLeftOutOfNulls / (is_conditional ? 64 : 1);
  std::vector<double> costs;
  costs.reserve(totals.size());
  for (const auto& [probability, total] : totals) {
    check(*listing_for(total, budget / probability), total);
    costs.push_back(listing_for(total, budget / (static_cast<double>(totals.size()) * probability))->histograms);
  }
  const double all_costs = std::accumulate(costs.begin(), costs.end(), 0.0);
  double histograms = plan.samples.histograms;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    const auto [probability, total] = totals[i];
    plan.nulls[total] = listing_for(total, budget * costs[i] / all_costs / probability);
    histograms += plan.nulls[total]->histograms;
  }
  const auto largest =
      std::ranges::max_element(plan.nulls, {}, [](const auto& null) { return null.second->histograms; });
  if (largest != plan.nulls.end()) check(*largest->second, largest->first);
  exact::check_reach_of_all(histograms, text("{} at n = {}, with its nulls,", what, grouped(n)));
}

/// Weighs a scenario's histograms against the thresholds of their totals.
class ExactDecisionJob final : public exact::ListingJob {
 public:
  ExactDecisionJob(Scenario& scenario, SharedBattery with_total, std::map<std::int64_t, const ThresholdJob*> nulls)
      : ListingJob(scenario.exact_plan->samples, std::move(with_total), 2 * exact::kMostHistogramsInAll),
        scenario_(scenario),
        calibration_(*scenario.calibration),
        tests_(calibration_.group.tests.size()),
        nulls_(std::move(nulls)) {}

  [[nodiscard]] std::vector<double> notes() const override {
    std::vector<double> list;
    for (const ExactOutcome& one : scenario_.exact_outcomes)
      list.insert(list.end(), {one.power, one.bound, one.histograms, one.undefined});
    return list;
  }
  void restore(std::span<const double> notes, bool is_finished) override {
    if (!is_finished || notes.size() != 4 * rows()) refuse_notes();
    for (std::size_t i = 0; i < notes.size(); i += 4)
      scenario_.exact_outcomes.push_back({notes[i], notes[i + 1], notes[i + 2], notes[i + 3]});
  }

 private:
  struct Rejected {
    exact::Mass surely = 0;
    exact::Mass possibly = 0;
  };

  [[nodiscard]] std::size_t rows() const { return (tests_ + 1) * calibration_.alphas.size(); }

  void begin(std::size_t /*histograms*/) override {
    rejected_.resize(rows());
    undefined_.resize(tests_ + 1);
    lowest_total_ = nulls_.empty() ? 0 : nulls_.begin()->first;
    for (const auto& [total, null] : nulls_) {
      edges_.resize(static_cast<std::size_t>(total - lowest_total_) + 1);
      for (const auto& [sure, possible] : null->thresholds())
        edges_.back().push_back({highest_tie(sure), highest_tie(possible)});
    }
  }

  void take(std::size_t /*first*/, const ValueMatrix& piece, std::span<const exact::Mass> masses) override {
    histograms_ += static_cast<double>(piece.count);
    std::vector<double> values(tests_);
    for (std::size_t i = 0; i < piece.count; ++i) {
      std::size_t missing = 0;
      for (std::size_t t = 0; t < tests_; ++t) {
        values[t] = piece.values[t * piece.count + i];
        if (kernels::is_defined(values[t])) continue;
        ++undefined_[t];
        ++missing;
      }
      if (missing == tests_) {
        ++undefined_[tests_];
        continue;
      }
      const auto place = static_cast<std::size_t>(std::llround(piece.at(i, tests_)) - lowest_total_);
      if (place < edges_.size() && !edges_[place].empty()) {
        decide(values, edges_[place], masses[i]);
      } else {
        undecided_ += masses[i];
      }
    }
  }

  void decide(std::span<const double> values, std::span<const exact::Thresholds> edges, exact::Mass mass) {
    const std::size_t alphas = calibration_.alphas.size();
    auto edge = edges.begin();
    const auto add = [&](std::size_t row, bool surely, bool possibly) {
      rejected_[row].surely += mass * (surely ? 1U : 0U);
      rejected_[row].possibly += mass * (possibly ? 1U : 0U);
    };
    for (const Target& target : calibration_.targets) {
      const double value = target.sign * values[target.test];
      add(target.test * alphas + target.alpha, value > edge->sure, value > edge->possible);
      ++edge;
    }
    for (std::size_t alpha = 0; calibration_.combined && alpha < alphas; ++alpha) {
      bool surely = false;
      bool possibly = false;
      for (const double value : values) {
        surely = surely || -value > edge[0].sure || value > edge[1].sure;
        possibly = possibly || -value > edge[0].possible || value > edge[1].possible;
        edge += 2;
      }
      add(tests_ * alphas + alpha, surely, possibly);
    }
  }

  void conclude(double left_out) override {
    // A law's own probabilities are good to about this.
    constexpr double kRounding = 1e-11;
    for (std::size_t row = 0; row < rows(); ++row) {
      const auto [surely, possibly] = rejected_[row];
      scenario_.exact_outcomes.push_back({std::min(exact::share_of(surely), 1.0),
                                          exact::share_of(possibly - surely + undecided_) + left_out + kRounding,
                                          histograms_, undefined_[row / calibration_.alphas.size()]});
    }
    edges_.clear();
  }

  Scenario& scenario_;
  const Calibration& calibration_;
  std::size_t tests_;
  std::map<std::int64_t, const ThresholdJob*> nulls_;
  std::int64_t lowest_total_ = 0;
  std::vector<std::vector<exact::Thresholds>> edges_;  ///< by total, past the ties of its thresholds
  std::vector<Rejected> rejected_;                     ///< by test, with `combined` last, and then by alpha
  std::vector<double> undefined_;
  exact::Mass undecided_ = 0;
  double histograms_ = 0;
};

class ExactRules final : public MethodRules {
 public:
  ExactRules() : MethodRules({}) {}

  [[nodiscard]] double histograms(const Scenario& scenario) const override {
    double sum = scenario.exact_plan->samples.histograms;
    for (const auto& null : scenario.exact_plan->nulls) sum += null.second->histograms;
    return sum;
  }
  void fill_row(const Scenario& scenario, std::size_t member, std::size_t alpha, PowerRow& row) const override {
    const ExactOutcome& outcome = scenario.exact_outcomes.at(member * scenario.calibration->alphas.size() + alpha);
    row.power = outcome.power;
    row.error_bound = outcome.bound;
    row.samples = static_cast<std::int64_t>(outcome.histograms);
    row.undefined = static_cast<std::int64_t>(outcome.undefined);
  }
};

}  // namespace

const MethodRules& exact_rules() {
  static const ExactRules rules;
  return rules;
}

void plan_exact(const Block& block, Design& design) {
  std::vector<std::pair<std::shared_ptr<ExactPlan>, std::string>> plans;
  for (DesignLaw& law : design.laws) {
    for (const std::int64_t n : block.n) {
      auto plan = std::make_shared<ExactPlan>(
          ExactPlan{exact::Listing::of(exact::HistogramLaw::of(*law.law, n), kLeftOutOfSamples)});
      plan->samples.check_reach(exact::kMostHistogramsInAll, text("{} at n = {}", quoted_text(law.spec), grouped(n)));
      law.exact_plans[n] = plan;
      plans.emplace_back(std::move(plan), quoted_text(law.spec));
    }
  }
  // The likeliest to be out of reach come first, so that a refusal is quick.
  std::ranges::stable_sort(plans, std::greater(), [](const auto& plan) { return plan.first->samples.histograms; });
  KnownNulls known;
  for (const auto& [plan, what] : plans) plan_nulls(*plan, design.calibrations[0], what, known);
}

void run_exact(Scheduler& scheduler, std::vector<Scenario>& scenarios) {
  std::map<std::pair<const Calibration*, const exact::Listing*>, ThresholdJob> shared;
  std::vector<exact::WeighingJob*> nulls;
  Step decisions;
  double later = 0;
  for (Scenario& scenario : scenarios) {
    if (scenario.exact_plan == nullptr) continue;
    const Calibration& calibration = *scenario.calibration;
    std::map<std::int64_t, const ThresholdJob*> own;
    for (const auto& [total, listing] : scenario.exact_plan->nulls) {
      const auto [place, is_new] = shared.try_emplace({&calibration, listing.get()}, *listing,
                                                      calibration.group.battery, calibration.selection());
      if (is_new) nulls.push_back(&place->second);
      own[total] = &place->second;
    }
    std::vector<ColumnSpec> columns = calibration.group.battery->specs();
    columns.push_back({kernels::StatisticId::total});
    later += decisions.add<ExactDecisionJob>(scenario, make_battery(std::move(columns)), std::move(own)).samples();
  }
  exact::WeighingJob::run_all(scheduler, nulls, later);
  if (!decisions.empty()) decisions.run(scheduler, "decisions");
}

bool would_gain_from_exact(const Block& block) {
  const MethodTraits& traits = rules_of(block.method).traits();
  if (block.exact || !traits.resamples || hypothesis_of(block) || block.design.rows || !block.design.file.empty() ||
      block.tests.find("mixed_") != std::string::npos)
    return false;
  try {
    const std::vector<DesignLaw> laws = swept_laws(block);
    if (laws.size() * block.n.size() > kMostNullsOfAHint) return false;
    for (const DesignLaw& law : laws) {
      for (const std::int64_t n : block.n) {
        const auto samples = exact::HistogramLaw::of(*PreparedLaw::of(parse_law(law.spec)), n);
        // Each bootstrap null is about as large as the alternative, and all conditional ones together are.
        const double most = traits.conditions_on_total ? kQuicklySummed : kQuicklySummed / 30;
        if (exact::Listing::of(samples, kLeftOutOfSamples).histograms > most ||
            exact::Listing::of(exact::HistogramLaw::poisson(samples.mean(), n), kLeftOutOfSamples).histograms > most)
          return false;
      }
    }
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace poissonity
