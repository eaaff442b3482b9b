// The parts of `verify`. Each gives rows of its result.
#pragma once

#include "host/scheduler/scheduler.hpp"
#include "poissonity/verify.hpp"

namespace poissonity::verification {

/// Each test against its literal definition, on the same samples.
std::vector<VerifyRow> check_statistics(Scheduler& candidate, const VerifyOptions& options,
                                        const std::vector<TestSpec>& tests);
/// The fitted nulls, from which replicates are drawn, against theirs.
std::vector<VerifyRow> check_fits(Scheduler& candidate, const VerifyOptions& options);
/// The fits and statistics of the other nulls, with classes and truncation, against theirs.
std::vector<VerifyRow> check_families(Scheduler& candidate, const VerifyOptions& options);
/// The same for unequal means, with their samplers.
std::vector<VerifyRow> check_rows(Scheduler& candidate, const VerifyOptions& options);
/// Each sampler against the exact probabilities of its law.
std::vector<VerifyRow> check_samplers(Scheduler& candidate, const VerifyOptions& options);
/// Every reduction against a literal count of the same values.
std::vector<VerifyRow> check_reductions(Scheduler& candidate, const VerifyOptions& options);

/// The results of experiments that run together, each on its first samples.
std::vector<PartialResult> results_of(Scheduler& scheduler, std::span<const Experiment> experiments,
                                      std::uint64_t samples);
/// The same for experiments that keep their values.
std::vector<ValueMatrix> values_of(Scheduler& scheduler, std::span<const Experiment> experiments,
                                   std::uint64_t samples);
/// The same, one at a time. In a shared batch a GPU would take its most general kernels for them all.
std::vector<ValueMatrix> values_apart(Scheduler& scheduler, std::span<const Experiment> experiments,
                                      std::uint64_t samples);
/// Adds one comparison to a row.
void record(VerifyRow& row, double error, const std::string& name);

}  // namespace poissonity::verification
