#include "host/reading/exposure_hint.hpp"

#include <algorithm>
#include <cmath>

#include "host/reading/column.hpp"
#include "host/reading/numbers.hpp"
#include "poissonity/in_memory.hpp"

namespace poissonity::reading {

double weight_as_exposure(std::span<const double> counts, std::span<const double> other) {
  double n = 0;
  double events = 0;
  double exposure = 0;
  double gain = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (std::isnan(counts[i]) || std::isnan(other[i])) continue;
    if (other[i] < 0 || (other[i] == 0 && counts[i] > 0)) return 0;
    ++n;
    events += counts[i];
    exposure += other[i];
    gain += counts[i] > 0 ? counts[i] * std::log(other[i]) : 0;
  }
  if (n < 4 || events == 0) return 0;
  // The log likelihood ratio of means in proportion to it, against one mean.
  gain -= events * std::log(exposure / n);
  double squares = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    if (!std::isnan(counts[i]) && other[i] > 0)
      squares += std::pow(counts[i] - other[i] * events / exposure, 2) / (other[i] * events / exposure);
  }
  // Overdispersed counts follow a column by chance more readily.
  constexpr double kLogOddsAgainst = 3;
  return std::max(gain / std::max(squares / (n - 1), 1.0) - kLogOddsAgainst, 0.0);
}

std::string column_that_counts_rise_with(const Layout& layout, Rows rows) {
  constexpr std::size_t kMostColumns = 50;
  const Header& header = layout.header;
  if (layout.kind != Layout::Kind::columns || layout.frequency || layout.values.size() != 1) return "";
  const auto numbers_at = [&](std::size_t at) {
    std::vector<double> numbers;
    for (const Record& row : rows) numbers.push_back(is_total_row(row) ? NAN : number_in(row.at(at)).value_or(NAN));
    return numbers;
  };
  std::vector<double> counts;
  double best = 0;
  std::string found;
  for (std::size_t at = 0; at < std::min(header.width(), kMostColumns); ++at) {
    if (at == layout.values[0] || std::ranges::count(layout.groups, at) > 0) continue;
    const Column column(header.rows, at, header.names[at]);
    if (!column.is_numeric() || column.counts_up() || column.meaning == Meaning::index ||
        column.meaning == Meaning::identifier)
      continue;
    if (counts.empty()) counts = numbers_at(layout.values[0]);
    if (const double weight = weight_as_exposure(counts, numbers_at(at)); weight > best) {
      best = weight;
      found = header.argument(at);
    }
  }
  return found;
}

}  // namespace poissonity::reading
