#include "host/api/row_test.hpp"

#include <algorithm>

#include "host/api/test_steps.hpp"
#include "host/backends/cost.hpp"
#include "host/methods/exact_test.hpp"
#include "host/methods/method.hpp"
#include "host/support/text.hpp"
#include "host/verdict/row_diagnostics.hpp"

namespace poissonity {
namespace {

std::string of_sample(const Sample& sample, const std::string& message) {
  return sample.name().empty() ? message : text("in the sample {}, {}", quoted_text(sample.name()), message);
}

/// Among several samples, one that cannot be fitted is only warned of.
std::vector<PreparedRows> prepare_each(const std::vector<Sample>& samples) {
  std::vector<PreparedRows> all;
  std::vector<std::string> refusals;
  for (const Sample& sample : samples) {
    if (sample.rows() == nullptr)
      refuse("{}",
             of_sample(sample, "the counts have one mean, but other samples have unequal means; test them apart"));
    try {
      all.push_back(prepare_rows(*sample.rows()));
    } catch (const InputError& error) {
      refusals.push_back(of_sample(sample, error.what()));
      all.push_back({.fit = {.model = MeanModel::strata, .rows = sample.size(), .note = as_sentence(error.what())},
                     .warnings = {text("nothing was tested, since {}", error.what())}});
    }
  }
  if (refusals.size() == samples.size()) throw InputError(refusals[0]);
  return all;
}

void warn_of_samples(Scheduler& scheduler, const std::vector<Sample>& samples, std::span<const PreparedRows> prepared,
                     const std::vector<TestSpec>& tests, Method method) {
  constexpr std::int64_t kMostWarned = 10;
  std::int64_t warned = 0;
  for (std::size_t s = 0; s < samples.size(); ++s) {
    std::vector<std::string> messages = prepared[s].warnings;
    std::ranges::move(cautions_for(prepared[s], tests, method), std::back_inserter(messages));
    if (messages.empty() || ++warned > kMostWarned) continue;
    for (const std::string& message : messages) scheduler.warn(of_sample(samples[s], message));
  }
  if (warned > kMostWarned) scheduler.warn(text("in all, {} samples have such warnings", grouped(warned)));
}

}  // namespace

TestResult test_rows(const std::vector<Sample>& samples, TestOptions options) {
  constexpr std::size_t kMostDrawn = 12;
  if (options.exact) check_exact({}, nullptr, true);
  check_plain_null(parse_null(options.null, start_of(options.start, options.zero_truncated)).is_plain() &&
                   !options.lambda);
  const std::vector<PreparedRows> prepared = prepare_each(samples);
  RowScope scope;
  for (const PreparedRows& rows : prepared) scope.highest = std::max(scope.highest, rows.scope().highest);
  const auto has_totals = [](const PreparedRows& rows) { return rows.default_method() == Method::conditional; };
  if (options.method == Method::bootstrap && !options.keep_method && std::ranges::all_of(prepared, has_totals))
    options.method = Method::conditional;
  const MethodRules& rules = rules_of(options.method);

  std::vector<TestSpec> tests = parse_tests(options.tests, options.execution.statistics, nullptr, &scope);
  check_test_options(options, tests);
  const bool combined_asked = std::erase_if(tests, [](const TestSpec& test) { return test.combined; }) > 0;
  const bool combined = rules.traits().resamples && (tests.size() > 1 || combined_asked);
  const NullGroup group = group_by_null(tests)[0];
  const bool is_conditional = rules.traits().conditions_on_total;
  const auto for_envelopes = static_cast<std::uint64_t>(std::clamp<std::int64_t>(options.replicates, 39, 999));

  TestResult result{.method = options.method,
                    .alpha = options.alpha,
                    .seed = options.seed,
                    .grouped = true,
                    .auto_replicates = options.auto_replicates};
  std::vector<SampleResult> tested;
  std::vector<PreparedRows> fitted;
  double seconds = 0;
  for (std::size_t s = 0; s < samples.size(); ++s) {
    result.samples.push_back({samples[s], blank_rows(tests, combined, options.method), std::nullopt,
                              described(prepared[s], *samples[s].rows())});
    if (!prepared[s].model) continue;
    rules.check_rows(*prepared[s].model);
    tested.push_back({samples[s], result.samples.back().rows});
    fitted.push_back(prepared[s]);
    seconds += cpu_seconds(*group.battery, prepared[s].replicates(is_conditional, options.seed),
                           std::max(replicates_drawn(options), 999.0));
  }
  Scheduler scheduler(options.execution, seconds);
  scheduler.warn_of_unused_files(tests);
  warn_of_samples(scheduler, samples, prepared, tests, options.method);
  rules.find_p_values(scheduler, {group, options, combined, tested, fitted});
  auto next = tested.begin();
  for (std::size_t s = 0; s < samples.size(); ++s) {
    SampleResult& one = result.samples[s];
    if (!prepared[s].model || !one.means) continue;
    one.rows = std::move((next++)->rows);
    if (s < kMostDrawn)
      add_envelopes(scheduler, prepared[s].replicates(is_conditional, options.seed), for_envelopes, *one.means);
  }
  finish_test(scheduler, result);
  return result;
}

}  // namespace poissonity
