#include "host/methods/exact_test.hpp"

#include <algorithm>
#include <map>

#include "host/exact/combined_law.hpp"
#include "host/exact/listing_job.hpp"
#include "host/methods/method.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// The samples of each total and n, with the largest totals first, since those are the likeliest to be out of reach.
using SamplesByNull = std::map<std::pair<std::int64_t, std::int64_t>, std::vector<std::size_t>, std::greater<>>;

SamplesByNull samples_by_null(std::span<const SampleResult> results) {
  SamplesByNull groups;
  for (std::size_t s = 0; s < results.size(); ++s) {
    if (const Sample& sample = results[s].sample; sample.total() > 0)
      groups[{sample.total(), sample.size()}].push_back(s);
  }
  return groups;
}

class ExactTestJob final : public exact::WeighingJob {
 public:
  ExactTestJob(const exact::Listing& listing, const DataTest& job, std::vector<std::size_t> samples,
               const std::vector<std::vector<double>>& observed)
      : WeighingJob(listing, job.group.battery, job.group.tails),
        job_(job),
        samples_(std::move(samples)),
        observed_(observed) {}

 private:
  /// The left-out mass counts as extreme, so the p-value is never too small.
  void set_row(TestRow& row, double statistic, exact::Bracket p, const exact::WeightedNull& null,
               std::int64_t undefined) const {
    row.replicates = std::ssize(null.masses());
    row.undefined = undefined;
    if (!kernels::is_defined(statistic)) return;
    const double alpha = job_.options.alpha;
    row.statistic = statistic + 0.0;
    row.p_value = std::abs(p.high - alpha) <= exact::kSameP ? alpha : p.high;
    row.se = 0;
    row.error_bound = p.high - p.low + std::abs(*row.p_value - p.high);
  }

  void weigh(const exact::WeightedNull& null) override {
    std::vector<std::vector<exact::CombinedLaw::Evidence>> evidence(samples_.size());
    std::vector<double> smallest(samples_.size(), kUndefined);
    double least = 1;
    for (std::size_t t = 0; t < job_.group.tests.size(); ++t) {
      std::vector<double> values(samples_.size());
      for (std::size_t i = 0; i < samples_.size(); ++i) values[i] = observed_[samples_[i]][t];
      const std::vector<exact::ExactP> found = null.p_values(t, values);
      for (std::size_t i = 0; i < samples_.size(); ++i) {
        set_row(job_.results[samples_[i]].rows[job_.group.members[t]], values[i], found[i].p, null, null.undefined(t));
        if (!kernels::is_defined(values[i])) continue;
        evidence[i].push_back({t, found[i], found[i].sign * values[i]});
        smallest[i] = std::fmin(smallest[i], found[i].p.high);
        least = std::min(least, found[i].p.low);
      }
    }
    if (!job_.combined) return;
    double reach = 0;
    for (const double p : smallest) reach = std::fmax(reach, p);
    const exact::CombinedLaw combined(null, least, reach);
    for (std::size_t i = 0; i < samples_.size(); ++i) {
      set_row(job_.results[samples_[i]].rows.back(), smallest[i],
              evidence[i].empty() ? exact::Bracket() : combined.p_value(evidence[i]), null, combined.undefined());
    }
  }

  const DataTest& job_;
  std::vector<std::size_t> samples_;
  const std::vector<std::vector<double>>& observed_;
};

}  // namespace

void check_exact(std::span<const TestSpec> tests, const Hypothesis* null, bool has_unequal_means) {
  std::string obstacle;
  for (const TestSpec& test : tests) {
    if (!test.combined && test.null != kernels::Model::poisson)
      obstacle = text("{} tests the {} law", test.name(), model_name(test.null));
  }
  if (null != nullptr)
    obstacle =
        null->has_only_single_values() ? text("the null is the {} law", null->name()) : "the counts are in classes";
  if (has_unequal_means) obstacle = "these counts have unequal means";
  if (!obstacle.empty()) {
    refuse(
        "exact serves counts with one unknown Poisson mean, which are seen exactly and from 0 on, but {}. Leave out "
        "exact, to simulate.",
        obstacle);
  }
}

void check_exact(Method method) {
  if (!rules_of(method).traits().resamples)
    refuse(
        "exact goes with the methods bootstrap and conditional, but the method is {}; choose one of those, or leave "
        "out exact",
        name_of(method));
}

std::string null_words(std::int64_t total, std::int64_t n, bool is_conditional) {
  return text("the {} null of n = {} with the total {}", is_conditional ? "conditional" : "bootstrap", grouped(n),
              grouped(total));
}

exact::HistogramLaw null_law(std::int64_t total, std::int64_t n, bool is_conditional) {
  return is_conditional ? exact::HistogramLaw::conditional(total, n)
                        : exact::HistogramLaw::poisson(static_cast<double>(total) / static_cast<double>(n), n);
}

// A two-sided p-value doubles the left-out mass.
exact::Listing listing_for_p_values(const exact::HistogramLaw& law) {
  exact::Listing fine = exact::Listing::of(law, 4e-10);
  return fine.histograms <= (law.total ? 1e6 : 3e5) ? fine : exact::Listing::of(law, 4e-7);
}

double check_exact_reach(std::span<const SampleResult> results, const NullGroup& group, Method method) {
  const bool is_conditional = rules_of(method).traits().conditions_on_total;
  double seconds = 0;
  double histograms = 0;
  for (const auto& [key, samples] : samples_by_null(results)) {
    const exact::Listing listing = listing_for_p_values(null_law(key.first, key.second, is_conditional));
    const std::string& name = results[samples[0]].sample.name();
    listing.check_reach(exact::WeighingJob::most_histograms(group.tests.size()),
                        null_words(key.first, key.second, is_conditional) +
                            (name.empty() ? "" : text(", for the sample {},", quoted_text(name))));
    seconds += exact::cpu_seconds(listing, *group.battery);
    histograms += listing.histograms;
  }
  exact::check_reach_of_all(histograms, "the nulls of these samples");
  return seconds;
}

void find_exact_p_values(Scheduler& scheduler, const DataTest& job) {
  const bool is_conditional = rules_of(job.options.method).traits().conditions_on_total;
  const std::vector<std::vector<double>> observed = observe(scheduler, job, {}, 0);
  std::deque<exact::Listing> listings;
  std::deque<ExactTestJob> jobs;
  std::vector<exact::WeighingJob*> all;
  for (auto& [key, samples] : samples_by_null(job.results)) {
    listings.push_back(listing_for_p_values(null_law(key.first, key.second, is_conditional)));
    all.push_back(&jobs.emplace_back(listings.back(), job, std::move(samples), observed));
  }
  exact::WeighingJob::run_all(scheduler, all);
}

}  // namespace poissonity
