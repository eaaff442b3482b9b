// Users' statistics from a source file, with no build system. See docs/own-statistics.md.
#pragma once

#include <filesystem>

#include "poissonity/execution.hpp"

namespace poissonity {

/// Compiles a file that uses POISSONITY_STATISTIC, unless the cache has it, and loads it. That runs the file's code.
/// A run that takes a GPU then compiles it for that too. Of `execution`, the instruction set and the callbacks count.
/// Throws InputError, with the file's own lines, if it does not compile, and BackendError if there is no compiler.
std::vector<Statistic> load_statistics(const std::filesystem::path& file, const Execution& execution = {});

}  // namespace poissonity
