#include "host/verdict/departures.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/distributions.hpp"
#include "host/support/text.hpp"
#include "poissonity/test.hpp"

namespace poissonity {
namespace {

/// In standard errors.
constexpr double kNotable = 2;

/// One way in which the values from `first` to `last` differ from the fitted law.
struct Departure {
  double size = 0;  ///< in standard errors
  std::string words{};
  std::int64_t first = 0;
  std::int64_t last = 0;
};

std::string count_words(double count) {
  if (count >= 100) return grouped(std::llround(count));
  return count < 0.001 ? "almost none" : text("{:.{}g}", count, count < 1 ? 2 : 3);
}

std::string expected_words(double expected) {
  const std::string number = count_words(expected);
  return text("where {} {} expected", number, number == "1" ? "is" : "are");
}

double size_of(double chance) { return normal_upper_point(std::clamp(chance, 1e-300, 0.5)); }

/// How surprising a cell's count is among n, by the likelihood ratio of its binomial law with a correction for
/// continuity. It gives no credit for the fitted mean, so a cell that it names is one that a reader can see is off.
double surprise(double observed, double expected, double n) {
  if (std::abs(observed - expected) <= 0.5) return 0;
  const double near = observed + (observed > expected ? -0.4 : 0.4);
  const auto term = [](double count, double mean) { return count * std::log(count / std::max(mean, 1e-300)); };
  return std::sqrt(std::max(2 * (term(near, expected) + term(n - near, n - expected)), 0.0));
}

Departure cell_departure(const RootogramBar& bar, double n) {
  const auto observed = static_cast<double>(bar.observed);
  const std::string values = bar.open_above  ? text("counts of {} or more", grouped(bar.first))
                             : bar.last == 0 ? "zeros"
                             : bar.first == bar.last
                                 ? text("counts of {}", grouped(bar.first))
                                 : text("counts from {} to {}", grouped(bar.first), grouped(bar.last));
  return {surprise(observed, bar.expected, n),
          text("too {} {} ({}, {})", observed > bar.expected ? "many" : "few", values, grouped(bar.observed),
               expected_words(bar.expected)),
          bar.first, bar.open_above ? kMaxCount : bar.last};
}

Departure zeros_departure(const Sample& sample) {
  const Frequency& lowest = sample.frequencies()[0];
  const auto n = static_cast<double>(sample.size());
  return cell_departure({.observed = lowest.value == 0 ? lowest.count : 0, .expected = n * std::exp(-sample.mean())},
                        n);
}

/// The most surprising number of counts at or above some high value, or else the lack of any.
Departure tail_departure(const Sample& sample) {
  const auto n = static_cast<double>(sample.size());
  Departure strongest;
  std::int64_t observed = 0;
  for (auto cell = sample.frequencies().rbegin(); cell != sample.frequencies().rend(); ++cell) {
    observed += cell->count;
    const double expected = n * poisson_tails(static_cast<double>(cell->value - 1), sample.mean()).upper;
    if (expected > 0.05 * n && observed > cell->count) break;
    const double size = size_of(poisson_tails(static_cast<double>(observed - 1), std::max(expected, 1e-300)).upper);
    // Among the clearly significant ones, prefer the one that covers the most observations.
    if (size < std::min(strongest.size, 5.0) || expected > 0.2 * n) continue;
    const std::string cells = text("{} of {}{}", observed == 1 ? "one count" : counted(observed, "count"),
                                   grouped(cell->value), observed > cell->count ? " or more" : "");
    const std::string beside = text("{}{}", expected_words(expected), observed > cell->count ? "" : " that high");
    strongest = {size,
                 observed > 2 ? text("a long right tail ({}, {})", cells, beside) : text("{} ({})", cells, beside),
                 cell->value, kMaxCount};
  }
  const std::int64_t largest = sample.frequencies().back().value;
  const double beyond = n * poisson_tails(static_cast<double>(largest), sample.mean()).upper;
  const double shortness = size_of(std::exp(-beyond));
  if (shortness <= strongest.size) return strongest;
  return {shortness, text("a short right tail (no count above {}, {})", grouped(largest), expected_words(beyond)),
          largest + 1, kMaxCount};
}

/// The rootogram's bars, with neighbours joined where they stand out on the same side. Zeros, and the tail from
/// `tail_start` on, are named apart.
std::vector<RootogramBar> merged_bars(const Sample& sample, std::int64_t tail_start) {
  const auto side = [&](const RootogramBar& bar) {
    const auto observed = static_cast<double>(bar.observed);
    if (bar.last == 0 || bar.last >= tail_start ||
        surprise(observed, bar.expected, static_cast<double>(sample.size())) < kNotable)
      return 0;
    return observed > bar.expected ? 1 : -1;
  };
  std::vector<RootogramBar> merged;
  for (const RootogramBar& bar : rootogram(sample, {.most_bars = 20, .replicates = 0})) {
    if (merged.empty() || side(bar) == 0 || side(bar) != side(merged.back())) {
      merged.push_back(bar);
    } else {
      RootogramBar& run = merged.back();
      run = {run.first, bar.last, bar.open_above, run.observed + bar.observed, run.expected + bar.expected};
    }
  }
  return merged;
}

/// Up to three that are notable and do not overlap, or else the strongest.
std::vector<std::string> evidence_in_cells(const Sample& sample) {
  std::vector<Departure> candidates{zeros_departure(sample), tail_departure(sample)};
  const auto named = static_cast<std::ptrdiff_t>(candidates.size());
  for (const RootogramBar& bar :
       merged_bars(sample, candidates[1].size >= kNotable ? candidates[1].first : kMaxCount + 1))
    candidates.push_back(cell_departure(bar, static_cast<double>(sample.size())));
  // Zeros and the tail have names that people know, so they go first if they stand out at all.
  std::stable_sort(candidates.begin() + named, candidates.end(),
                   [](const Departure& a, const Departure& b) { return a.size > b.size; });
  std::vector<Departure> chosen;
  for (const Departure& candidate : candidates) {
    const auto overlaps = [&](const Departure& other) {
      return candidate.first <= other.last && other.first <= candidate.last;
    };
    if (candidate.size >= kNotable && chosen.size() < 3 && std::ranges::none_of(chosen, overlaps))
      chosen.push_back(candidate);
  }
  if (const Departure& strongest = *std::ranges::max_element(candidates, {}, &Departure::size);
      chosen.empty() && strongest.size >= 1)
    chosen.push_back(strongest);
  std::vector<std::string> words;
  words.reserve(chosen.size());
  for (const Departure& departure : chosen) words.push_back(departure.words);
  return words;
}

/// Wilson and Hilferty's cube root makes the index nearly normal. That takes several pairs of events in one unit.
double spread_size(const Sample& sample) {
  const auto freedom = static_cast<double>(sample.size() - 1);
  if (freedom < 1 || freedom * sample.mean() * sample.mean() < 2) return 0;
  return std::abs(std::cbrt(sample.variance() / sample.mean()) - 1 + 2 / (9 * freedom)) / std::sqrt(2 / (9 * freedom));
}

/// The largest gap between the observed and the fitted distribution functions.
double largest_gap(const Sample& sample) {
  double gap = 0;
  double below = 0;
  for (const auto& [value, count] : sample.frequencies()) {
    gap = std::max(gap, std::abs(below - poisson_tails(static_cast<double>(value - 1), sample.mean()).lower));
    below += static_cast<double>(count) / static_cast<double>(sample.size());
    gap = std::max(gap, std::abs(below - poisson_tails(static_cast<double>(value), sample.mean()).lower));
  }
  return gap;
}

}  // namespace

// The chi-square interval, with its degrees of freedom cut to match the index's variance by the delta method.
std::optional<DispersionIndex> dispersion_index(const Sample& sample) {
  if (sample.size() < 2 || sample.total() == 0 || sample.is_censored()) return std::nullopt;
  const auto n = static_cast<double>(sample.size());
  const double mean = sample.mean();
  const double index = sample.variance() / mean;
  if (index == 0) return DispersionIndex{};
  double squares = 0;
  for (const auto& [value, count] : sample.frequencies()) {
    const double gap = static_cast<double>(value) - mean;
    const double influence = (gap * gap - sample.variance() * (n - 1) / n - index * gap) / sample.variance();
    squares += static_cast<double>(count) * influence * influence;
  }
  const double freedom = (n - 1) * std::min(1.0, 2 * (n - 1) / squares);
  return DispersionIndex{index, index * freedom / chi_square_upper_point(0.025, freedom),
                         index * freedom / chi_square_lower_point(0.025, freedom)};
}

std::string departure_words(const Sample& sample, std::string_view subject) {
  const std::vector<std::string> cells = evidence_in_cells(sample);
  const std::string evidence = cells.empty() ? "" : " The evidence is " + join_with(cells, "and") + ".";
  if (spread_size(sample) < kNotable)
    return cells.empty() ? " No one value stands out: compare the observed and expected counts." : evidence;
  const bool is_over = sample.variance() > sample.mean();
  return text(" {} are {} spread out than Poisson counts, or {}dispersed.{}", subject, is_over ? "more" : "less",
              is_over ? "over" : "under", evidence);
}

std::string dispersion_words(const Sample& sample, std::string_view subject) {
  const std::optional<DispersionIndex> index = dispersion_index(sample);
  if (!index) return "";
  if (index->estimate == 0) return text(" {} dispersion index (variance / mean) is 0, where Poisson gives 1.", subject);
  // Enough digits to tell the ends apart.
  const int digits =
      std::clamp(static_cast<int>(std::ceil(1.3 - std::log10((index->high - index->low) / index->estimate))), 3, 7);
  const auto number = [&](double value) {
    return value >= 100 && digits < 5 ? grouped(std::llround(std::min(value, 1e18))) : text("{:#.{}g}", value, digits);
  };
  return text(" {} dispersion index (variance / mean) is {}, with a 95% interval from {} to {}; Poisson gives 1.",
              subject, number(index->estimate), number(index->low), number(index->high));
}

std::string tiny_departure_words(const Sample& sample) {
  const std::optional<DispersionIndex> index = dispersion_index(sample);
  // At a small mean, a slight excess of variance is a large excess of repeated events.
  const double tolerance = 0.05 * std::min(1.0, 5 * sample.mean());
  if (!index || std::abs(index->estimate - 1) > tolerance || index->high - index->low > 0.1) return "";
  const double gap = largest_gap(sample);
  if (gap > 0.01) return "";
  return text(
      " The departure is tiny, although n = {} is enough to detect it: the share of counts up to any value is within "
      "{:.2g} percentage points of the Poisson law's, which may be close enough in practice.",
      grouped(sample.size()), 100 * gap);
}

std::string trend_words(const Sample& sample) {
  const std::optional<Order>& order = sample.order();
  if (!order) return "";
  // Counts that were sorted, whole or within a few groups, hardly ever step the other way.
  const auto [against, along] = std::minmax(order->rises, order->falls);
  if (against == 0 || (4 * against <= along && 10 * against <= sample.size() && std::abs(order->correlation) < 0.9))
    return "";
  // Under permutation the correlation has the variance 1 / (n - 1), whatever the law. This is its two-sided 1% point.
  if (std::abs(order->correlation) * std::sqrt(static_cast<double>(sample.size() - 1)) < 2.576) return "";
  return text(
      " The counts {} with their order (correlation {:.2g}), which the tests ignore. If that order is time or place, "
      "the rate is not constant, and one Poisson law does not describe them.",
      order->correlation > 0 ? "rise" : "fall", order->correlation);
}

}  // namespace poissonity
