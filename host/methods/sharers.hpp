// Simulated p-values of the observed samples that share one null.
#pragma once

#include "host/methods/observed.hpp"

namespace poissonity {

struct Sharers {
  std::function<Draw()> null{};
  std::vector<std::size_t> samples{};
  std::vector<double> statistics{};  ///< by sample, then by test
};

/// Each fills in the samples' rows of one kind, from their ranks among so many replicates.
void fill_test_rows(const DataTest& job, const Sharers& sharers, const Ranks& ranks, std::uint64_t replicates);
void fill_combined_rows(const DataTest& job, const Sharers& sharers, const Ranks& ranks, std::uint64_t replicates);

/// Simulates each null, and fills in all rows.
void simulate_p_values(Scheduler& scheduler, const DataTest& job, std::span<const Sharers> nulls,
                       std::uint64_t replicates);

}  // namespace poissonity
