#include "host/catalogue/class_tests.hpp"

#include <algorithm>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::ClassStatistic;

/// Why a test that has a form for classes does not apply under this null, or nothing.
std::string obstacle_to(ClassStatistic statistic, const Hypothesis& null) {
  const kernels::FamilyTraits traits = null.traits();
  if (statistic == ClassStatistic::zero_score && traits.inflation) return "that law is fitted to match the zeros";
  if (statistic == ClassStatistic::dispersion_score && traits.shape)
    return "that law is fitted to match the dispersion";
  if (statistic == ClassStatistic::dispersion_score && null.class_count() < 3)
    return "two classes cannot show dispersion";
  if (statistic == ClassStatistic::mean_score && traits.mean)
    return "the mean is estimated from the counts; to test a claimed mean, give the null poisson(MEAN)";
  return "";
}

std::string_view nearest_kin(const TestSpec& test, const TestInfo& info, const Hypothesis& null) {
  using enum kernels::StatisticId;
  if (test.id == deviance) return "power_divergence(0)";
  if (test.id == nass) return "pearson";
  if (test.id == klar_l1 || test.id == integrated_df || test.id == di_noia_auto ||
      (test.id == di_noia && test.arguments[0] > 0))
    return "ks";
  if (test.id == cvm_unweighted || test.id == cvm_empirical || test.id == energy_m || test.id == energy_e) return "cvm";
  const bool is_of_dispersion = info.family == "moments" || info.family == "two-component mixtures";
  return is_of_dispersion && obstacle_to(ClassStatistic::dispersion_score, null).empty() ? "dispersion_score"
                                                                                         : "anderson_darling";
}

}  // namespace

std::string tests_under(const Hypothesis& null, bool every) {
  std::string list = every ? "ks,cvm,anderson_darling,pearson,power_divergence" : "anderson_darling,pearson";
  for (const auto& [statistic, name] : {std::pair(ClassStatistic::zero_score, ",zero_score"),
                                        {ClassStatistic::dispersion_score, ",dispersion_score"},
                                        {ClassStatistic::mean_score, ",mean_score"}}) {
    if (obstacle_to(statistic, null).empty()) list += name;
  }
  return list;
}

void adapt_to(const Hypothesis& null, TestSpec& test) {
  const std::string subject = text("the {} law{}", null.name(), null.has_only_single_values() ? "" : " with classes");
  const std::string others = text("The battery every holds all that apply: {}.", tests_under(null, true));
  if (test.custom != nullptr) {
    refuse("the statistic {} is given a Poisson fit to exact counts, so it cannot test {}. {}", quoted_text(test.label),
           subject, others);
  }
  const TestInfo& info =
      *std::ranges::find(test_catalogue(), test.label.substr(0, test.label.find('(')), &TestInfo::name);
  const bool has_a_form = info.of_classes != ClassStatistic::none &&
                          (info.of_classes != ClassStatistic::zero_score || test.arguments[0] == 0);
  std::string obstacle =
      has_a_form ? obstacle_to(info.of_classes, null) : "it needs exact counts and the plain Poisson null";
  if (info.null != kernels::Model::poisson) obstacle = "it has a null and a fit of its own, and needs exact counts";
  if (!obstacle.empty()) {
    refuse("{} does not apply to {}: {}. Its nearest kin here is {}. {}", test.name(), subject, obstacle,
           nearest_kin(test, info, null), others);
  }
  if (info.of_classes == ClassStatistic::zero_score) test.label = "zero_score";
  test.of_classes = info.of_classes;
  test.estimated = null.traits().estimated();
}

}  // namespace poissonity
