// How well a column of numbers fits each thing that it might be. Each result is the logarithm of a Bayes factor against
// independent counts, sorted or not, from one law that need not be Poisson.
#pragma once

#include "poissonity/sample.hpp"

namespace poissonity::reading {

/// The `count`s are the frequencies of the `value`s, which rise.
double evidence_for_table(const std::vector<Frequency>& table);
/// The sample, which came in rising order, is a running total. Serial numbers are one.
double evidence_for_running_total(const Sample& sample);
/// The largest count, which came first or last, is the sum of the others. Minus infinity if it is not.
double evidence_for_sum(const Sample& sample);
/// The values that are missing from the sample stand for its zeros.
double evidence_for_zeros(const Sample& sample, std::int64_t missing);
/// The groups have different means.
double evidence_for_groups(const std::vector<std::vector<Frequency>>& groups);

}  // namespace poissonity::reading
