#include "host/backends/cuda/row_runner.hpp"

#include "kernels/rows/program.hpp"

namespace poissonity::gpu {

void RowRunner::hold(const RowModel& model) {
  if (held_digest_ == model.digest) return;
  held_digest_.reset();
  design_.send(stream_, [&](Packer& packer) {
    held_ = model.view();
    held_.base = packer.add<double>(model.base);
    held_.columns = packer.add<double>(model.columns);
    held_.centre = packer.add<double>(model.centre);
    held_.strata = packer.add<std::int32_t>(model.strata);
    held_.hazards = packer.add<double>(model.hazards);
    held_.beyond = packer.add<double>(model.beyond);
  });
  held_digest_ = model.digest;
}

kernels::RowPlan RowRunner::on_device(kernels::RowPlan plan) const {
  plan.design = held_;
  return plan;
}

void RowRunner::run(const cuda::Launch& launch, const RowShape& shape, const Draw& draw, cuda::RowWork work) {
  work.words = words_.reserve<double>(shape.words() * launch.batch.slots);
  cuda::RowWants before;
  const auto run_task = [&](const kernels::RowTask& task) {
    work.task = task;
    check(cuda::launch_row_task(launch, shape.plan, work), "a kernel launch");
    if (task.phase != kernels::RowPhase::step) return 0U;
    const cuda::RowWants now = stream_.fetch(fetched_wants_, work.wants, 1)[0];
    const unsigned wants = (now.another_step > before.another_step ? kernels::kWantsAnotherStep : 0) |
                           (now.damping > before.damping ? kernels::kWantsDamping : 0);
    before = now;
    return wants;
  };
  for (int generation = 0; generation < static_cast<int>(draw.generations()); ++generation)
    kernels::run_row_program(shape.plan, draw.rows()->source, generation, shape.strides, run_task);
}

void RowRunner::release(std::size_t above) {
  held_digest_.reset();
  design_.release(above);
  words_.release(above);
}

}  // namespace poissonity::gpu
