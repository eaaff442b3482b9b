// What a report shows of a fit to unequal means, beside its tests.
#pragma once

#include "host/methods/prepared_rows.hpp"
#include "host/scheduler/scheduler.hpp"

namespace poissonity {

/// The fit with its dispersion, its worst row, its rootogram and its PIT histogram.
MeanFit described(const PreparedRows& prepared, const CountRows& rows);

/// Adds the envelopes of both pictures, from so many replicates.
void add_envelopes(Scheduler& scheduler, const Draw& replicates, std::uint64_t count, MeanFit& fit);

}  // namespace poissonity
