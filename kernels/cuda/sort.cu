// A merge sort of many arrays at once, by merge paths. Each block takes one tile, so a single null of a million
// replicates fills a GPU as well as a thousand small ones do. CUB's segmented sorts give a long array one block.
#include <utility>

#include "kernels/cuda/reduce.cuh"

namespace poissonity::kernels::inline POISSONITY_ISA {

using Items = Ordinal[cuda::kItemsPerThread];

__device__ __forceinline__ int lesser(int a, int b) { return a < b ? a : b; }

__device__ __forceinline__ int size_of(const cuda::Arrays& arrays, int array) {
  return arrays.sizes == nullptr ? arrays.most : static_cast<int>(arrays.sizes[array]);
}

/// The ordinals from position `first` on, once each pair of sorted runs is merged. `run` is a power of two, and
/// `at` reads an array of `size` ordinals.
template <class At>
__device__ __forceinline__ void merge_from(int first, int run, int size, At at, Items& merged) {
  const int start = first & -(2 * run);
  const int middle = lesser(start + run, size);
  const int end = lesser(start + 2 * run, size);
  // The merge path: how many of the ordinals before `first` come from the left run.
  const int before = first - start;
  int low = before - lesser(before, end - middle);
  POISSONITY_ROLLED
  for (int high = lesser(before, middle - start); low < high;) {
    const int guess = (low + high) / 2;
    const bool takes_more = at(start + guess) <= at(middle + before - 1 - guess);
    low = takes_more ? guess + 1 : low;
    high = takes_more ? high : guess;
  }
  int left = start + low;
  int right = middle + before - low;
  Ordinal from_left = left < middle ? at(left) : kUndefinedOrdinal;
  Ordinal from_right = right < end ? at(right) : kUndefinedOrdinal;
  POISSONITY_UNROLL
  for (Ordinal& item : merged) {
    const bool takes_left = from_left <= from_right;
    item = takes_left ? from_left : from_right;
    const int next = takes_left ? ++left : ++right;
    (takes_left ? from_left : from_right) = next < (takes_left ? middle : end) ? at(next) : kUndefinedOrdinal;
  }
}

/// An odd-even transposition network, which keeps the items in registers.
__device__ __forceinline__ void sort_items(Items& items) {
  POISSONITY_UNROLL
  for (int round = 0; round < cuda::kItemsPerThread; ++round) {
    POISSONITY_UNROLL
    for (int i = round % 2; i + 1 < cuda::kItemsPerThread; i += 2) {
      const Ordinal low = items[i] < items[i + 1] ? items[i] : items[i + 1];
      items[i + 1] = items[i] < items[i + 1] ? items[i + 1] : items[i];
      items[i] = low;
    }
  }
}

/// A gap after each thread's items spreads the threads over the banks.
__device__ __forceinline__ Ordinal& in_tile(int position) {
  const auto place = static_cast<unsigned>(position);
  return shared_ordinals()[place + place / cuda::kItemsPerThread];
}
constexpr std::size_t kTileBytes = sizeof(Ordinal) * (cuda::kTileSize + cuda::kThreadsPerBlock);

__global__ void __launch_bounds__(cuda::kThreadsPerBlock) sort_tiles(const cuda::Arrays arrays) {
  const Tile tile = Tile::of_block(arrays.most, cuda::kTileSize);
  const int size = lesser(size_of(arrays, tile.row) - tile.first, cuda::kTileSize);
  if (size <= 0) return;
  Ordinal* ordinals = arrays.ordinals + offset_of(tile.row, arrays.pitch) + tile.first;
  for (int i = thread_in_block(); i < size; i += cuda::kThreadsPerBlock) in_tile(i) = ordinals[i];
  __syncthreads();

  const int first = thread_in_block() * cuda::kItemsPerThread;
  Items items = {};
  if (first < size) {
    POISSONITY_UNROLL
    for (int i = 0; i < cuda::kItemsPerThread; ++i)
      items[i] = first + i < size ? in_tile(first + i) : kUndefinedOrdinal;
    sort_items(items);
  }
  POISSONITY_ROLLED
  for (int run = cuda::kItemsPerThread;; run *= 2) {
    POISSONITY_UNROLL
    for (int i = 0; i < cuda::kItemsPerThread; ++i) in_tile(first + i) = items[i];
    __syncthreads();
    if (run >= size) break;
    if (first < size)
      merge_from(
          first, run, size, [](int position) { return in_tile(position); }, items);
    __syncthreads();
  }
  for (int i = thread_in_block(); i < size; i += cuda::kThreadsPerBlock) ordinals[i] = in_tile(i);
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock) merge_runs(const cuda::Arrays arrays, int run) {
  const Tile tile = Tile::of_block(arrays.most, cuda::kTileSize);
  const int size = size_of(arrays, tile.row);
  const int first = tile.first + thread_in_block() * cuda::kItemsPerThread;
  if (first >= size) return;
  const Ordinal* from = arrays.ordinals + offset_of(tile.row, arrays.pitch);
  Ordinal* to = arrays.spare + offset_of(tile.row, arrays.pitch) + first;
  Items items;
  merge_from(
      first, run, size, [from](int position) { return from[position]; }, items);
  // The pitch is a whole number of blocks, so there is room past the last ordinal.
  POISSONITY_UNROLL
  for (int i = 0; i < cuda::kItemsPerThread; ++i) to[i] = items[i];
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    load_ordinals(const cuda::HeldNulls nulls, Ordinal* ordinals, cuda::Count* defined) {
  const Tile tile = Tile::of_block(nulls.replicates, cuda::kTileSize);
  const std::size_t row = offset_of(tile.row, nulls.pitch);
  cuda::Count undefined = 0;
  const int end = lesser(tile.first + cuda::kTileSize, nulls.replicates);
  for (int i = tile.first + thread_in_block(); i < end; i += cuda::kThreadsPerBlock) {
    const Ordinal ordinal = ordinal_of((nulls.values + row)[i]);
    (ordinals + row)[i] = ordinal;
    undefined += ordinal == kUndefinedOrdinal ? 1 : 0;
  }
  // Undefined values are rare, so it is they that cost an atomic each.
  const cuda::Count change = (threadIdx.x == 0 ? static_cast<cuda::Count>(end - tile.first) : 0) - undefined;
  if (change != 0) atomicAdd(defined + tile.row, change);
}

__global__ void __launch_bounds__(cuda::kThreadsPerBlock)
    list_distinct(const cuda::Arrays sorted, const cuda::Count* defined, cuda::KeptValue* list, cuda::Count* listed) {
  const Tile tile = Tile::of_block(sorted.most, cuda::kThreadsPerBlock);
  const Ordinal* ordinals = sorted.ordinals + offset_of(tile.row, sorted.pitch);
  const int i = tile.first + thread_in_block();
  if (i >= static_cast<int>(defined[tile.row]) || (i > 0 && ordinals[i] == ordinals[i - 1])) return;
  list[atomicAdd(listed, cuda::Count{1})] = {value_of(ordinals[i]), static_cast<std::uint32_t>(tile.row), 0};
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA

namespace poissonity::kernels::cuda {

int launch_sort(Arrays& arrays, CUstream_st* stream) {
  const std::size_t tiles = static_cast<std::size_t>(arrays.count) * parts_for(arrays.most, kTileSize);
  cudaError_t status = launch_kernel(sort_tiles, tiles, kTileBytes, stream, arrays);
  for (int run = kTileSize; run < arrays.most && status == cudaSuccess; run *= 2) {
    status = launch_kernel(merge_runs, tiles, 0, stream, arrays, run);
    std::swap(arrays.ordinals, arrays.spare);
  }
  return status;
}

int launch_sorting_columns(const HeldNulls& nulls, Arrays& arrays, Count* defined, CUstream_st* stream) {
  arrays.count = nulls.columns * nulls.nulls;
  const std::size_t tiles = static_cast<std::size_t>(arrays.count) * parts_for(arrays.most, kTileSize);
  const cudaError_t status = launch_kernel(load_ordinals, tiles, 0, stream, nulls, arrays.ordinals, defined);
  return status != cudaSuccess ? status : launch_sort(arrays, stream);
}

int launch_listing_distinct(const Arrays& sorted, const Count* defined, KeptValue* list, Count* listed,
                            CUstream_st* stream) {
  const std::size_t blocks = static_cast<std::size_t>(sorted.count) * parts_for(sorted.most, kThreadsPerBlock);
  return launch_kernel(list_distinct, blocks, 0, stream, sorted, defined, list, listed);
}

}  // namespace poissonity::kernels::cuda
