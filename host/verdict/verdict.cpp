// A test's result in plain words.
#include "host/verdict/verdict.hpp"

#include <algorithm>
#include <cmath>

#include "host/experiment/reductions.hpp"
#include "host/support/text.hpp"
#include "host/verdict/departures.hpp"
#include "host/verdict/fit_words.hpp"
#include "host/verdict/outliers.hpp"
#include "host/verdict/row_words.hpp"
#include "poissonity/table.hpp"

namespace poissonity {
namespace {

using NullRows = std::vector<const TestRow*>;

/// The smallest p-value that the row's replicates allow; 0 if it has none.
double floor_of(const TestRow& row) {
  return row.replicates == 0
             ? 0
             : (row.tail == Tail::both ? 2 : 1) / static_cast<double>(row.replicates - row.undefined + 1);
}

/// `combined`, or else the smallest p-value under Bonferroni's bound.
struct Decision {
  const TestRow* row;
  double p;
  std::string basis;
};

Decision decide(const NullRows& rows, std::optional<double> TestRow::*p_value) {
  const auto p_of = [&](const TestRow* row) { return (row->*p_value).value_or(1); };
  if (rows.back()->test == "combined" || rows.size() == 1)
    return {rows.back(), p_of(rows.back()), printable(shown_name(*rows.back()))};
  const TestRow* least = std::ranges::min(rows, {}, p_of);
  return {least, std::min(1.0, p_of(least) * static_cast<double>(rows.size())),
          text("{}, times {} for the number of tests,", printable(shown_name(*least)), rows.size())};
}

std::string outlier_words(const Sample& sample, const Outliers& outliers, const NullRows& rows, double alpha) {
  const std::vector<std::int64_t>& values = outliers.values;
  const bool is_one = values.size() == 1;
  const Sample& rest = outliers.rest;
  std::string words = is_one ? text(" There is one outlier, {}", grouped(values[0]))
                             : text(" There are two outliers, {} and {}", grouped(values[0]), grouped(values[1]));
  words += is_one && 2 * values[0] == sample.total() ? ", which is the sum of the others." : ".";
  words += text(" Without {}, the other {} ", is_one ? "it" : "them", counted(rest.size(), "count"));
  if (rest.total() == 0) return words + "are all 0.";
  words += text("have a mean of {:.4g}", rest.mean());
  if (std::ranges::none_of(rows, [](const TestRow* row) { return row->p_without_outliers.has_value(); }))
    return words + "." + dispersion_words(rest, "Their");
  const Decision decision = decide(rows, &TestRow::p_without_outliers);
  const bool is_rejected = decision.p <= alpha;
  words += text(", and the Poisson law is {} for them ({} p = {:.3g}).",
                is_rejected ? "still rejected" : "not rejected", decision.basis, decision.p);
  return words + (is_rejected ? departure_words(rest, "They") : "") + dispersion_words(rest, "Their");
}

std::string cause_words(const Sample& sample, const NullRows& rows, bool is_rejected, double alpha) {
  if (const std::optional<Outliers> outliers = find_outliers(sample)) {
    const std::optional<DispersionIndex> index = dispersion_index(sample);
    return outlier_words(sample, *outliers, rows, alpha) +
           text(" With all counts the index is {:.3g}. Find out why an outlier is there before you leave it out.",
                index ? index->estimate : 0);
  }
  return (is_rejected ? departure_words(sample, "The counts") : "") + dispersion_words(sample, "The") +
         (is_rejected ? tiny_departure_words(sample) : "");
}

std::string simulation_words(const Decision& decision, const SampleResult& result, double alpha) {
  const TestRow& row = *decision.row;
  const double factor = decision.p / row.p_value.value_or(1);
  if (row.error_bound) {
    if (is_at_floor(row, result.rows)) return " The p-value is at its error bound, so the true one may be far smaller.";
    const bool is_open = decision.p > alpha && decision.p - *row.error_bound * factor <= alpha;
    return is_open ? " The p-value is within its error bound of the level." : "";
  }
  if (floor_of(row) * factor > alpha) return " With so few replicates no test could have rejected; use more.";
  if (is_at_floor(row, result.rows)) {
    return text(" The p-value is at its floor: no sample among {} was as extreme, so the true one may be far smaller.",
                counted(row.replicates - row.undefined, "replicate"));
  }
  const bool is_borderline = std::abs(decision.p - alpha) < 2 * row.se.value_or(0) && decision.p > 0.5 * alpha;
  return is_borderline ? " The p-value is within simulation error of the level; more replicates would settle it." : "";
}

std::string verdict_on_null(const SampleResult& result, const NullRows& rows, double alpha) {
  const Decision decision = decide(rows, &TestRow::p_value);
  const bool is_rejected = decision.p <= alpha;
  const std::string& null = decision.row->null;
  std::string words = text("The {} is {} at the {:g}% level ({} p = {:.3g}).",
                           result.means ? model_words(*result.means) : null + " law",
                           is_rejected ? "rejected" : "not rejected", 100 * alpha, decision.basis, decision.p);
  if (!is_rejected)
    words += text(" That is no proof of it: with n = {}, a real departure may go unnoticed.",
                  grouped(result.means ? result.means->rows : result.sample.size()));
  words += simulation_words(decision, result, alpha);
  if (result.means) return words + row_departure_words(*result.means, is_rejected);
  if (result.fit) {
    words += is_rejected ? misfit_words(result, alpha) : "";
  } else if (null == "Poisson") {
    words += cause_words(result.sample, rows, is_rejected, alpha);
  }
  return is_rejected ? words + unseen_zero_words(result.sample, expected_zeros(result.sample, result.fit)) : words;
}

}  // namespace

bool is_at_floor(const TestRow& row, const std::vector<TestRow>& rows) {
  constexpr double kRounding = 1 + 1e-12;
  if (!row.p_value || row.replicates == 0) return false;
  if (row.error_bound) return *row.p_value <= 2 * *row.error_bound;
  if (row.test != "combined") return *row.p_value <= floor_of(row) * kRounding && *row.p_value < 1;
  // Its own p-value also counts the replicates that are the most extreme in some other test.
  return std::ranges::any_of(rows, [&](const TestRow& other) {
    return &other != &row && other.test != "combined" && is_at_floor(other, rows);
  });
}

std::string holm_warning(const TestResult& result) {
  if (result.exact) return "";
  const std::vector<TestRow>& tests = result.samples.at(0).rows;
  // The smallest factor by which the replicates must grow before one of the deciding tests could reject.
  double shortfall = INFINITY;
  std::int64_t replicates = 0;
  for (std::size_t t = tests.back().test == "combined" ? tests.size() - 1 : 0; t < tests.size(); ++t) {
    double count = 0;
    double lowest_allowed = 1;
    double lowest_at_floor = 0;
    for (const SampleResult& sample : result.samples) {
      const TestRow& row = sample.rows[t];
      if (!row.p_value) continue;
      ++count;
      replicates = std::max(replicates, row.replicates);
      lowest_allowed = std::min(lowest_allowed, floor_of(row));
      if (is_at_floor(row, sample.rows))
        lowest_at_floor = lowest_at_floor > 0 ? std::min(lowest_at_floor, *row.p_value) : *row.p_value;
    }
    if (count > 0)
      shortfall = std::min(shortfall, count < 2 ? 0 : count * std::max(lowest_allowed, lowest_at_floor) / result.alpha);
  }
  const auto rejects = [&](const SampleResult& sample) {
    return sample.rows.back().p_holm.value_or(1) <= result.alpha;
  };
  if (!(shortfall > 1 + 1e-12) || std::isinf(shortfall) || std::ranges::any_of(result.samples, rejects)) return "";
  const auto replicates_for = [](double count) {
    return static_cast<std::int64_t>(std::min(std::ceil(count * (1 - 1e-12)), 1e18)) - 1;
  };
  const std::int64_t needed = replicates_for(shortfall * static_cast<double>(replicates + 1));
  // The tests within `combined` have lower floors, and may well reject.
  const bool is_combined = tests.back().test == "combined";
  const std::string words = text(
      "Holm's adjustment{} cannot reject any of {} with {}, since no p-value can be small enough. It needs at least {}",
      is_combined ? " of combined" : "", counted(std::ssize(result.samples), "sample"),
      counted(replicates, "replicate"), grouped(needed));
  const std::string_view give = result.auto_replicates ? "give" : "give --replicates auto, or";
  if (!is_combined) return text("{}: {} --replicates {}", words, give, needed);
  // The floor of `combined` varies, up to two replicates for each of its tests.
  constexpr auto kMost = static_cast<std::int64_t>(kMostHeldReplicates);
  const std::int64_t enough = std::max(
      needed, replicates_for(2 * static_cast<double>((tests.size() - 1) * result.samples.size()) / result.alpha));
  if (needed > kMost)
    return text("{}, and combined takes at most a million: {} one test, and --replicates {}", words, give,
                replicates_for(2 * static_cast<double>(result.samples.size()) / result.alpha));
  return text("{}, and combined may need more: {} --replicates {}", words, give, std::min(enough, kMost));
}

std::string tiny_mean_words(const SampleResult& result) {
  const auto would_gain = [](const TestRow& row) { return row.null == "Poisson" && !row.is_conditional; };
  if (result.fit || result.means || result.sample.mean() >= 0.1 || result.sample.total() < 2 ||
      std::ranges::none_of(result.rows, would_gain))
    return "";
  return " At so small a mean, the method conditional has more power: it holds the total fixed, whose chance variation "
         "hides departures from the other methods.";
}

std::string verdict(const SampleResult& result, double alpha) {
  if (result.fit && !result.fit->mu) return "No verdict. " + fit_words(*result.fit);
  if (result.means && !result.means->note.empty()) return "No verdict. " + result.means->note;
  if (!result.fit && result.sample.total() == 0 && !(result.means && result.means->dispersion))
    return "No verdict: every count is 0, which leaves every test undefined.";
  std::vector<NullRows> by_null;
  for (const TestRow& row : result.rows) {
    if (!row.p_value) continue;
    const auto same = std::ranges::find_if(by_null, [&](const auto& rows) { return rows[0]->null == row.null; });
    (same == by_null.end() ? by_null.emplace_back() : *same).push_back(&row);
  }
  if (by_null.empty()) return "No verdict: the tests are undefined on these counts. Try other tests, or more data.";
  std::vector<std::string> verdicts;
  verdicts.reserve(by_null.size());
  for (const auto& rows : by_null) verdicts.push_back(verdict_on_null(result, rows, alpha));
  const bool is_any_rejected =
      std::ranges::any_of(by_null, [&](const NullRows& rows) { return decide(rows, &TestRow::p_value).p <= alpha; });
  return text("{}{}{}{}", join(verdicts, " "), trend_words(result.sample), tiny_mean_words(result),
              is_any_rejected && !result.means ? exposure_words(result.sample).append(kPointerToFit) : "");
}

}  // namespace poissonity
