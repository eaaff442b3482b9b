// Exact p-values of a user's own samples, and what the other exact figures share with them.
#pragma once

#include "host/exact/listing.hpp"
#include "host/methods/observed.hpp"

namespace poissonity {

/// A simulated run hints at --exact if that would take a second or so.
constexpr double kQuicklySummed = 3e6;
constexpr std::size_t kMostNullsOfAHint = 40;

/// Refuses what cannot be summed.
void check_exact(std::span<const TestSpec> tests, const Hypothesis* null, bool has_unequal_means);
void check_exact(Method method);

/// The null of a sample, in words and as a law.
std::string null_words(std::int64_t total, std::int64_t n, bool is_conditional);
exact::HistogramLaw null_law(std::int64_t total, std::int64_t n, bool is_conditional);
/// For p-values that are good to 1e-9, or to 1e-6 where that saves much.
exact::Listing listing_for_p_values(const exact::HistogramLaw& law);

/// Refuses a sample that is out of reach. Gives the time on one core, roughly.
double check_exact_reach(std::span<const SampleResult> results, const NullGroup& group, Method method);

void find_exact_p_values(Scheduler& scheduler, const DataTest& job);

}  // namespace poissonity
