// What limits a result's p-values, for the verdict, its warnings and the reports.
#pragma once

#include "poissonity/test.hpp"

namespace poissonity {

/// Whether no replicate was as extreme as the sample, so that the true p-value may be far smaller.
bool is_at_floor(const TestRow& row, const std::vector<TestRow>& rows);
/// The warning for samples too many for Holm's adjustment to reject any with these replicates, or nothing.
std::string holm_warning(const TestResult& result);
/// A sentence that starts with a space, or nothing.
std::string tiny_mean_words(const SampleResult& result);

}  // namespace poissonity
