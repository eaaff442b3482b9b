// The launch shapes of all kernels. None of them changes a result.
#pragma once

namespace poissonity::kernels::cuda {

constexpr int kThreadsPerBlock = 128;
constexpr int kWarpSize = 32;

/// It leaves each thread 128 registers. With fewer, the sums of one walk would spill.
constexpr int kOrdinaryBlocksPerMultiprocessor = 4;
/// The most that leaves the samplers enough registers.
constexpr int kDrawingBlocksPerMultiprocessor = 3;

/// With the tables, the most that fits the 48 KB of shared memory that every GPU grants a block.
constexpr int kMostHistogramWords = 88;
/// A dense histogram in global memory then takes 4 KB.
constexpr int kMostStoredRows = 1022;
/// One block of sparse histograms then takes 128 MB.
constexpr int kMostSparseRows = 1 << 16;
/// A block draws a sparse sample of more observations than this. Its histogram takes at most 2 MB.
constexpr int kMostObservationsOfAThread = 2048;
constexpr int kMostBlockRows = 1 << 17;

/// What one thread of a sort or a count takes. A block's tile then takes 9 KB of shared memory to sort.
constexpr int kItemsPerThread = 8;
constexpr int kTileSize = kItemsPerThread * kThreadsPerBlock;

}  // namespace poissonity::kernels::cuda
