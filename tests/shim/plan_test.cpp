// The layout of a GPU's batches, which needs no GPU.
#include "host/backends/cuda/plan.hpp"

#include "host/backends/row_cost.hpp"
#include "tests/unit/row_support.hpp"
#include "tests/unit/support.hpp"

namespace poissonity {
namespace {

TEST(CudaPlan, BatchesKeepToTheirMemoryAndTime) {
  constexpr std::size_t kBuffer = std::size_t{256} << 20U;
  const kernels::cuda::Budget budget = gpu::budget_of_gpu(true);
  for (const char* tests : {"dispersion", "recommended", "all"}) {
    const BatteryPlan battery(columns_of(parse_tests(tests)));
    const gpu::Planner planner(battery, budget);
    for (const Draw& draw : {draw_of("poisson(1)", 50), draw_of("discrete_stable(0.5,1)", 1000),
                             draw_of("discrete_uniform(0,5000)", 5000)}) {
      const std::vector<gpu::Part> parts = planner.next_batch({{&draw, 0, 1U << 22U, &kKeepValues}}, gpu::kMostSlots);
      const kernels::cuda::Batch batch = planner.shape(parts, kernels::cuda::kMostSparseRows).batch;
      const auto slots = static_cast<double>(batch.slots);
      EXPECT_LE(batch.slots * (2 * battery.width() + 2) * sizeof(double), kBuffer);
      EXPECT_LE(batch.slots * kernels::cuda::stored_words(batch.stored_rows) * sizeof(std::int32_t), kBuffer);
      EXPECT_GE(batch.sparse_blocks, 1);
      EXPECT_LE(gpu::sparse_doubles(batch) * sizeof(double), kBuffer);
      EXPECT_LE(slots * batch.dense_allowance, budget.per_batch * (1 + 1e-12));
      EXPECT_GE(batch.dense_allowance, kernels::cost_of_drawing(draw.range(0, 0).source, draw.n).instructions);
    }
  }
}

TEST(CudaPlan, OrdinaryJobsStayOnTheGpuAndFillIt) {
  const BatteryPlan battery(columns_of(parse_tests("recommended")));
  const gpu::Planner planner(battery, gpu::budget_of_gpu(true));
  for (const Draw& draw : {draw_of("poisson(1)", 50), draw_of("poisson(20)", 200), draw_of("poisson(5)", 1e9)}) {
    EXPECT_FALSE(planner.is_beyond_a_thread(draw));
    EXPECT_GE(planner.next_batch({{&draw, 0, 1U << 22U, &kKeepValues}}, gpu::kMostSlots)[0].request.count, 1U << 17U);
  }
  EXPECT_FALSE(planner.is_beyond_a_thread(draw_of("discrete_stable(0.5,1)", 100'000))) << "a block draws it";
  EXPECT_TRUE(planner.is_beyond_a_thread(draw_of("discrete_stable(0.5,1)", 1'000'000)));
}

// Only its sizes matter to a plan.
TEST(CudaPlan, ARegressionOfAnySizeFillsAGpuWithinItsMemoryAndTime) {
  const BatteryPlan battery = row_battery("recommended,zero_count,pit");
  const kernels::cuda::Budget budget = gpu::budget_of_gpu(true);
  const gpu::Planner planner(battery, budget);
  for (const auto& [rows, parameters] :
       {std::pair(50, 4), {1000, 5}, {10'000'000, 5}, {1000, 60}, {2000, 200}, {1'000'000, 200}}) {
    SCOPED_TRACE(std::to_string(rows) + " by " + std::to_string(parameters));
    const auto model = std::make_shared<RowModel>(RowModel{kernels::RowFit::regression, rows, parameters});
    const Draw draw{FromRows{model, kernels::RowSource::law, {}, shared_numbers({}), 30}, static_cast<double>(rows)};
    ASSERT_FALSE(planner.is_beyond_a_thread(draw));
    const std::vector<gpu::Part> parts = planner.next_batch({{&draw, 0, 1U << 22U, &kKeepValues}}, gpu::kMostSlots);
    const gpu::RowShape shape = planner.shape_of_rows(parts);
    const std::size_t pieces = gpu::slots_of(parts) * static_cast<std::size_t>(shape.strides.segments);
    const RowCost cost = cost_of(draw, battery.view());
    EXPECT_GE(pieces * static_cast<std::size_t>(shape.plan.design.bands()), 1U << 14U)
        << "threads in the dearest sweep";
    EXPECT_LE(static_cast<double>(pieces) * cost.segment, budget.per_batch / 4);
    EXPECT_LE(shape.strides.matrix_rows * cost.matrix_row, budget.per_sample);
    EXPECT_LE(gpu::slots_of(parts) * shape.words() * sizeof(double), std::size_t{512} << 20U);
  }
}

TEST(CudaPlan, HoldsNullsOfUpToAMillionReplicatesAndFillsItselfWithSmallOnes) {
  const BatteryPlan battery(columns_of(parse_tests("recommended")));
  const gpu::Planner planner(battery, gpu::budget_of_gpu(true));
  const Draw null = Draw::poisson(3, 100, 1);
  const Reduction selection = SelectCriticalValues{std::vector(battery.width(), Tail::upper), {0.05}};
  const Reduction other = SelectCriticalValues{std::vector(battery.width(), Tail::upper), {0.1}};
  const auto held = [&](const std::deque<Request>& waiting) {
    return planner.next_nulls(waiting, gpu::kMostSlots).size();
  };
  const Request small{&null, 0, 9999, &selection};
  EXPECT_EQ(held(std::deque(2, Request{&null, 0, 1'000'000, &selection})), 1U);
  EXPECT_EQ(held(std::deque(500, small)), gpu::kMostSlots / gpu::slots_for(9999));
  EXPECT_EQ(held({small, small, {&null, 0, 9999, &other}, small}), 2U);
  EXPECT_EQ(held({small, {&null, 0, 999, &selection}}), 1U);
  const Draw dear = Draw::poisson(5000, 100, 1);
  EXPECT_EQ(held({{&dear, 0, 1'000'000, &selection}}), 0U);
}

}  // namespace
}  // namespace poissonity
