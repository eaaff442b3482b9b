// The reference back end: the same samples, one at a time, through the literal statistics.
#include "host/backends/cpu/host_processor.hpp"
#include "host/experiment/histogram_sampler.hpp"
#include "host/experiment/row_memory.hpp"
#include "host/reference/reference.hpp"
#include "host/reference/row_fit.hpp"
#include "kernels/numbers/scalar.hpp"
#include "kernels/simd/sparse_path.hpp"

namespace poissonity {
namespace {

class ReferenceProcessor final : public HostProcessor {
 public:
  ReferenceProcessor() : HostProcessor(kernels::engines::portable()) {}

 private:
  std::uint64_t fill(const BatteryPlan& battery, const Draw& draw, Range samples, double* values,
                     std::size_t stride) override {
    if (draw.rows() != nullptr) {
      fill_rows(battery, draw, samples, values, stride);
      return 0;
    }
    const kernels::SampleRange range = draw.range(samples.first, static_cast<std::uint32_t>(samples.count));
    double capped = 0;
    for (std::uint32_t i = 0; i < range.count; ++i) {
      HistogramSampler::Drawn sample = sampler_.sample(range, range.first + i);
      capped += sample.capped;
      evaluate(battery, draw, sample.pairs, values + i, stride);
      if (!range.refits) continue;
      HistogramSampler::Drawn replicate = sampler_.replicate(range, range.first + i, sample);
      capped += replicate.capped;
      evaluate(battery, draw, replicate.pairs, values + battery.width() * stride + i, stride);
    }
    return static_cast<std::uint64_t>(capped);
  }

  void fill_rows(const BatteryPlan& battery, const Draw& draw, Range samples, double* values, std::size_t stride) {
    // Parameters are part of the sampler, and come in a battery of their own.
    if (battery.specs()[0].of_rows == kernels::RowStatistic::parameter)
      return rows_.evaluate(engine(), draw, battery, samples, values, stride);
    for (std::size_t i = 0; i < samples.count; ++i) {
      double* next = values + i;
      for (std::size_t generation = 0; generation < draw.generations(); ++generation) {
        const std::vector<double> counts = rows_.counts_of(draw, samples.first + i, generation > 0);
        for (const double value : reference::evaluate(battery.specs(), *draw.rows()->model, counts))
          *std::exchange(next, next + stride) = value;
      }
    }
  }

  static void evaluate(const BatteryPlan& battery, const Draw& draw, std::vector<double>& pairs, double* values,
                       std::size_t stride) {
    const std::vector<std::optional<double>> results =
        draw.hypothesis ? reference::evaluate(battery.specs(), *draw.hypothesis, pairs)
                        : reference::evaluate(battery.specs(), pairs);
    for (std::size_t column = 0; column < results.size(); ++column)
      values[column * stride] = results[column].value_or(kernels::kUndefined);
    // A fitted null is part of the sampler, and a user's statistic has only its one definition.
    using kernels::ClassStatistic;
    const auto rows = static_cast<int>(pairs.size() / 2);
    for (const kernels::Column& column : battery.columns()) {
      const kernels::Battery alone{&column, 1, 0, kernels::needs_the_fit(column.needs)};
      if (column.id == kernels::StatisticId::null_parameter || column.id == kernels::StatisticId::custom)
        kernels::evaluate_sparse(pairs.data(), rows, draw.n, alone, values, stride);
      if (column.of_classes >= ClassStatistic::fitted_mean && column.of_classes <= ClassStatistic::summary)
        kernels::evaluate_sparse_under_family(pairs.data(), rows, draw.n, draw.hypothesis->view(), alone, values,
                                              stride);
    }
  }

  HistogramSampler sampler_;
  RowMemory rows_;
};

}  // namespace

std::unique_ptr<Processor> make_reference_processor() { return std::make_unique<ReferenceProcessor>(); }

}  // namespace poissonity
