// The reduction `select`: the critical values of nulls that are held whole.
#include "kernels/cuda/reduce.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The shared memory of filter_tails.
struct TailFilter {
  Ordinal pilot[cuda::kThreadsPerBlock];
  Ordinal cut;
  cuda::Count defined;
  cuda::Count above;
  cuda::Count at_cut;
};

/// The highest rank that any target on this side reads.
__device__ __forceinline__ std::uint64_t deepest_rank(const cuda::Selection& selection, int side,
                                                      std::uint64_t defined) {
  std::uint64_t deepest = 0;
  POISSONITY_ROLLED
  for (int t = 0; t < selection.target_count; ++t) {
    if (selection.targets[t].side != side) continue;
    const std::uint64_t rank = shifted_rank(selection.targets[t].level, defined, kLevels - 1);
    deepest = rank > deepest ? rank : deepest;
  }
  return deepest;
}

/// Each thread ranks one value of the pilot, and the one that holds the wanted rank sets the cut.
__device__ __forceinline__ void choose_cut(TailFilter& filter, Ordinal own, double needed_share) {
  filter.pilot[threadIdx.x] = own == kUndefinedOrdinal ? 0 : own;
  if (own != kUndefinedOrdinal) atomicAdd(&filter.defined, cuda::Count{1});
  __syncthreads();
  int rank = 1;
  for (int i = 0; i < cuda::kThreadsPerBlock; ++i)
    rank += filter.pilot[i] >= own + (i < thread_in_block() ? 0 : 1) ? 1 : 0;
  if (own != kUndefinedOrdinal && rank == pilot_rank(needed_share, static_cast<int>(filter.defined))) filter.cut = own;
}

/// A block copies one tail of one null into an array: the values above a cut. Values at the cut are only counted,
/// so that an atom costs nothing. If the tail comes out too short, the block takes every value instead.
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    filter_tails(const cuda::Selection selection, Ordinal* tails, cuda::Count* sizes, double* cuts) {
  auto& filter = *static_cast<TailFilter*>(static_cast<void*>(shared_ordinals()));
  const cuda::HeldNulls& nulls = selection.nulls;
  const auto array = static_cast<int>(blockIdx.x);
  const int null = array % nulls.nulls;
  const Side side = selection.sides[array / nulls.nulls];
  const double* values = column_of(nulls, side.column, null);
  const auto ordinal_at = [&](int i) { return ordinal_of(side.sign > 0 ? values[i] : -values[i]); };
  const auto needed = [&](std::uint64_t defined) { return deepest_rank(selection, array / nulls.nulls, defined); };
  Ordinal* tail = tails + offset_of(array, nulls.pitch);

  if (threadIdx.x == 0) filter.cut = filter.defined = 0;
  __syncthreads();
  choose_cut(filter, thread_in_block() < nulls.replicates ? ordinal_at(thread_in_block()) : kUndefinedOrdinal,
             static_cast<double>(needed(static_cast<std::uint64_t>(nulls.replicates))) / nulls.replicates);
  __syncthreads();
  Ordinal cut = filter.cut;
  for (;; cut = 0) {
    if (threadIdx.x == 0) filter.defined = filter.above = filter.at_cut = 0;
    __syncthreads();
    cuda::Count defined = 0;
    cuda::Count at_cut = 0;
    for (int i = thread_in_block(); i < nulls.replicates; i += cuda::kThreadsPerBlock) {
      const Ordinal ordinal = ordinal_at(i);
      defined += ordinal != kUndefinedOrdinal ? 1 : 0;
      at_cut += ordinal == cut ? 1 : 0;
      if (ordinal > cut && ordinal != kUndefinedOrdinal) tail[atomicAdd(&filter.above, cuda::Count{1})] = ordinal;
    }
    atomicAdd(&filter.defined, defined);
    atomicAdd(&filter.at_cut, at_cut);
    __syncthreads();
    if (cut == 0 || filter.above + filter.at_cut >= needed(filter.defined)) break;
    __syncthreads();
  }
  if (threadIdx.x != 0) return;
  sizes[array] = filter.above;
  cuts[array] = value_of(cut);
  // A two-sided test has two blocks, and the one of its upper side speaks for both.
  if (side.sign > 0 || !has_side(nulls.tails[side.column], 1))
    selection.defined[array_of(nulls, side.column, null)] = filter.defined;
}

/// A thread reads one critical value from a sorted tail.
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    read_tails(const cuda::Selection selection, const cuda::Arrays tails, const double* cuts) {
  const int null = thread_in_grid() / selection.values_per_null;
  const auto item = static_cast<std::size_t>(thread_in_grid() % selection.values_per_null);
  if (null >= selection.nulls.nulls) return;
  const cuda::SideLevel target = selection.targets[item / kLevels];
  const cuda::Count defined = selection.defined[array_of(selection.nulls, selection.sides[target.side].column, null)];
  const std::uint64_t rank = shifted_rank(target.level, defined, item % kLevels);
  const int array = array_of(selection.nulls, target.side, null);
  const SortedColumn tail(tails, tails.sizes, array);
  selection.critical_values[thread_in_grid()] = rank > tail.defined() ? cuts[array] : order_statistic(tail, 1, rank);
}

