// The reduction `rank`: where observed samples lie among the replicates of nulls that are held whole.
#include <algorithm>

#include "kernels/cuda/reduce.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A thread ranks one sample under each test. For `combined` it then finds, for each test, the edges beyond which a
/// replicate has as small a p-value as the sample's smallest.
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    rank_observed(const cuda::Ranking ranking, const cuda::Arrays sorted) {
  const cuda::HeldNulls& nulls = ranking.nulls;
  const int sample = thread_in_grid();
  if (sample >= ranking.samples) return;
  const std::size_t first = offset_of(sample, nulls.columns);
  const double* observed = ranking.observed + first;
  const auto column_for = [&](int test) {
    return SortedColumn(sorted, ranking.defined, array_of(nulls, test, ranking.null_of[sample]));
  };
  double smallest_p = kInfinity;
  cuda::Count* counts = ranking.exceedances + 2 * first;
  POISSONITY_ROLLED
  for (int test = 0; test < nulls.columns; ++test) {
    const SortedColumn column = column_for(test);
    const Exceedances found = exceedances(column, observed[test]);
    *counts++ = static_cast<cuda::Count>(found.at_least);
    *counts++ = static_cast<cuda::Count>(found.at_most);
    if (is_defined(observed[test])) smallest_p = min(smallest_p, found.p_value(nulls.tails[test]));
  }
  if (ranking.edges == nullptr) return;
  double* edges = ranking.edges + 2 * first;
  POISSONITY_ROLLED
  for (int side = 0; side < 2 * nulls.columns; ++side) {
    const int test = side / 2;
    const SortedColumn column = column_for(test);
    edges[side] = edge_of_extremes(column, nulls.tails[test], side % 2 == 0 ? -1 : 1, smallest_p, observed[test],
                                   column.defined() + (is_defined(observed[test]) ? 1 : 0));
  }
}

/// A block counts, for one sample, the replicates of one tile that lie beyond any of its edges.
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    count_as_extreme(const cuda::Ranking ranking, int first_sample) {
  const cuda::HeldNulls& nulls = ranking.nulls;
  const Tile tile = Tile::of_block(nulls.replicates, cuda::kThreadsPerBlock);
  const int sample = first_sample + tile.row;
  const int null = ranking.null_of[sample];
  const int replicate = tile.first + thread_in_block();
  const double* edges = ranking.edges + 2 * offset_of(sample, nulls.columns);
  bool is_extreme = false;
  bool has_value = false;
  POISSONITY_ROLLED
  for (int test = 0; test < nulls.columns && replicate < nulls.replicates; ++test, edges += 2) {
    const double value = column_of(nulls, test, null)[replicate];
    is_extreme = is_extreme || is_beyond(-value, edges[0]) || is_beyond(value, edges[1]);
    has_value = has_value || is_defined(value);
  }
  count_in_warp(is_extreme, ranking.as_extreme + sample);
  if (sample == 0 || ranking.null_of[sample - 1] != null) count_in_warp(has_value, ranking.any_defined + null);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

int poissonity::kernels::cuda::launch_ranking(const Ranking& ranking, Arrays arrays, int samples_at_once,
                                              CUstream_st* stream) {
  int status = launch_sorting_columns(ranking.nulls, arrays, ranking.defined, stream);
  if (status == cudaSuccess)
    status = launch_kernel(rank_observed, parts_for(ranking.samples, kThreadsPerBlock), 0, stream, ranking, arrays);
  for (int first = 0; ranking.edges != nullptr && first < ranking.samples && status == cudaSuccess;
       first += samples_at_once) {
    const auto samples = static_cast<std::size_t>(std::min(samples_at_once, ranking.samples - first));
    status = launch_kernel(count_as_extreme, samples * parts_for(ranking.nulls.replicates, kThreadsPerBlock), 0, stream,
                           ranking, first);
  }
  return status;
}
