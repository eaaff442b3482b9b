// Statistics given as functions of a matrix of histograms, as Python and R give them.
#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <utility>

#include "host/backends/cpu/host_processor.hpp"
#include "host/experiment/histogram_sampler.hpp"
#include "host/support/text.hpp"
#include "kernels/numbers/scalar.hpp"

namespace poissonity {
namespace {

using Drawn = HistogramSampler::Drawn;

/// Past the largest count, and past all but 1e-18 of the fitted law. 0 for a sample of zeros, which needs no call.
std::size_t width_of(const Drawn& sample) {
  double n = 0;
  double total = 0;
  for (std::size_t i = 0; i < sample.pairs.size(); i += 2) {
    n += sample.pairs[i + 1];
    total += sample.pairs[i] * sample.pairs[i + 1];
  }
  const double reach = total / n + 9 * std::sqrt(total / n) + 15;
  return total == 0 ? 0 : static_cast<std::size_t>(std::max(sample.pairs[sample.pairs.size() - 2], reach)) + 1;
}

class CallbackProcessor final : public HostProcessor {
 public:
  explicit CallbackProcessor(Processor& inner) : HostProcessor(kernels::engines::portable()), inner_(inner) {}

  /// Large, since each call into an interpreter has a fixed overhead.
  [[nodiscard]] std::uint32_t full_batch() const override { return 8192; }
  std::vector<std::string> take_warnings() override { return std::exchange(warnings_, {}); }

 private:
  std::uint64_t fill(const BatteryPlan& battery, const Draw& draw, Range samples, double* values,
                     std::size_t stride) override {
    const kernels::SampleRange range = draw.range(samples.first, static_cast<std::uint32_t>(samples.count));
    std::uint64_t capped = 0;
    const ValueMatrix built_in = inner_.values(battery, draw, range.first, range.count, &capped);
    for (std::size_t column = 0; column < battery.width() * draw.generations(); ++column)
      std::ranges::copy(built_in.column(column), values + column * stride);

    std::vector<Drawn> drawn;
    for (std::uint32_t i = 0; i < range.count; ++i) drawn.push_back(sampler_.sample(range, range.first + i));
    call_all(battery, drawn, values, stride);
    if (!range.refits) return capped;
    for (std::uint32_t i = 0; i < range.count; ++i) drawn[i] = sampler_.replicate(range, range.first + i, drawn[i]);
    call_all(battery, drawn, values + battery.width() * stride, stride);
    return capped;
  }

  void call_all(const BatteryPlan& battery, const std::vector<Drawn>& samples, double* values, std::size_t stride) {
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
        if (width_of(samples[next]) > 0) rows.push_back(next);
        width = std::max(width, width_of(samples[next]));
      }
      std::vector<std::int64_t> matrix(rows.size() * width);
      for (std::size_t row = 0; row < rows.size(); ++row) {
        const std::vector<double>& pairs = samples[rows[row]].pairs;
        for (std::size_t i = 0; i < pairs.size(); i += 2)
          matrix[row * width + static_cast<std::size_t>(pairs[i])] = static_cast<std::int64_t>(pairs[i + 1]);
      }
      for (std::size_t column = 0; column < battery.width() && !rows.empty(); ++column) {
        if (const ColumnSpec& spec = battery.specs()[column]; is_callback(spec))
          call(*spec.custom, {matrix.data(), rows.size(), width, spec.own_arguments}, rows, values + column * stride);
      }
    }
  }

  static bool is_callback(const ColumnSpec& column) {
    return column.custom != nullptr && column.custom->compiled == nullptr;
  }

  static std::vector<double> values_of(const Statistic& statistic, const Histograms& histograms) {
    std::vector<double> results = statistic.vectorised(histograms);
    if (results.size() != histograms.samples) {
      refuse("the statistic {} returned {} values for {} histograms, but must return one for each row",
             quoted_text(statistic.name), results.size(), histograms.samples);
    }
    return results;
  }

  void call(const Statistic& statistic, const Histograms& histograms, const std::vector<std::size_t>& rows,
            double* column) {
    const std::vector<double> results = values_of(statistic, histograms);
    for (std::size_t row = 0; row < rows.size(); ++row) column[rows[row]] = results[row];
    // Only on calls 1, 2, 4, 8 and so on, so that it costs next to nothing.
    if (std::has_single_bit(++calls_[&statistic])) check_padding(statistic, histograms, results);
  }

  /// A matrix is as wide as its widest row needs, so a value that depends on the width depends on other samples.
  void check_padding(const Statistic& statistic, const Histograms& histograms, std::span<const double> results) {
    constexpr std::size_t kMostRows = 16;
    const std::size_t rows = std::min(histograms.samples, kMostRows);
    const std::size_t width = histograms.width + 5;
    std::vector<std::int64_t> padded(rows * width);
    for (std::size_t row = 0; row < rows; ++row)
      std::copy_n(histograms.counts + row * histograms.width, histograms.width, &padded[row * width]);
    const std::vector<double> again = values_of(statistic, {padded.data(), rows, width, histograms.arguments});
    for (std::size_t row = 0; row < rows; ++row) {
      // The absolute part allows for a sum that is 0 but for rounding.
      if (again[row] == results[row] || (std::isnan(again[row]) && std::isnan(results[row])) ||
          std::abs(again[row] - results[row]) <= 1e-9 * std::min(std::abs(again[row]), std::abs(results[row])) + 1e-12)
        continue;
      const std::string message = text(
          "the statistic {} changes when columns of zeros are added to its matrix, so its results cannot be trusted. "
          "The matrix's width differs from call to call: make each row's value depend on that row's counts alone",
          quoted_text(statistic.name));
      if (std::ranges::count(warnings_, message) == 0) warnings_.push_back(message);
    }
  }

  Processor& inner_;
  HistogramSampler sampler_;
  std::map<const Statistic*, std::uint64_t> calls_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::unique_ptr<Processor> make_callback_processor(Processor& inner) {
  return std::make_unique<CallbackProcessor>(inner);
}

}  // namespace poissonity
