// The fits and statistics of unequal means against their literal definitions, and their samplers against exact laws.
#include <cmath>

#include "host/backends/agreement.hpp"
#include "host/experiment/row_draws.hpp"
#include "host/experiment/row_memory.hpp"
#include "host/methods/row_design.hpp"
#include "host/reference/probabilities.hpp"
#include "host/reference/row_fit.hpp"
#include "host/support/text.hpp"
#include "host/verify/checks.hpp"

namespace poissonity::verification {
namespace {

using kernels::RowLaw;

/// Rows whose exposures and covariates follow no pattern that a fit could lean on.
CountRows rows_for(MeanModel model, int size, double mean, int columns) {
  CountRows rows;
  for (int j = 0; j < columns; ++j)
    (model == MeanModel::strata ? rows.strata : rows.covariates).push_back({text("x{}", j)});
  for (int i = 0; i < size; ++i) {
    const double exposure = 0.2 + (i * 37 % 17) / 10.0;
    rows.counts.push_back(mean * exposure);
    (model == MeanModel::known ? rows.known_means : rows.exposure).push_back(mean * exposure);
    for (Covariate& stratum : rows.strata) stratum.values.push_back(i % 3 == 0 ? i % 7 : 7);
    int j = 0;
    for (Covariate& covariate : rows.covariates) {
      ++j;
      covariate.values.push_back(j == 1 ? static_cast<double>(i % 9 == 0) : ((i + 1) * (i + j) * j) % 23);
    }
  }
  return rows;
}

struct RowCase {
  MeanModel model;
  int rows;
  double mean;
  int columns;
  RowAlternative law;
};

/// Between them they reach several segments and bands, separation, empty strata, large counts and every sampler.
constexpr RowCase kRowCases[] = {
    {MeanModel::known, 7, 0.4, 0, {RowLaw::constant_index, 3}},        {MeanModel::known, 5, 90, 0, {}},
    {MeanModel::exposure, 12, 8, 0, {RowLaw::gamma_frailty, 0.5}},     {MeanModel::exposure, 6, 0.3, 0, {}},
    {MeanModel::strata, 270, 0.1, 1, {RowLaw::zero_inflation, 0.3}},   {MeanModel::regression, 19, 0.7, 2, {}},
    {MeanModel::regression, 261, 3, 9, {RowLaw::underdispersion, 0.6}}};

void compare_rows(Scheduler& candidate, const Draw& draw, const RowScope& scope, std::size_t samples,
                  const std::string& name, VerifyRow& row) {
  const std::vector<ColumnSpec> columns =
      columns_of(parse_tests("every,cameron_trivedi(2),power_divergence(0,0.5)", {}, nullptr, &scope));
  const Experiment experiment{draw, make_battery(columns)};
  const ValueMatrix values = values_of(candidate, {&experiment, 1}, samples)[0];
  std::vector<std::vector<double>> truths(draw.generations() * columns.size());
  RowMemory sampler;
  for (std::size_t i = 0; i < samples; ++i) {
    auto truth = truths.begin();
    for (std::size_t generation = 0; generation < draw.generations(); ++generation) {
      for (const double value :
           reference::evaluate(columns, *draw.rows()->model, sampler.counts_of(draw, i, generation > 0)))
        (truth++)->push_back(value);
    }
  }
  for (std::size_t column = 0; column < truths.size(); ++column) {
    for (const double error : relative_errors(values.column(column), truths[column], kernels::StatisticId::total))
      record(row, error, column < columns.size() ? name : name + ", replicate");
  }
}

reference::ExactPmf exact_pmf(RowAlternative law, double mean) {
  const double argument = law.argument;
  const double trials = std::ceil(mean / (1 - argument));
  switch (law.law) {
    case RowLaw::gamma_frailty:
      return reference::negative_binomial_pmf(1 / argument, 1 / (1 + argument * mean));
    case RowLaw::constant_index:
      return reference::negative_binomial_pmf(mean / (argument - 1), 1 / argument);
    case RowLaw::zero_inflation:
      return [=, pmf = reference::poisson_pmf(mean / (1 - argument))](double x) {
        return (x == 0 ? argument : 0) + (1 - argument) * pmf(x);
      };
    case RowLaw::underdispersion:
      return reference::binomial_pmf(trials, mean / trials);
    case RowLaw::poisson:
      break;
  }
  return reference::poisson_pmf(mean);
}

/// How far the pooled counts of the draw lie from the mean of the rows' laws, in standard errors, at a few values.
/// Rows that share a total vary less than independent ones, so the error is on the safe side for them.
void compare_sampler(Scheduler& candidate, const Draw& draw, const std::vector<reference::ExactPmf>& laws,
                     std::size_t samples, const std::string& name, VerifyRow& row) {
  std::vector<ColumnSpec> columns;
  for (const double x : {0, 1, 3, 6, 10, 14, 20, 45, 65, 90})
    columns.push_back(ColumnSpec::fact(kernels::RowStatistic::count_at_most, x));
  const Experiment experiment{draw, make_battery(columns)};
  const ValueMatrix values = values_of(candidate, {&experiment, 1}, samples)[0];
  for (std::size_t column = 0; column < draw.generations() * columns.size(); ++column) {
    double gap = 0;
    double variance = 1;
    for (const double count : values.column(column)) gap += count;
    for (const reference::ExactPmf& pmf : laws) {
      double cdf = 0;
      for (int x = 0; x <= columns[column % columns.size()].argument; ++x) cdf += pmf(x);
      gap -= static_cast<double>(samples) * cdf;
      variance += static_cast<double>(samples) * cdf * (1 - cdf);
    }
    record(row, std::isnan(gap) ? kInfinity : std::abs(gap) / std::sqrt(variance), name);
  }
}

VerifyRow check_row_samplers(Scheduler& candidate, const VerifyOptions& options) {
  VerifyRow row{.test = "sampler: unequal means", .tolerance = 6};
  const auto samples = static_cast<std::size_t>(options.samples);
  const TrueMeans design(rows_for(MeanModel::exposure, 300, 7, 0));
  const PreparedRows& rows = design.rows;
  std::vector<reference::ExactPmf> laws(rows.means->size());
  for (const RowAlternative law : {RowAlternative(),
                                   {RowLaw::gamma_frailty, 1.5},
                                   {RowLaw::constant_index, 3},
                                   {RowLaw::zero_inflation, 0.2},
                                   {RowLaw::underdispersion, 0.37}}) {
    std::ranges::transform(*rows.counts, laws.begin(), [&](double mean) { return exact_pmf(law, mean); });
    compare_sampler(candidate, design.samples(law, options.seed), laws, samples, law.canonical(), row);
  }
  // Known means are those of the replicates too. They lie on both sides of the switch to rejection.
  const TrueMeans known(rows_for(MeanModel::known, 34, 50, 0));
  std::vector<reference::ExactPmf> large;
  for (const double mean : *known.rows.means) large.push_back(reference::poisson_pmf(mean));
  compare_sampler(candidate, known.samples({}, options.seed).with_replicates(), large, samples, "large means", row);
  constexpr double kTotal = 2000;
  for (std::size_t i = 0; i < laws.size(); ++i) laws[i] = reference::binomial_pmf(kTotal, rows.model->base[i]);
  compare_sampler(candidate, replicate_rows(rows.model, kTotal, true, options.seed), laws, samples, "given the total",
                  row);
  return row;
}

}  // namespace

std::vector<VerifyRow> check_rows(Scheduler& candidate, const VerifyOptions& options) {
  std::vector<VerifyRow> rows;
  for (const RowCase& one : kRowCases) {
    const std::string test = text("unequal means: {}", name_of(one.model));
    if (rows.empty() || rows.back().test != test)
      rows.push_back({.test = test, .tolerance = tolerance_of(kernels::StatisticId::total)});
    const TrueMeans design(rows_for(one.model, one.rows, one.mean, one.columns));
    const std::string name = text("{}, n = {}, mean {}", one.law.canonical(), one.rows, one.mean);
    // The literal histogram is slow.
    const auto samples =
        static_cast<std::size_t>(std::max<std::int64_t>(options.samples / (one.rows > 100 ? 16 : 4), 1));
    compare_rows(candidate, design.samples(one.law, options.seed).with_replicates(), design.rows.scope(), samples, name,
                 rows.back());
    if (design.rows.totals) {
      std::vector<double> totals = *design.rows.totals;
      for (double& total : totals) total = std::ceil(total);
      const Draw given =
          replicate_rows(design.rows.model, design.rows.means, shared_numbers(totals), 0, true, options.seed);
      compare_rows(candidate, given, design.rows.scope(), samples, name + ", given the totals", rows.back());
    }
  }
  rows.push_back(check_row_samplers(candidate, options));
  return rows;
}

}  // namespace poissonity::verification
