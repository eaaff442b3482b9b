// A test's result in plain words. The tests decide; the signs of departure only describe.
#include <algorithm>
#include <cmath>

#include "host/support/distributions.hpp"
#include "host/support/text.hpp"
#include "poissonity/test.hpp"

namespace poissonity {
namespace {

/// One way in which the data differ from the fitted law, with its size in standard errors.
struct Departure {
  double size = 0;
  std::string words;
};

std::string count_words(double count) { return count >= 1000 ? grouped(std::llround(count)) : text("{:.3g}", count); }

Departure spread_departure(const Sample& sample) {
  const double index = sample.variance() / sample.mean();
  const auto freedom = static_cast<double>(sample.size() - 1);
  if (freedom < 1) return {};
  // Wilson and Hilferty's cube root makes the index nearly normal.
  const double size = std::abs(std::cbrt(index) - 1 + 2 / (9 * freedom)) / std::sqrt(2 / (9 * freedom));
  return {size, text("{} (the variance is {} times the mean, where Poisson gives 1)",
                     index > 1 ? "more spread out than Poisson counts, or overdispersed"
                               : "less spread out than Poisson counts, or underdispersed",
                     count_words(index))};
}

Departure zeros_departure(const Sample& sample) {
  const auto n = static_cast<double>(sample.size());
  const double chance = std::exp(-sample.mean());
  const auto observed = static_cast<double>(sample.frequencies()[0].value == 0 ? sample.frequencies()[0].count : 0);
  const double variance = std::max(n * chance * poisson_tails(1, sample.mean()).upper, 1e-300);
  return {std::abs(observed - n * chance) / std::sqrt(variance),
          text("too {} zeros ({}, where {} are expected)", observed > n * chance ? "many" : "few",
               count_words(observed), count_words(n * chance))};
}

Departure tail_departure(const Sample& sample) {
  const auto n = static_cast<double>(sample.size());
  Departure strongest;
  double observed = 0;
  // The most surprising number of counts at or above some high value.
  for (auto cell = sample.frequencies().rbegin(); cell != sample.frequencies().rend(); ++cell) {
    observed += static_cast<double>(cell->count);
    const double expected = n * poisson_tails(static_cast<double>(cell->value - 1), sample.mean()).upper;
    if (expected > 0.05 * n) break;
    const double size = normal_upper_point(std::clamp(poisson_tails(observed - 1, expected).upper, 1e-300, 0.5)) - 0.5;
    if (size <= strongest.size) continue;
    strongest = {size, text("a long right tail ({} at or above {}, where {} are expected)", count_words(observed),
                            grouped(cell->value), count_words(expected))};
  }
  const std::int64_t largest = sample.frequencies().back().value;
  const double beyond = n * poisson_tails(static_cast<double>(largest), sample.mean()).upper;
  const double shortness = normal_upper_point(std::clamp(std::exp(-beyond), 1e-300, 0.5));
  if (shortness <= strongest.size) return strongest;
  return {shortness,
          text("a short right tail (no count above {}, where {} are expected)", grouped(largest), count_words(beyond))};
}

std::string directions(const Sample& sample) {
  constexpr double kNotable = 2;
  const Departure spread = spread_departure(sample);
  std::vector<std::string> features;
  for (const Departure& feature : {zeros_departure(sample), tail_departure(sample)}) {
    if (feature.size >= kNotable) features.push_back(feature.words);
  }
  const std::string have = features.empty() ? "" : " have " + join(features, " and ") + ".";
  if (spread.size >= kNotable) return "The counts are " + spread.words + "." + (have.empty() ? "" : " They" + have);
  if (!have.empty()) return "The counts" + have;
  return "Neither spread, zeros nor tail stands out alone, so the departure is in the shape: compare the observed and "
         "expected counts.";
}

std::string verdict_on_null(const Sample& sample, const std::vector<const TestRow*>& rows, double alpha) {
  const TestRow* decisive = rows.back();
  double p = decisive->p_value.value_or(1);
  std::string basis = decisive->test;
  if (decisive->test != "combined" && rows.size() > 1) {
    decisive = std::ranges::min(rows, {}, [](const TestRow* row) { return row->p_value; });
    p = std::min(1.0, decisive->p_value.value_or(1) * static_cast<double>(rows.size()));
    basis = text("{}, times {} for the number of tests,", decisive->test, rows.size());
  }
  const std::string& null = decisive->null;
  const std::string evidence = text("{} p = {:.3g}", printable(basis), p);
  const bool borderline = std::abs(p - alpha) < 2 * decisive->se.value_or(0) && p > 0.5 * alpha;
  const std::string caveat =
      borderline ? " The p-value is within simulation error of the level; more replicates would settle it." : "";
  if (p <= alpha) {
    return text("The {} law is rejected at the {:g}% level ({}).{}{}", null, 100 * alpha, evidence,
                null == "Poisson" ? " " + directions(sample) : "", caveat);
  }
  const bool hopeless =
      decisive->replicates > 0 && (decisive->tail == Tail::both ? 2 : 1) >
                                      alpha * static_cast<double>(decisive->replicates - decisive->undefined + 1);
  return text(
      "The {} law is not rejected at the {:g}% level ({}). That is no proof of it: with n = {}, a real departure may "
      "go unnoticed.{}",
      null, 100 * alpha, evidence, grouped(sample.size()),
      hopeless ? " With so few replicates no test could have rejected; use more." : caveat);
}

}  // namespace

std::string verdict(const SampleResult& result, double alpha) {
  if (result.sample.total() == 0) return "No verdict: every count is 0, which leaves every test undefined.";
  std::vector<std::vector<const TestRow*>> by_null;
  for (const TestRow& row : result.rows) {
    if (!row.p_value) continue;
    const auto same = std::ranges::find_if(by_null, [&](const auto& rows) { return rows[0]->null == row.null; });
    (same == by_null.end() ? by_null.emplace_back() : *same).push_back(&row);
  }
  if (by_null.empty()) return "No verdict: the tests are undefined on these counts. Try other tests, or more data.";
  std::vector<std::string> verdicts;
  verdicts.reserve(by_null.size());
  for (const auto& rows : by_null) verdicts.push_back(verdict_on_null(result.sample, rows, alpha));
  return join(verdicts, " ");
}

}  // namespace poissonity
