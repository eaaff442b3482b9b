// What a GPU must pass before its first job.
#pragma once

#include "host/backends/processor.hpp"

namespace poissonity {

/// Throws BackendError unless `candidate` agrees with the CPU on a small batch from every kernel that a job can
/// launch: those that draw, evaluate and reduce, and those of the compiled statistics among `custom`.
void check_against_cpu(Processor& candidate, std::span<const Statistic> custom, const std::string& name);

/// So many different histograms of 12 counts, over the values from 1 to `values`, as --exact would list them.
Draw listed_examples(std::size_t values, std::size_t histograms);

}  // namespace poissonity
