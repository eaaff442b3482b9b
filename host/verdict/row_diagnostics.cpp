#include "host/verdict/row_diagnostics.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/support/count_rows.hpp"
#include "host/verdict/outliers.hpp"
#include "kernels/numbers/poisson_cdf.hpp"

namespace poissonity {
namespace {

constexpr int kPitBins = 10;
constexpr std::int64_t kMostBars = 20;

kernels::PoissonAt<double> law_at(double y, double mean) {
  return kernels::poisson_at(y, mean, std::exp(-mean), kernels::unit_deviance(y, mean));
}

/// Their ends hold all that lies beyond them. The last few counts in a hundred may fall in the open bar.
std::vector<RootogramBar> bars_for(std::vector<double> counts, std::span<const double> means) {
  std::ranges::sort(counts);
  const auto [least, most] = std::ranges::minmax(means);
  const double top = counts[counts.size() - 1 - counts.size() / 40];
  auto low = static_cast<std::int64_t>(std::min(counts[0], least));
  const auto high = static_cast<std::int64_t>(std::max(top, std::min(most, counts.back())) + 1);
  const std::int64_t width = (high - low) / (kMostBars - 1) + 1;
  low -= low % width;
  std::vector<RootogramBar> bars;
  double below = 0;
  auto next = counts.begin();
  for (std::int64_t first = low; first <= high; first += width) {
    RootogramBar& bar =
        bars.emplace_back(RootogramBar{first == low ? 0 : first, first + width - 1, first + width > high});
    const auto end = bar.open_above ? counts.end() : std::ranges::upper_bound(counts, static_cast<double>(bar.last));
    bar.observed = end - std::exchange(next, end);
    double through = 0;
    for (const double mean : means)
      through += bar.open_above ? 1 : law_at(static_cast<double>(bar.last + 1), mean).below;
    bar.expected = std::max(through - std::exchange(below, through), 0.0);
  }
  return bars;
}

/// The central 95% of what the columns add from one to the next, from 0 before `first` to `whole` after the last.
template <class Bar>
void set_envelopes(const ValueMatrix& values, std::size_t first, double whole, double scale, std::vector<Bar>& bars) {
  for (std::size_t bar = 0; bar < bars.size(); ++bar) {
    std::vector<double> heights;
    for (std::size_t i = 0; i < values.count; ++i) {
      const double height =
          (bar + 1 < bars.size() ? values.at(i, first + bar) : whole) - (bar > 0 ? values.at(i, first + bar - 1) : 0);
      if (!std::isnan(height)) heights.push_back(scale * height);
    }
    if (heights.empty()) continue;
    std::tie(bars[bar].envelope_low, bars[bar].envelope_high) = central_range(heights);
  }
}

}  // namespace

MeanFit described(const PreparedRows& prepared, const CountRows& rows) {
  MeanFit fit = prepared.fit;
  if (!prepared.model) return fit;
  fit.pit.resize(kPitBins);
  const auto n = static_cast<double>(fit.rows);
  double squares = 0;
  double worst = -1;
  for (std::size_t i = 0; i < fit.positions.size(); ++i) {
    const std::size_t position = fit.positions[i];
    const double y = rows.counts[position];
    const double mean = fit.means[i];
    squares += (y - mean) * (y - mean) / mean;
    fit.zeros += y == 0 ? 1 : 0;
    fit.expected_zeros += std::exp(-mean);
    // The first of those that tie.
    if (const double deviance = kernels::unit_deviance(y, mean); deviance > worst * (1 + 1e-9) + 1e-9) {
      worst = deviance;
      fit.worst = WorstRow{position, "", static_cast<std::int64_t>(y), mean, std::copysign(std::sqrt(worst), y - mean)};
    }
    const auto [below, pmf] = law_at(y, mean);
    double before = 0;
    for (int bin = 1; bin <= kPitBins; ++bin) {
      const double u = static_cast<double>(bin) / kPitBins;
      const double share = bin == kPitBins ? 1 : std::clamp((u - below) / std::max(pmf, 1e-300), 0.0, 1.0);
      fit.pit[static_cast<std::size_t>(bin - 1)].density += (share - std::exchange(before, share)) * kPitBins / n;
    }
  }
  if (fit.worst) {
    const std::size_t position = fit.worst->position;
    fit.worst->name = place_of(rows, position);
    if (const std::string name = rows.names.empty() ? "" : rows.names[position]; !name.empty())
      fit.worst->name += (name.find_first_not_of("0123456789") == std::string::npos ? " (named " : " (") + name + ")";
  }
  fit.dispersion = squares / static_cast<double>(fit.rows - fit.parameters);
  fit.rootogram = bars_for(*prepared.counts, *prepared.means);
  return fit;
}

void add_envelopes(Scheduler& scheduler, const Draw& replicates, std::uint64_t count, MeanFit& fit) {
  using kernels::RowStatistic;
  std::vector<ColumnSpec> columns;
  for (int bin = 1; bin < kPitBins; ++bin)
    columns.push_back(ColumnSpec::fact(RowStatistic::pit_at, static_cast<double>(bin) / kPitBins));
  for (const RootogramBar& bar : fit.rootogram)
    columns.push_back(ColumnSpec::fact(RowStatistic::count_at_most, static_cast<double>(bar.last)));
  std::deque<ExperimentJob> jobs;
  jobs.emplace_back(Range{0, count}, [&] { return Experiment{replicates, make_battery(columns), KeepValues()}; });
  scheduler.run(jobs, "envelopes");
  const ValueMatrix values = jobs[0].take_values();
  set_envelopes(values, 0, 1, kPitBins, fit.pit);
  set_envelopes(values, kPitBins - 1, replicates.n, 1, fit.rootogram);
  fit.has_envelopes = true;
}

}  // namespace poissonity
