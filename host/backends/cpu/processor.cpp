// The SIMD back end: the choice of instruction set, and the memory that an engine works in.
#include <algorithm>

#include "host/backends/cpu/host_processor.hpp"
#include "host/backends/cpu/lane_trial.hpp"
#include "host/backends/cpu/repeat_cache.hpp"
#include "host/experiment/row_memory.hpp"
#include "host/support/text.hpp"
#include "kernels/extension.hpp"

namespace poissonity {
namespace {

struct InstructionSet {
  std::string name;
  kernels::InstructionSet id;
  kernels::Engine (*engine)();
};

std::vector<InstructionSet> usable_sets() {
  std::vector<InstructionSet> sets;
#if defined(POISSONITY_WITH_X86)
  // A static initialiser may get here first.
  __builtin_cpu_init();
  // cmake/Highway.cmake makes these conditions from the features that each build was compiled for.
  if (POISSONITY_CPU_RUNS_avx512) sets.push_back({"avx512", kernels::InstructionSet::avx512, kernels::engines::avx512});
  if (POISSONITY_CPU_RUNS_avx2) sets.push_back({"avx2", kernels::InstructionSet::avx2, kernels::engines::avx2});
#elif defined(POISSONITY_WITH_NEON)
  sets.push_back({"neon", kernels::InstructionSet::neon, kernels::engines::neon});
#endif
  sets.push_back({"portable", kernels::InstructionSet::portable, kernels::engines::portable});
  return sets;
}

class CpuProcessor final : public HostProcessor {
 public:
  explicit CpuProcessor(const InstructionSet& set) : HostProcessor(set.engine()), set_(set.id) {
    grow_rows(512);
    grow_sparse_rows(256);
  }

  std::vector<std::string> take_warnings() override { return trial_.take_warnings(); }

 private:
  std::uint64_t fill(const BatteryPlan& battery, const Draw& draw, Range samples, double* values,
                     std::size_t stride) override {
    if (draw.rows() != nullptr) {
      rows_.evaluate(engine(), draw, battery, samples, values, stride);
      return 0;
    }
    const LaneUse use = trial_.use_for(battery, [&](const Draw& tried, Range some, LaneUse how, double* into) {
      // Its table must hold no entry of the run, nor leave one.
      RepeatCache fresh;
      fill_histograms(battery, tried, some, how, fresh, into, some.count);
    });
    return fill_histograms(battery, draw, samples, use, repeats_, values, stride);
  }

  std::uint64_t fill_histograms(const BatteryPlan& battery, const Draw& draw, Range samples, LaneUse use,
                                RepeatCache& repeats, double* values, std::size_t stride) {
    // A user's statistic may have been compiled for no vector unit.
    const bool vectorised = std::ranges::all_of(battery.columns(), [&](const kernels::Column& column) {
      return column.extension == nullptr || column.extension->lanes[static_cast<int>(set_)] != nullptr;
    });
    const auto evaluate =
        vectorised && use != LaneUse::none ? engine().evaluate : kernels::engines::portable().evaluate;
    const kernels::SampleRange range = draw.range(samples.first, static_cast<std::uint32_t>(samples.count));
    workspace_.repeats = use == LaneUse::with_repeats && !draw.hypothesis ? repeats.table_for(battery, range) : nullptr;
    workspace_.spare_values = spare_values_.reserve(battery.width() * kernels::kMostLanes);
    for (;;) {
      double capped = 0;
      const kernels::Shortage shortage = evaluate(range, battery.view(), workspace_, values, stride, capped);
      if (shortage == kernels::Shortage::none) return static_cast<std::uint64_t>(capped);
      if (shortage == kernels::Shortage::rows) grow_rows(2 * workspace_.rows);
      if (shortage == kernels::Shortage::sparse_rows) grow_sparse_rows(4 * workspace_.sparse_rows);
    }
  }

  void grow_rows(int rows) {
    const std::size_t doubles = static_cast<std::size_t>(rows) * kernels::kMostLanes;
    workspace_.histograms = histograms_.reserve(doubles);
    workspace_.rows = rows;
  }

  void grow_sparse_rows(int rows) {
    workspace_.sparse = sparse_.reserve(2 * static_cast<std::size_t>(rows));
    workspace_.sparse_rows = rows;
  }

  kernels::InstructionSet set_;
  AlignedBuffer<double> histograms_;
  AlignedBuffer<double> spare_values_;
  AlignedBuffer<double> sparse_;
  RepeatCache repeats_;
  LaneTrial trial_;
  RowMemory rows_;
  kernels::Workspace workspace_;
};

}  // namespace

kernels::Engine fastest_engine() { return usable_sets().front().engine(); }

std::vector<std::string> usable_instruction_sets() {
  std::vector<std::string> names;
  for (const InstructionSet& set : usable_sets()) names.push_back(set.name);
  return names;
}

std::unique_ptr<Processor> make_cpu_processor(const std::string& instruction_set) {
  return std::make_unique<CpuProcessor>(
      usable_sets()[choose("on this machine the instruction set", instruction_set, usable_instruction_sets())]);
}

}  // namespace poissonity
