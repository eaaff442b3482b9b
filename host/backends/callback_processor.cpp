// Statistics given as functions of a matrix of histograms, as Python and R give them.
#include <algorithm>

#include "host/backends/host_processor.hpp"
#include "host/support/text.hpp"
#include "kernels/numbers/scalar.hpp"

namespace poissonity {
namespace {

using Drawn = HistogramSampler::Drawn;

std::size_t width_of(const Drawn& sample) {
  return static_cast<std::size_t>(sample.pairs[sample.pairs.size() - 2]) + 1;
}

class CallbackProcessor final : public HostProcessor {
 public:
  explicit CallbackProcessor(Processor& inner) : HostProcessor(kernels::engines::portable()), inner_(inner) {}

  /// Large, since each call into an interpreter has a price of its own.
  [[nodiscard]] std::uint32_t full_batch() const override { return 8192; }

 private:
  std::uint64_t fill(const BatteryPlan& battery, const Request& request, double* values, std::size_t stride) override {
    std::uint64_t capped = 0;
    const ValueBlock built_in = inner_.values(battery, *request.draw, request.first, request.count, &capped);
    for (std::size_t column = 0; column < battery.width() * request.draw->stages(); ++column)
      std::ranges::copy(built_in.column(column), values + column * stride);

    const kernels::Segment segment = request.draw->segment(request.first, request.count);
    std::vector<Drawn> samples;
    for (std::uint32_t i = 0; i < request.count; ++i)
      samples.push_back(sampler_.sample(segment, request.first + i, segment.refit));
    call_all(battery, samples, values, stride);
    if (segment.refit == kernels::Family::none) return capped;
    for (std::uint32_t i = 0; i < request.count; ++i)
      samples[i] = sampler_.replicate(segment, request.first + i, samples[i]);
    call_all(battery, samples, values + battery.width() * stride, stride);
    return capped;
  }

  static void call_all(const BatteryPlan& battery, const std::vector<Drawn>& samples, double* values,
                       std::size_t stride) {
    constexpr std::size_t kMostEntries = std::size_t{1} << 22U;
    for (std::size_t column = 0; column < battery.width(); ++column) {
      if (is_callback(battery.specs()[column]))
        std::fill_n(values + column * stride, samples.size(), kernels::kUndefined);
    }
    for (std::size_t next = 0; next < samples.size();) {
      std::vector<std::size_t> rows;
      std::size_t width = 0;
      for (; next < samples.size() &&
             (rows.empty() || (rows.size() + 1) * std::max(width, width_of(samples[next])) <= kMostEntries);
           ++next) {
        if (width_of(samples[next]) > 1) rows.push_back(next);
        width = std::max(width, width_of(samples[next]));
      }
      std::vector<std::int64_t> matrix(rows.size() * width);
      for (std::size_t row = 0; row < rows.size(); ++row) {
        const std::vector<double>& pairs = samples[rows[row]].pairs;
        for (std::size_t i = 0; i < pairs.size(); i += 2)
          matrix[row * width + static_cast<std::size_t>(pairs[i])] = static_cast<std::int64_t>(pairs[i + 1]);
      }
      for (std::size_t column = 0; column < battery.width() && !rows.empty(); ++column) {
        if (is_callback(battery.specs()[column]))
          call(*battery.specs()[column].custom, {matrix.data(), rows.size(), width}, rows, values + column * stride);
      }
    }
  }

  static bool is_callback(const ColumnSpec& column) {
    return column.custom != nullptr && column.custom->compiled == nullptr;
  }

  static void call(const Statistic& statistic, const Histograms& histograms, const std::vector<std::size_t>& rows,
                   double* column) {
    const std::vector<double> results = statistic.vectorised(histograms);
    if (results.size() != rows.size()) {
      refuse("the statistic {} returned {} values for {} histograms, but must return one for each row",
             quoted_text(statistic.name), results.size(), rows.size());
    }
    for (std::size_t row = 0; row < rows.size(); ++row) column[rows[row]] = results[row];
  }

  Processor& inner_;
  HistogramSampler sampler_;
};

}  // namespace

std::unique_ptr<Processor> make_callback_processor(Processor& inner) {
  return std::make_unique<CallbackProcessor>(inner);
}

}  // namespace poissonity
