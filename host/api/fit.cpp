// poissonity::fit: the families side by side.
#include "poissonity/fit.hpp"

#include <algorithm>
#include <map>

#include "host/api/dataset.hpp"
#include "host/methods/cohorts.hpp"
#include "host/methods/estimates.hpp"

namespace poissonity {
namespace {

/// The samples that one null can take with the same classes and replicates.
struct FitCohort {
  Cohort cohort{};
  std::int64_t replicates = 0;
};

/// One null across all samples.
struct NullColumn {
  std::vector<SampleResult> results{};
  std::map<std::pair<std::string, std::int64_t>, FitCohort> cohorts{};
};

/// A replicate's time grows with the values that its law is spread over. A geometric law with a large mean has very
/// many.
std::int64_t default_replicates(const Hypothesis& null, const NullFit& fit) {
  const double values = null.is_plain() ? 0 : values_walked(null, member_of(fit));
  return values <= 2e4 ? 9'999 : (values <= 1e6 ? 999 : 99);
}

NullColumn estimate_each(const std::vector<Sample>& samples, const std::string& spec, std::int64_t start,
                         const FitOptions& options) {
  NullColumn column;
  for (const Sample& sample : samples) {
    SampleResult& result = column.results.emplace_back(SampleResult{sample, {TestRow()}});
    try {
      const Hypothesis null = seen_as(parse_null(spec, start), sample);
      const NullFit& fit = result.fit.emplace(estimates_of(null, sample));
      if (!fit.mu) continue;
      const std::int64_t replicates = options.replicates.value_or(default_replicates(null, fit));
      const FitCohort fresh{{unless_plain(null)}, replicates};
      column.cohorts.try_emplace({null.canonical(), replicates}, fresh)
          .first->second.cohort.members.push_back(column.results.size() - 1);
    } catch (const InputError& error) {
      result.fit = {
          .null = spec, .name = parse_null(spec, 0).name(), .start = start, .note = text("refused: {}", error.what())};
    }
  }
  return column;
}

std::vector<TestSpec> fit_test(const Cohort& cohort) {
  return parse_tests("anderson_darling", {}, cohort.hypothesis.get());
}

void add_excesses(std::vector<FitRow>& rows) {
  double least = kInfinity;
  for (const FitRow& row : rows) least = std::min(least, row.fit.aic.value_or(kInfinity));
  for (FitRow& row : rows) {
    if (row.fit.aic) row.aic_excess = *row.fit.aic - least;
  }
}

/// What rules out every null is the user's error, and no finding.
void check_start(const std::vector<Sample>& samples, std::int64_t start) {
  cohorts_of(samples, parse_null("poisson(1)", start));
}

}  // namespace

FitResult fit(const std::vector<Sample>& samples, const FitOptions& options) {
  if (samples.empty()) refuse("there are no samples to fit; give at least one");
  if (std::ranges::any_of(samples, &Sample::rows))
    refuse(
        "fit compares laws with one mean for all counts, so it takes no exposure, strata, covariates or known means; "
        "use test for those");
  if (options.replicates) check_simulations("replicates", *options.replicates);
  check_alphas({&options.alpha, 1});
  const std::int64_t start = start_of(options.start, options.zero_truncated);
  check_start(samples, start);
  std::vector<std::string> nulls{"poisson", "geometric", "negative_binomial", "zero_inflated_poisson"};
  if (options.trials) {
    if (*options.trials < 1 || *options.trials > kMaxCount)
      refuse("trials is {}, but must be from 1 to {}", *options.trials, grouped(kMaxCount));
    nulls.push_back(text("binomial({})", *options.trials));
  }

  std::vector<NullColumn> columns;
  double seconds = 0;
  for (const std::string& spec : nulls) {
    const NullColumn& column = columns.emplace_back(estimate_each(samples, spec, start, options));
    for (const auto& [key, one] : column.cohorts)
      seconds += cpu_seconds(one.cohort, column.results, fit_test(one.cohort), static_cast<double>(one.replicates));
  }
  Scheduler scheduler(options.execution, seconds);
  FitResult result{.alpha = options.alpha, .seed = options.seed, .grouped = true};
  for (const Sample& sample : samples) result.samples.push_back({sample});
  for (NullColumn& column : columns) {
    for (const auto& [key, one] : column.cohorts)
      test_cohort(scheduler, one.cohort, fit_test(one.cohort), {.replicates = one.replicates, .seed = options.seed},
                  false, column.results);
    for (std::size_t s = 0; s < samples.size(); ++s) {
      const TestRow& row = column.results[s].rows[0];
      result.samples[s].rows.push_back(
          {column.results[s].fit.value_or(NullFit()), {}, row.p_value, row.se, row.replicates});
    }
  }
  for (SampleFits& fits : result.samples) add_excesses(fits.rows);
  result.run = scheduler.finish();
  return result;
}

FitResult fit(const Sample& sample, const FitOptions& options) {
  FitResult result = fit(std::vector{sample}, options);
  result.grouped = false;
  return result;
}

FitResult fit_dataset(const Dataset& data, const std::string& name, const FitOptions& options) {
  return with_origin(fit(data.samples, options), data, name);
}

}  // namespace poissonity
