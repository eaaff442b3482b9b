// The steps that the tests of equal and of unequal means share.
#pragma once

#include "host/scheduler/scheduler.hpp"
#include "poissonity/test.hpp"

namespace poissonity {

/// With `auto`, the replicates become those of the last stage.
TestOptions settled(TestOptions options, std::size_t samples);
/// For each null, roughly; at least 1.
double replicates_drawn(const TestOptions& options);

/// Refuses options under which no data could be tested.
void check_test_options(const TestOptions& options, const std::vector<TestSpec>& tests);

/// Each sample's rows, before any is filled in.
std::vector<TestRow> blank_rows(const std::vector<TestSpec>& tests, bool combined, Method method,
                                const Hypothesis* null = nullptr);

/// Adjusts across the samples, and ends the run.
void finish_test(Scheduler& scheduler, TestResult& result);

}  // namespace poissonity
