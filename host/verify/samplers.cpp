// The back end draws samples and counts the observations up to a few values. Those counts must fit the exact cdf.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "host/experiment/family_null.hpp"
#include "host/reference/probabilities.hpp"
#include "host/support/text.hpp"
#include "host/verify/checks.hpp"

namespace poissonity::verification {
namespace {

using kernels::Model;
using reference::ExactPmf;

/// By Chernoff's bound a right sampler passes this with probability under 2 e^(-49/2) = 5e-11 in each comparison.
constexpr double kMostDeviation = 7;

struct SamplerCase {
  std::string sampler;
  std::string name;
  Draw draw;  ///< with a refit, it is the replicates that are checked
  ExactPmf pmf;
};

/// The law of one of n observations, given their total. It needs the others' total, by convolution.
ExactPmf given_total(const ExactPmf& pmf, int n, std::size_t total) {
  std::vector<double> others(total + 1);
  others[0] = 1;
  for (int unit = 1; unit < n; ++unit) {
    for (std::size_t sum = total + 1; sum-- > 0;) {
      others[sum] *= pmf(0);
      for (std::size_t x = 1; x <= sum; ++x) others[sum] += pmf(static_cast<double>(x)) * others[sum - x];
    }
  }
  std::vector<double> weights;
  for (std::size_t x = 0; x <= total; ++x) weights.push_back(pmf(static_cast<double>(x)) * others[total - x]);
  const double mass = std::accumulate(weights.begin(), weights.end(), 0.0);
  return [=](double x) { return x <= static_cast<double>(total) ? weights[static_cast<std::size_t>(x)] / mass : 0; };
}

void add_family_cases(std::uint64_t seed, std::vector<SamplerCase>& cases) {
  using reference::binomial_pmf, reference::negative_binomial_pmf, reference::poisson_pmf;
  const auto add = [&](std::string_view spec, std::int64_t start, std::string_view classes, const FittedSummary& sample,
                       double n, ExactPmf pmf) {
    const auto null = std::make_shared<const Hypothesis>(seen_through(parse_null(spec, start), classes));
    cases.push_back({sample.total > 0 ? "given a summary" : "by class", text("{}, n = {}", null->canonical(), n),
                     replicates_under(null, sample, n, sample.total > 0, seed), std::move(pmf)});
  };
  const auto truncated = [](const ExactPmf& pmf) {
    return [pmf](double x) { return x > 0 ? pmf(x) / (1 - pmf(0)) : 0; };
  };
  const auto inflated = [](double share, const ExactPmf& pmf) {
    return [=](double x) { return (x == 0 ? share : 0) + (1 - share) * pmf(x); };
  };
  add("poisson(260)", 0, "", {{260}}, 2, poisson_pmf(260));
  add("negative_binomial", 0, "", {{6, 2}}, 60, negative_binomial_pmf(0.5, 1.0 / 13));
  add("geometric", 1, "", {{2, 1}}, 90, truncated(negative_binomial_pmf(1, 1.0 / 3)));
  add("zero_inflated_poisson", 0, "", {{3, 0, 0.25}}, 1e8, inflated(0.25, poisson_pmf(3)));
  // A class is drawn as its first value.
  add("binomial(6)", 0, "1-2,5+", {{3, -1.0 / 6}}, 70, [](double x) {
    constexpr std::array<double, 6> kWays{1, 21, 0, 20, 15, 7};
    return x < 6 ? kWays.at(static_cast<std::size_t>(x)) / 64 : 0;
  });
  add("geometric", 0, "", {{1.5, 1}, 15}, 10, given_total(negative_binomial_pmf(1, 0.5), 10, 15));
  add("binomial(4)", 0, "", {{2.5, -0.25}, 20}, 8,
      given_total([](double x) { return x <= 4 ? binomial_pmf(4, 0.5)(x) : 0; }, 8, 20));
  add("zero_inflated_poisson", 0, "", {{}, 7, 4}, 8, inflated(0.5, given_total(truncated(poisson_pmf(1)), 4, 7)));
}

/// Every regime of kernels/sources/.
std::vector<SamplerCase> sampler_cases(std::uint64_t seed) {
  using reference::binomial_pmf, reference::negative_binomial_pmf, reference::poisson_pmf, reference::stable_pmf;
  std::vector<SamplerCase> cases;
  const auto law = [&](const char* sampler, const char* spec, double n, ExactPmf pmf) {
    cases.push_back({sampler, text("{}, n = {}", spec, n),
                     Draw::alternative(PreparedLaw::of(parse_law(spec)), n, seed, Model::discrete_stable),
                     std::move(pmf)});
  };
  const auto null = [&](const char* sampler, Model model, kernels::Parameters<double> parameters, double n,
                        ExactPmf pmf) {
    cases.push_back({sampler,
                     text("{} null ({}, {}), n = {}", model_name(model), parameters.first, parameters.second, n),
                     Draw::null(model, parameters, n, seed), std::move(pmf)});
  };
  const auto replicates = [&](const char* sampler, Model model, double n, ExactPmf pmf) {
    cases.push_back({sampler, text("{} replicates of {} threes", model_name(model), n),
                     Draw::warp(PreparedLaw::of(parse_law("pmf(0,0,0,1)")), n, seed, model), std::move(pmf)});
  };
  law("table", "negative_binomial(3,0.75)", 500, negative_binomial_pmf(3, 0.75));
  law("table", "binomial(12,0.6)", 37, binomial_pmf(12, 0.6));
  law("table", "negative_binomial(2,0.05)", 30, negative_binomial_pmf(2, 0.05));
  law("table", "binomial(9,0.3)", 600, binomial_pmf(9, 0.3));
  law("table", "poisson(4)", 1e9, poisson_pmf(4));
  for (const auto& [mean, n] : {std::pair(0.05, 400.0), {3, 130}, {300, 20}, {2, 700}, {20, 1e9}})
    null("Poisson", Model::poisson, {mean}, n, poisson_pmf(mean));
  replicates("Poisson", Model::poisson, 100, poisson_pmf(3));
  law("Poisson", "poisson_rates(1,9)", 40, [](double x) { return (poisson_pmf(1)(x) + poisson_pmf(9)(x)) / 2; });
  for (const auto& [mean, excess, n] : {std::tuple(3.0, 2.0, 60.0), {6, 1, 1e7}, {4, 20, 20}, {60, 12, 20}})
    null("negative binomial", Model::negative_binomial, {mean, excess}, n,
         negative_binomial_pmf(mean / excess, 1 / (1 + excess)));
  replicates("uniform rate", Model::poisson_uniform, 30, reference::uniform_rate_pmf(6));
  null("heavy tails", Model::discrete_stable, {0.6, 1.5}, 20, stable_pmf(0.6, 1.5));
  law("heavy tails", "zero_inflated(0.3,mixture(0.5,discrete_stable(0.8,4),discrete_weibull(0.6,0.2)))", 20,
      [stable = stable_pmf(0.8, 4)](double x) {
        return (x == 0 ? 0.3 : 0) + 0.35 * (stable(x) + reference::weibull_pmf(0.6, 0.2)(x));
      });
  for (const auto& [total, n] : {std::pair(20.0, 12.0), {400, 8}, {3e5, 2e5}}) {
    cases.push_back({"conditional", text("{} events in {} units", total, n), Draw::conditional(total, n, seed),
                     binomial_pmf(total, 1 / n)});
  }
  add_family_cases(seed, cases);
  return cases;
}

struct CdfPoint {
  double x;
  double cdf;
};

/// At some quantiles of a law whose mass lies between `first` and `last`, or beyond.
std::vector<CdfPoint> cdf_points(const ExactPmf& pmf, double first, double last, std::span<const double> levels) {
  std::vector<CdfPoint> points;
  double cdf = 0;
  for (auto x = static_cast<std::int64_t>(first); x <= static_cast<std::int64_t>(last) && !levels.empty(); ++x) {
    cdf += pmf(static_cast<double>(x));
    if (cdf >= levels[0] && cdf < 1 - 1e-6) points.push_back({static_cast<double>(x), cdf});
    while (!levels.empty() && cdf >= levels[0]) levels = levels.subspan(1);
  }
  return points;
}

/// The root of the binomial deviance, which is about the distance in standard errors. The bound on it also holds
/// for unequal rates and given a total, where counts vary less.
double deviation(double successes, double trials, double p) {
  const auto term = [](double seen, double expected) {
    return (seen == 0 ? 0 : seen * std::log1p((seen - expected) / expected)) - (seen - expected);
  };
  return std::sqrt(std::abs(2 * (term(successes, trials * p) + term(trials - successes, trials * (1 - p)))));
}

/// Pooled counts cannot see whether observations are independent. One sample's count up to x is then binomial.
void check_spread(std::span<const double> counts, double n, double cdf, const std::string& name, VerifyRow& row) {
  constexpr double kQuantiles[] = {0.05, 0.3, 0.7, 0.95};
  const double first = std::max(0.0, n * cdf - 7 * std::sqrt(n * cdf * (1 - cdf)) - 10);
  for (const CdfPoint& point : cdf_points(reference::binomial_pmf(n, cdf), first, n, kQuantiles)) {
    const auto at_most = std::ranges::count_if(counts, [&](double count) { return count <= point.x; });
    record(row, deviation(static_cast<double>(at_most), static_cast<double>(counts.size()), point.cdf), name);
  }
}

void check_case(const SamplerCase& one, const std::vector<CdfPoint>& points, const ValueMatrix& values,
                VerifyRow& row) {
  const double n = one.draw.n;
  const std::size_t first_column = (one.draw.generations() - 1) * (points.size() + 1);
  std::optional<double> total;
  if (const auto* given = std::get_if<GivenTotal>(&one.draw.source)) total = given->total;
  if (const auto* given = std::get_if<GivenSummary>(&one.draw.source)) total = given->total;
  const bool alike = !total && one.draw.range(0, 0).source.kind != kernels::SourceKind::rates;
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::vector<double> counts;
    double sum = 0;
    // A sample of zeros has every column undefined.
    for (const double count : values.column(first_column + i))
      sum += counts.emplace_back(std::isnan(count) ? n : count);
    record(row, deviation(sum, n * static_cast<double>(values.count), points[i].cdf), one.name);
    if (alike && i == points.size() / 2) check_spread(counts, n, points[i].cdf, one.name, row);
  }
  if (!total) return;
  const bool kept = std::ranges::all_of(values.column(points.size()), [&](double own) { return own == total; });
  record(row, kept ? 0 : std::numeric_limits<double>::infinity(), one.name);
}

}  // namespace

