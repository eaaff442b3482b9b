// A user's samples, sorted by the classes that they are seen through. Only those of one cohort can share a null.
#pragma once

#include <span>
#include <vector>

#include "host/methods/observed.hpp"

namespace poissonity {

struct Cohort {
  SharedHypothesis hypothesis{};
  std::vector<std::size_t> members{};
};

/// Refuses a sample that the null rules out, by its name.
std::vector<Cohort> cohorts_of(std::span<const Sample> samples, const Hypothesis& null);

/// The hypothesis to which the fewest tests apply.
SharedHypothesis narrowest_of(std::span<const Cohort> cohorts);

/// On one core, roughly. Samples of one size and total are taken to share their nulls.
double cpu_seconds(const Cohort& cohort, std::span<const SampleResult> results, const std::vector<TestSpec>& tests,
                   double replicates);

/// Fills in the rows of the cohort's results.
void test_cohort(Scheduler& scheduler, const Cohort& cohort, const std::vector<TestSpec>& tests,
                 const TestOptions& options, bool combined, std::vector<SampleResult>& results,
                 void (*then)(Scheduler&, const DataTest&) = nullptr);

}  // namespace poissonity