/// A thread finds one replicate's smallest p-value among all replicates.
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    find_smallest_p(const cuda::HeldNulls nulls, const cuda::Arrays sorted, cuda::Count* defined, Ordinal* smallest) {
  const Tile tile = Tile::of_block(nulls.replicates, cuda::kThreadsPerBlock);
  const int replicate = tile.first + thread_in_block();
  double p = kInfinity;
  POISSONITY_ROLLED
  for (int test = 0; test < nulls.columns && replicate < nulls.replicates; ++test) {
    const SortedColumn column(sorted, defined, array_of(nulls, test, tile.row));
    const double value = column_of(nulls, test, tile.row)[replicate];
    if (is_defined(value)) p = min(p, own_p_value(column, nulls.tails[test], value));
  }
  smallest[offset_of(tile.row, nulls.pitch) + static_cast<std::size_t>(replicate)] =
      ordinal_of(p <= 1 ? p : kUndefined);
  count_in_warp(p <= 1, defined + array_of(nulls, nulls.columns, tile.row));
}

/// A thread reads one critical value from the sorted columns, of a single test or within `combined`.
__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    read_columns(const cuda::Selection selection, const cuda::Arrays sorted, const cuda::Arrays smallest) {
  const cuda::HeldNulls& nulls = selection.nulls;
  const int null = thread_in_grid() / selection.values_per_null;
  auto item = static_cast<std::size_t>(thread_in_grid() % selection.values_per_null);
  if (null >= nulls.nulls) return;
  double& result = selection.critical_values[thread_in_grid()];
  const std::size_t singles = kLevels * static_cast<std::size_t>(selection.target_count);
  if (item < singles) {
    const cuda::SideLevel target = selection.targets[item / kLevels];
    const Side side = selection.sides[target.side];
    const SortedColumn column(sorted, selection.defined, array_of(nulls, side.column, null));
    result = order_statistic(column, side.sign, shifted_rank(target.level, column.defined(), item % kLevels));
    return;
  }
  item -= singles;
  const auto tests = static_cast<std::size_t>(nulls.columns);
  const auto test = static_cast<int>(item / 2 % tests);
  const std::size_t rule = item / 2 / tests;
  const SortedColumn p_values(smallest, selection.defined + array_of(nulls, nulls.columns, 0), null);
  const std::uint64_t rank = shifted_rank(selection.alphas[rule / kLevels], p_values.defined(), rule % kLevels);
  const SortedColumn column(sorted, selection.defined, array_of(nulls, test, null));
  result = combined_critical_value(column, nulls.tails[test], item % 2 == 0 ? -1 : 1,
                                   rank == 0 ? 0 : p_values.value_at(rank - 1));
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

namespace poissonity::kernels::cuda {

int launch_selection(const Selection& selection, Arrays tails, Count* sizes, double* cuts, CUstream_st* stream) {
  tails.sizes = sizes;
  tails.count = selection.side_count * selection.nulls.nulls;
  int status = launch_kernel(filter_tails, static_cast<std::size_t>(tails.count), sizeof(TailFilter), stream, selection,
                             tails.ordinals, sizes, cuts);
  if (status == cudaSuccess) status = launch_sort(tails, stream);
  if (status != cudaSuccess) return status;
  return launch_kernel(read_tails, parts_for(selection.nulls.nulls * selection.values_per_null, kThreadsPerBlock), 0,
                       stream, selection, tails, static_cast<const double*>(cuts));
}

int launch_combined_selection(const Selection& selection, Arrays arrays, CUstream_st* stream) {
  const HeldNulls& nulls = selection.nulls;
  const std::size_t last_column = offset_of(nulls.columns * nulls.nulls, nulls.pitch);
  Arrays smallest{
      arrays.ordinals + last_column, arrays.spare + last_column, nullptr, arrays.most, arrays.pitch, nulls.nulls};
  int status = launch_sorting_columns(nulls, arrays, selection.defined, stream);
  if (status == cudaSuccess) {
    status = launch_kernel(find_smallest_p,
                           static_cast<std::size_t>(nulls.nulls) * parts_for(nulls.replicates, kThreadsPerBlock), 0,
                           stream, nulls, arrays, selection.defined, smallest.ordinals);
  }
  if (status == cudaSuccess) status = launch_sort(smallest, stream);
  if (status != cudaSuccess) return status;
  return launch_kernel(read_columns, parts_for(nulls.nulls * selection.values_per_null, kThreadsPerBlock), 0, stream,
                       selection, arrays, smallest);
}

}  // namespace poissonity::kernels::cuda
