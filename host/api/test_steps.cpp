#include "host/api/test_steps.hpp"

#include <algorithm>

#include "host/methods/adaptive.hpp"
#include "host/methods/exact_test.hpp"
#include "host/methods/method.hpp"
#include "host/support/text.hpp"
#include "host/verdict/verdict.hpp"

namespace poissonity {
namespace {

/// Holm's and Benjamini and Hochberg's adjustments of one test, across the samples on which it is defined.
void adjust(std::vector<SampleResult>& samples, std::size_t test) {
  std::vector<std::pair<double, TestRow*>> rows;
  for (SampleResult& sample : samples) {
    if (const std::optional<double> p = sample.rows[test].p_value) rows.emplace_back(*p, &sample.rows[test]);
  }
  std::ranges::stable_sort(rows, {}, &std::pair<double, TestRow*>::first);
  const auto count = static_cast<double>(rows.size());
  double running = 0;
  for (std::size_t i = 0; i < rows.size(); ++i)
    rows[i].second->p_holm = running = std::clamp((count - static_cast<double>(i)) * rows[i].first, running, 1.0);
  running = 1;
  for (std::size_t i = rows.size(); i > 0; --i)
    rows[i - 1].second->p_benjamini_hochberg = running =
        std::min(running, count / static_cast<double>(i) * rows[i - 1].first);
}

}  // namespace

TestOptions settled(TestOptions options, std::size_t samples) {
  if (options.exact) check_exact(options.method);
  if (options.exact && options.auto_replicates)
    refuse("exact draws no replicates, so it does not go with replicates auto; leave one of them out");
  options.auto_replicates = options.auto_replicates && rules_of(options.method).traits().resamples;
  if (options.auto_replicates) options.replicates = replicates_of_last_stage(samples, options.alpha);
  return options;
}

double replicates_drawn(const TestOptions& options) {
  constexpr double kUsualUnderAuto = 20'000;
  if (!rules_of(options.method).traits().resamples) return 1;
  return options.auto_replicates ? kUsualUnderAuto : static_cast<double>(options.replicates);
}

void check_test_options(const TestOptions& options, const std::vector<TestSpec>& tests) {
  if (!rules_of(options.method).traits().tests_data) {
    refuse("the method {} is for power studies; testing data takes bootstrap, conditional or asymptotic",
           name_of(options.method));
  }
  check_simulations("replicates", options.replicates);
  check_alphas({&options.alpha, 1});
  for (const TestSpec& test : tests) check_method(options.method, test);
}

std::vector<TestRow> blank_rows(const std::vector<TestSpec>& tests, bool combined, Method method,
                                const Hypothesis* null) {
  std::vector<TestRow> rows;
  rows.reserve(tests.size() + 1);
  for (const TestSpec& test : tests)
    rows.push_back({.test = test.label,
                    .tail = test.tail,
                    .null = null != nullptr ? null->name() : std::string(model_name(test.null)),
                    .name = test.name()});
  if (combined) rows.push_back({.test = "combined", .tail = Tail::lower, .null = rows.front().null});
  for (TestRow& row : rows) row.is_conditional = rules_of(method).traits().conditions_on_total;
  return rows;
}

void finish_test(Scheduler& scheduler, TestResult& result) {
  for (std::size_t t = 0; t < result.samples[0].rows.size(); ++t) adjust(result.samples, t);
  if (const std::string warning = holm_warning(result); !warning.empty()) scheduler.warn(warning);
  result.run = scheduler.finish();
}

}  // namespace poissonity
