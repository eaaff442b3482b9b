// The layout of a GPU's batches, which needs no GPU.
#include "host/backends/cuda_plan.hpp"

#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

TEST(CudaPlan, BatchesKeepToTheirMemoryAndTime) {
  constexpr std::size_t kBuffer = std::size_t{256} << 20U;
  const kernels::cuda::Budget budget = gpu::budget_of_gpu(true);
  for (const char* tests : {"dispersion", "recommended", "all"}) {
    const BatteryPlan battery(columns_of(parse_tests(tests)));
    const gpu::Planner planner(battery, budget);
    for (const Draw& draw : {draw_of("poisson(1)", 50), draw_of("discrete_stable(0.5,1)", 1000)}) {
      const std::vector<gpu::Part> parts = planner.next_batch({{&draw, 0, 1U << 22U}}, gpu::kMostSlots);
      const kernels::cuda::Batch batch = planner.shape(parts, kernels::cuda::kMostSparseRows).batch;
      const auto slots = static_cast<double>(batch.slots);
      EXPECT_LE(batch.slots * (2 * battery.width() + 2) * sizeof(double), kBuffer);
      EXPECT_LE(batch.slots * kernels::cuda::stored_words(batch.stored_rows) * sizeof(std::int32_t), kBuffer);
      EXPECT_GE(batch.sparse_blocks, 1);
      EXPECT_LE(1.0 * batch.sparse_blocks * gpu::kBlock * batch.sparse_rows * 2 * sizeof(double), kBuffer);
      EXPECT_LE(slots * batch.dense_allowance, budget.per_batch * (1 + 1e-12));
      EXPECT_GE(batch.dense_allowance, kernels::cost_of_drawing(draw.segment(0, 0).source, draw.n).instructions);
    }
  }
}

TEST(CudaPlan, OrdinaryJobsStayOnTheGpuAndFillIt) {
  const BatteryPlan battery(columns_of(parse_tests("recommended")));
  const gpu::Planner planner(battery, gpu::budget_of_gpu(true));
  for (const Draw& draw : {draw_of("poisson(1)", 50), draw_of("poisson(20)", 200), draw_of("poisson(5)", 1e9)}) {
    EXPECT_FALSE(planner.is_beyond_a_thread(draw));
    EXPECT_GE(planner.next_batch({{&draw, 0, 1U << 22U}}, gpu::kMostSlots)[0].request.count, 1U << 17U);
  }
  EXPECT_TRUE(planner.is_beyond_a_thread(draw_of("discrete_stable(0.5,1)", 100'000)));
}

}  // namespace
}  // namespace poissonity
