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
/// Each sampler against the exact probabilities of its law.
std::vector<VerifyRow> check_samplers(Scheduler& candidate, const VerifyOptions& options);
/// Counts and windows against a literal count of the same values.
std::vector<VerifyRow> check_reductions(Scheduler& candidate, const VerifyOptions& options);

/// The values of each work's first samples. Its `keep` is ignored.
std::vector<ValueBlock> values_of(Scheduler& scheduler, std::span<const Work> works, std::uint64_t samples);
/// The same, one work at a time. In a shared batch a GPU would take its most general kernels for them all.
std::vector<ValueBlock> values_apart(Scheduler& scheduler, std::span<const Work> works, std::uint64_t samples);
/// Adds one comparison to a row.
void record(VerifyRow& row, double error, const std::string& name);

}  // namespace poissonity::verification
