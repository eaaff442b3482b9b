// What a GPU must pass before its first job.
#pragma once

#include "host/backends/processor.hpp"

namespace poissonity {

/// Throws BackendError unless `candidate` agrees with the CPU on a small batch from every kernel that a job can
/// launch: those that draw, evaluate and reduce, and those of the compiled statistics among `custom`.
void check_against_cpu(Processor& candidate, std::span<const Statistic> custom, const std::string& name);

}  // namespace poissonity
