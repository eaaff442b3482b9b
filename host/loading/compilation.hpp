// From a user's source to loaded libraries, by way of the cache.
#pragma once

#include "host/loading/cache.hpp"
#include "host/loading/toolkit.hpp"
#include "poissonity/execution.hpp"

namespace poissonity::loading {

/// Waits a moment. Throws Cancelled if the execution asks for that.
void pause(const Execution& execution);

/// A handle from dlopen for each target. Those that the cache lacks are compiled side by side.
std::vector<void*> libraries_of(const SourceText& source, const std::vector<Target>& targets, const Cache& cache,
                                const Execution& execution);

}  // namespace poissonity::loading
