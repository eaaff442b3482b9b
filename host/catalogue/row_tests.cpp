#include "host/catalogue/row_tests.hpp"

#include <algorithm>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::RowStatistic;

const TestInfo& info_of(const TestSpec& test) {
  return *std::ranges::find(test_catalogue(), test.label.substr(0, test.label.find('(')), &TestInfo::name);
}

std::string_view kin_with_unequal_means(const TestSpec& test, const TestInfo& info) {
  using enum kernels::StatisticId;
  if (test.id == cumulant2) return "potthoff_whittinghill";
  if (test.id == rescaled_dispersion) return "cameron_trivedi";
  if (test.id == nass) return "pearson";
  return info.family == "moments" || info.family == "two-component mixtures" ? "dispersion_score" : "pit";
}

}  // namespace

std::string tests_for(const RowScope& scope, bool every) {
  // Chosen by studies/unequal_means.py.
  if (!every) return "deviance,potthoff_whittinghill,cameron_trivedi";
  return text(
      "dispersion,deviance,dispersion_score,potthoff_whittinghill,cameron_trivedi,zero_score,zero_count,"
      "largest_residual,{}pit",
      scope.highest > kHighestInHistogram ? "" : "ks,cvm,anderson_darling,pearson,power_divergence,");
}

void adapt_to(const RowScope& scope, TestSpec& test) {
  const std::string others = text("The battery every holds all that apply: {}.", tests_for(scope, true));
  if (test.custom != nullptr)
    refuse("the statistic {} is given one mean for all counts, so it cannot test unequal means. {}",
           quoted_text(test.label), others);
  const TestInfo& info = info_of(test);
  if (info.of_rows == RowStatistic::none || (info.of_rows == RowStatistic::zero_score && test.arguments[0] != 0))
    refuse("{} does not apply to counts with unequal means. Its nearest kin here is {}. {}", test.name(),
           kin_with_unequal_means(test, info), others);
  if (kernels::needs_cells(info.of_rows) && scope.highest > kHighestInHistogram)
    refuse(
        "{} tests the histogram of all counts, whose limit is a count or mean of 100,000, but here they reach "
        "{:.0f}. Its nearest kin, pit, has no such limit.",
        test.name(), scope.highest);
  if (info.of_rows == RowStatistic::zero_score) test.label = "zero_score";
  if (test.limit == LimitLaw::chi_square_classes) test.limit = LimitLaw::none;
  test.of_rows = info.of_rows;
  test.estimated = scope.parameters;
}

void check_for_equal_means(const TestSpec& test) {
  const RowStatistic statistic = info_of(test).of_rows;
  if (test.id != kernels::StatisticId::total || statistic == RowStatistic::none) return;
  refuse(
      "{} is for counts with unequal means, so it needs an exposure, strata, covariates or known means. Its nearest "
      "kin here is {}.",
      test.name(),
      statistic == RowStatistic::cameron_trivedi ? "rescaled_dispersion"
                                                 : (statistic == RowStatistic::pit ? "anderson_darling" : "deviance"));
}

}  // namespace poissonity