std::vector<VerifyRow> check_samplers(Scheduler& candidate, const VerifyOptions& options) {
  constexpr double kQuantiles[] = {0.001, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.999};
  constexpr std::int64_t kMostSamples = 1 << 17;
  const std::vector<SamplerCase> cases = sampler_cases(options.seed);
  std::vector<std::vector<CdfPoint>> points;
  std::vector<Experiment> experiments;
  for (const SamplerCase& one : cases) {
    std::vector<ColumnSpec> columns;
    for (const CdfPoint& point : points.emplace_back(cdf_points(one.pmf, 0, reference::kLastStableValue, kQuantiles)))
      columns.push_back(one.draw.hypothesis ? ColumnSpec::fact(kernels::ClassStatistic::count_at_most, point.x)
                                            : ColumnSpec{kernels::StatisticId::count_at_most, point.x});
    columns.push_back(one.draw.hypothesis ? ColumnSpec::fact(kernels::ClassStatistic::total)
                                          : ColumnSpec{kernels::StatisticId::total});
    experiments.push_back({one.draw, make_battery(std::move(columns))});
  }
  const std::vector<ValueMatrix> values =
      values_apart(candidate, experiments, static_cast<std::uint64_t>(std::min(256 * options.samples, kMostSamples)));
  std::vector<VerifyRow> rows;
  for (std::size_t c = 0; c < cases.size(); ++c) {
    const std::string test = "sampler: " + cases[c].sampler;
    if (rows.empty() || rows.back().test != test) rows.push_back({.test = test, .tolerance = kMostDeviation});
    check_case(cases[c], points[c], values[c], rows.back());
  }
  return rows;
}

}  // namespace poissonity::verification
