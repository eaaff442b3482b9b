// One sample in each vector lane.
#pragma once

#include "kernels/data/fitted_sample.hpp"
#include "kernels/simd/lane_histograms.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

using LaneCounts = Counts<LaneReal, LaneRows>;
using LaneSample = FittedSample<LaneReal, LaneRows>;

/// Makes all-zero samples of the lanes that are not `active`.
POISSONITY_FN void keep_only(const MaskOf<LaneReal>& active, LaneCounts& s) {
  const auto kept = active && s.total > 0.0;
  s.mean = select(kept, s.mean, 0.0);
  s.total = select(kept, s.total, 0.0);
  s.smallest = select(kept, s.smallest, 0.0);
  s.largest = select(kept, s.largest, 0.0);
  // Rows that these lanes leave empty would cost every statistic time.
  if (any(kept)) {
    s.rows = s.rows.between(static_cast<int>(lowest_lane(select(kept, s.smallest, kInfinity))),
                            static_cast<int>(highest_lane(s.largest)));
  }
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
