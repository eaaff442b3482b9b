// The unit of scheduling: a range of one experiment's samples.
#pragma once

#include "host/backends/processor.hpp"

namespace poissonity {

struct Task {
  std::shared_ptr<const Experiment> experiment;
  Range range;
  /// Whether the range is all of a null that its reduction needs whole. A mere part of one keeps its values.
  bool is_whole_null = false;
  std::size_t job = 0;
  Clock::time_point taken{};
};

struct TimeSlice {
  Seconds length;
  /// A whole null may take this long, since only then can it be reduced where it was drawn.
  Seconds for_a_null;
};

/// Works through tasks that share a battery until they are done or the time is spent. Each result's `samples` says how
/// far its task got. Handing the rest back balances any mix of costs with no cost model.
std::vector<PartialResult> perform(Processor& processor, std::span<const Task> tasks, TimeSlice slice);

}  // namespace poissonity
