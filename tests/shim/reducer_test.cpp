// The reducing kernels, on values that no statistic gives. It runs on the shim and as PTX.
#include "host/backends/cuda/reducer.hpp"

#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

class CudaReducer : public testing::TestWithParam<std::uint32_t> {};
// About the ends of a block, a tile and a merge.
INSTANTIATE_TEST_SUITE_P(Of, CudaReducer, testing::Values(1, 7, 128, 1024, 1025, 2600));

TEST_P(CudaReducer, RanksAwkwardValuesAsALiteralCountDoes) {
  const std::uint32_t count = GetParam();
  const std::vector<ValueMatrix> values{awkward_values(1, count), awkward_values(2, count)};
  const std::size_t pitch = gpu::slots_for(count);
  const std::size_t columns = values[0].columns();
  std::vector<double> padded(2 * columns * pitch, 1e300);
  for (std::size_t array = 0; array < 2 * columns; ++array)
    std::ranges::copy(values[array % 2].column(array / 2), &padded[array * pitch]);

  gpu::check(cudaSetDevice(0), "cudaSetDevice");
  const gpu::Stream stream(0);
  gpu::Inputs inputs;
  gpu::cuda::HeldNulls nulls{
      nullptr, nullptr, static_cast<int>(pitch), static_cast<int>(count), 2, static_cast<int>(columns)};
  inputs.send(stream, [&](gpu::Packer& packer) { nulls.values = packer.add<double>(padded); });
  stream.synchronise();
  gpu::Reducer reducer(stream);
  for (const Reduction& reduction : awkward_reductions(count)) {
    PartialResult results[2];
    const Request requests[] = {{nullptr, 0, count, &reduction, &results[0]},
                                {nullptr, 0, count, &reduction, &results[1]}};
    // So small a budget takes several launches.
    std::holds_alternative<RankObserved>(reduction)
        ? reducer.rank_observed(nulls, requests, {.per_batch = 4000.0 * count})
        : reducer.select_critical_values(nulls, requests);
    for (std::size_t null = 0; null < 2; ++null) expect_recount(reduction, values[null], results[null]);
  }
}

}  // namespace
}  // namespace poissonity
