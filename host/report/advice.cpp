#include "host/report/advice.hpp"

#include <algorithm>
#include <set>

#include "host/methods/adaptive.hpp"
#include "host/methods/exact_power.hpp"
#include "host/methods/exact_test.hpp"
#include "host/methods/method.hpp"
#include "host/support/text.hpp"
#include "host/verdict/verdict.hpp"

namespace poissonity {
namespace {

bool is_quickly_summed(const TestResult& result) {
  std::set<std::pair<std::int64_t, std::int64_t>> nulls;
  for (const SampleResult& one : result.samples) {
    if (one.fit || one.means || std::ranges::any_of(one.rows, [](const TestRow& row) { return row.null != "Poisson"; }))
      return false;
    if (one.sample.total() > 0) nulls.emplace(one.sample.total(), one.sample.size());
  }
  double histograms = 0;
  for (const auto& [total, n] : nulls) {
    if (nulls.size() > kMostNullsOfAHint || histograms > kQuicklySummed || total > 100 * n) return false;
    histograms +=
        listing_for_p_values(null_law(total, n, rules_of(result.method).traits().conditions_on_total)).histograms;
  }
  return histograms > 0 && histograms <= kQuicklySummed;
}

}  // namespace

std::string method_advice(const TestResult& result) {
  if (result.exact || !rules_of(result.method).traits().resamples) return "";
  std::vector<std::string> sentences;
  if (is_quickly_summed(result))
    sentences.emplace_back(
        "These counts have few likely histograms, so --exact would soon give p-values with no simulation error.");
  std::int64_t most = 0;
  bool is_any_at_floor = false;
  for (const SampleResult& one : result.samples) {
    most = std::max(most, one.rows.back().replicates);
    is_any_at_floor = is_any_at_floor || is_at_floor(one.rows.back(), one.rows);
  }
  const bool is_short = is_any_at_floor && most < replicates_of_last_stage(result.samples.size(), result.alpha);
  if (!result.auto_replicates && (is_short || (result.samples.size() >= 100 && most >= 9'999)))
    sentences.emplace_back(
        "--replicates auto would spend replicates only where a p-value is small, and go as far as is needed.");
  return join(sentences, " ");
}

std::string method_advice(const PowerResult& result) {
  // A wide law is out of reach, and slow even to tabulate again.
  const auto is_narrow = [](const PowerRow& row) { return row.dispersion_index.value_or(kInfinity) < 100; };
  if (!std::ranges::all_of(result.rows, is_narrow) || !std::ranges::all_of(result.study.blocks, would_gain_from_exact))
    return "";
  return "These laws have few likely histograms, so --exact would soon give the powers with no simulation error.";
}

std::string method_advice(const CriticalResult& result) {
  return result.could_be_exact
             ? "These laws have few likely histograms, so --exact would soon give the values with no simulation error."
             : "";
}

}  // namespace poissonity
