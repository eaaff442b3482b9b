#include "host/verdict/fit_words.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/estimates.hpp"
#include "host/support/text.hpp"
#include "poissonity/fit.hpp"

namespace poissonity {
namespace {

std::string estimate_words(std::string_view name, double value, const std::optional<double>& se) {
  return text("{} = {:.6g}{}", name, value, se ? text(" (se {:.3g})", *se) : "");
}

/// What the score tests that reject by themselves say of the direction.
std::vector<std::string> score_findings(const SampleResult& result, double alpha) {
  const bool starts_at_zero = expected_zeros(result.sample, result.fit) > 0;
  std::vector<std::string> findings;
  for (const TestRow& row : result.rows) {
    if (row.p_value.value_or(1) > alpha) continue;
    const bool is_high = row.statistic.value_or(0) > 0;
    // A wrong mean throws the other scores off too.
    if (row.test == "mean_score") return {text("are {} than that mean allows", is_high ? "higher" : "lower")};
    if (row.test == "dispersion_score")
      findings.push_back(text("vary {} than the law allows", is_high ? "more" : "less"));
    if (row.test == "zero_score")
      findings.push_back(
          text("hold too {} {}", is_high ? "few" : "many", starts_at_zero ? "zeros" : "in their lowest class"));
  }
  return findings;
}

std::string worst_bar_words(const Sample& sample, const NullFit& fit) {
  const std::vector<RootogramBar> bars = rootogram(sample, fit, {.most_bars = 20, .replicates = 0});
  const RootogramBar& worst = *std::ranges::max_element(bars, {}, [](const RootogramBar& bar) {
    return std::abs(std::sqrt(static_cast<double>(bar.observed) + 0.25) - std::sqrt(bar.expected + 0.25));
  });
  return text(" The fit is worst at {}, with {} seen and {:.1f} expected.", label_of(worst), grouped(worst.observed),
              worst.expected);
}

std::string with_p(const FitRow& row) { return text("{} (p = {:.3g})", row.fit.name, row.p_value.value_or(1)); }

}  // namespace

std::string fit_words(const NullFit& fit) {
  if (!fit.mu) return text("The {} law has {}.", fit.name, fit.note);
  if (!fit.mu_se) return text("The null is the {} law, with nothing to estimate.", fit.name);
  std::vector<std::string> parts{estimate_words("mean", *fit.mu, fit.mu_se)};
  if (fit.start > 0) parts[0] += " before truncation";
  if (fit.pi) parts[0] += " without the extra zeros";
  if (fit.k && (fit.k_se || fit.on_boundary)) parts.push_back(estimate_words("k", *fit.k, fit.k_se));
  if (fit.k && fit.k_se) parts.push_back(text("size 1/k = {:.4g}", 1 / *fit.k));
  if (fit.k && *fit.k < 0) parts.push_back(text("probability {:.6g}", -*fit.k * *fit.mu));
  if (fit.pi) parts.push_back(estimate_words("their share pi", *fit.pi, fit.pi_se));
  return text("The {} law by maximum likelihood: {}.{}", fit.name, join(parts, ", "),
              fit.note.empty() ? "" : text(" Here {}.", fit.note));
}

std::string misfit_words(const SampleResult& result, double alpha) {
  if (!result.fit || !result.fit->mu) return "";
  const NullFit& fit = *result.fit;
  const Sample& sample = result.sample;
  const std::vector<std::string> findings = score_findings(result, alpha);
  std::string words = findings.empty() ? "" : text(" The counts {}.", join_with(findings, "and"));
  if (!fit.mu_se && fit.start == 0 && !sample.is_censored()) {
    words += text(" Their total is {}, against {:.6g} expected, and their mean {:.4g}.", grouped(sample.total()),
                  static_cast<double>(sample.size()) * fit.mu.value_or(0), sample.mean());
  }
  return words + worst_bar_words(sample, fit);
}

double expected_zeros(const Sample& sample, const std::optional<NullFit>& fit) {
  const auto n = static_cast<double>(sample.size());
  if (!fit) return n * std::exp(-sample.mean());
  if (!fit->mu || fit->start > 0 || (!sample.classes().empty() && sample.classes().front().first == 0)) return 0;
  return n * share_of(hypothesis_behind(*fit, sample), member_of(*fit), {0, 0});
}

std::string unseen_zero_words(const Sample& sample, double expected) {
  // Where no zero was to be expected, truncation would change nothing.
  if (sample.frequencies().front().value == 0 || expected < 0.1) return "";
  return " There are no zeros. If a zero could not have been seen, as with the sizes of groups, give --zero-truncated.";
}

std::string verdict(const SampleFits& fits, double alpha) {
  std::vector<const FitRow*> passing;
  std::vector<const FitRow*> failing;
  for (const FitRow& row : fits.rows) {
    if (row.p_value) (*row.p_value > alpha ? passing : failing).push_back(&row);
  }
  if (passing.empty() && failing.empty()) return "No verdict: none of the laws can be fitted to these counts.";
  const auto aic_of = [](const FitRow* row) { return row->aic_excess.value_or(0); };
  const auto listed = [](std::span<const FitRow* const> rows) {
    std::vector<std::string> names;
    for (const FitRow* row : rows) names.push_back(with_p(*row));
    return join_with(names, "and");
  };
  const FitRow& poisson = fits.rows[0];
  const std::string zeros = poisson.p_value.value_or(1) <= alpha
                                ? unseen_zero_words(fits.sample, expected_zeros(fits.sample, poisson.fit))
                                : "";
  std::ranges::stable_sort(passing, {}, aic_of);
  std::ranges::stable_sort(failing, {}, aic_of);
  if (passing.empty()) {
    return text(
        "Of these laws none fits: each is rejected at the {:g}% level. The {} law has the least AIC, which does "
        "not make it right.{}{}",
        100 * alpha, failing[0]->fit.name, worst_bar_words(fits.sample, failing[0]->fit), zeros);
  }
  const FitRow& best = *passing[0];
  std::string words = text("The {} law fits best of those not rejected at the {:g}% level (p = {:.3g}).", best.fit.name,
                           100 * alpha, best.p_value.value_or(1));
  // A law on its boundary is the Poisson law again.
  const auto is_poisson_again = [](const FitRow* row) { return row->fit.on_boundary && row->fit.k.value_or(0) == 0; };
  std::vector<const FitRow*> close;
  std::vector<const FitRow*> far;
  for (const FitRow* row : std::span(passing).subspan(1)) {
    if (is_poisson_again(row)) {
      words += text(" The {} law is no better than the Poisson law.", row->fit.name);
    } else {
      (aic_of(row) - aic_of(&best) <= 2 ? close : far).push_back(row);
    }
  }
  if (!close.empty()) words += text(" As good, within 2 in AIC: {}.", listed(close));
  if (!far.empty()) words += text(" Not rejected, but with a higher AIC: {}.", listed(far));
  if (!failing.empty()) words += text(" Rejected: {}.", listed(failing));
  const bool can_reject = static_cast<double>(best.replicates + 1) * alpha >= 1;
  return words +
         (can_reject ? " A law that is not rejected is not proven."
                     : " With so few replicates no law could have been rejected; use more.") +
         zeros;
}

}  // namespace poissonity
