// One row per test. docs/tests.md gives the formulas.
#include "host/catalogue/tests.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

constexpr std::string_view kScores = "scores";
constexpr std::string_view kRows = "unequal means";

std::vector<TestInfo> make_catalogue() {
  using kernels::ClassStatistic, kernels::Model, kernels::RowStatistic;
  using enum Tail;
  using enum LimitLaw;
  constexpr std::string_view kMoments = "moments";
  constexpr std::string_view kCdf = "distribution function";
  constexpr std::string_view kPgf = "generating function";
  constexpr std::string_view kCells = "cell counts";
  constexpr std::string_view kWeights = "empirical weights";
  constexpr std::string_view kMixtures = "two-component mixtures";
  constexpr std::string_view kMixed = "mixed Poisson nulls";
  const Parameter least_expected{"e", '[', 0.001, 1e9, ']', false, "2"};
  const Parameter decay{"a", '[', 1e-6, 100, ']', false, "1"};
  const Parameter gamma{"gamma", '(', 0, 1e6, ']', false, "2"};
  const Parameter power_of_t{"a", '[', 0, 20, ']', false, "0"};
  Parameter optional_power = power_of_t;
  optional_power.is_in_label = false;
#define POISSONITY_TEST(name) #name, kernels::StatisticId::name
  // clang-format off
  return {
    {POISSONITY_TEST(dispersion), kMoments, both, chi_square_n, "Fisher's index: variance against mean", {}, Model::poisson, ClassStatistic::none, RowStatistic::dispersion},
    {POISSONITY_TEST(bohning), kMoments, both, normal, "the index, standardised"},
    {POISSONITY_TEST(zelterman), kMoments, both, normal, "the index, standardised about n"},
    {POISSONITY_TEST(cumulant2), kMoments, both, normal, "second cumulant against the mean"},
    {POISSONITY_TEST(cumulant3), kMoments, both, normal, "third cumulant against the mean"},
    {POISSONITY_TEST(cumulant4), kMoments, both, normal, "fourth cumulant against the mean"},
    {POISSONITY_TEST(gupta), kMoments, both, normal, "a contrast of cumulants, for compound Poisson laws"},
    {POISSONITY_TEST(rayner_mcintyre), kMoments, upper, chi_square_1, "the squared index"},
    {POISSONITY_TEST(rescaled_dispersion), kMoments, upper, chi_square_1, "the squared index, with an empirical variance"},
    {POISSONITY_TEST(deviance), kMoments, upper, chi_square_n, "likelihood ratio against unequal rates", {}, Model::poisson, ClassStatistic::none, RowStatistic::deviance},
    {POISSONITY_TEST(smooth), kMoments, upper, chi_square_order, "Neyman's smooth test: all moments up to k", {{"k", '[', 2, 30, ']', true, "5"}}},
    {POISSONITY_TEST(anscombe), kMoments, upper, chi_square_n, "variance after a square root transform"},
    {POISSONITY_TEST(anscombe_corrected), kMoments, upper, normal, "the same, standardised at the fitted mean"},
    {POISSONITY_TEST(anscombe_pointwise), kMoments, upper, none, "the same, standardised at each observation"},
    {POISSONITY_TEST(ks), kCdf, upper, none, "Kolmogorov-Smirnov: the largest gap between the cdfs", {}, Model::poisson, ClassStatistic::ks, RowStatistic::ks},
    {POISSONITY_TEST(cvm), kCdf, upper, none, "Cramer-von Mises: squared gaps, weighted by the fit", {}, Model::poisson, ClassStatistic::cvm, RowStatistic::cvm},
    {POISSONITY_TEST(anderson_darling), kCdf, upper, none, "squared gaps, with weight on the tails", {}, Model::poisson, ClassStatistic::anderson_darling, RowStatistic::anderson_darling},
    {POISSONITY_TEST(cvm_unweighted), kCdf, upper, none, "squared gaps, unweighted"},
    {POISSONITY_TEST(cvm_empirical), kCdf, upper, none, "squared gaps, weighted by the data"},
    {POISSONITY_TEST(klar_l1), kCdf, upper, none, "the sum of the absolute gaps"},
    {POISSONITY_TEST(integrated_df), kCdf, upper, none, "the largest gap between the integrated cdfs"},
    {POISSONITY_TEST(di_noia), kCdf, both, normal, "the gap at k; at 0, a test for too many or too few zeros", {{"k", '[', 0, 1e7, ']', true, "0"}}, Model::poisson, ClassStatistic::zero_score, RowStatistic::zero_score},
    {POISSONITY_TEST(di_noia_auto), kCdf, both, normal, "the gap at a k chosen from n and the mean"},
    {POISSONITY_TEST(energy_m), kCdf, upper, none, "Cramer-von Mises on the cdf from mean distances"},
    {POISSONITY_TEST(energy_m_ad), kCdf, upper, none, "Anderson-Darling on the cdf from mean distances"},
    {POISSONITY_TEST(energy_e), kCdf, upper, none, "the energy distance"},
    {POISSONITY_TEST(kocherlakota), kPgf, both, normal, "the generating function at t", {{"t", '[', -10, 10, ']', false, "0.125"}}},
    {POISSONITY_TEST(baringhaus_henze), kPgf, upper, none, "the Poisson differential equation, integrated", {optional_power}},
    {POISSONITY_TEST(rueda), kPgf, upper, none, "the squared distance between generating functions", {optional_power}},
    {POISSONITY_TEST(nakamura), kPgf, upper, none, "the curvature of the log generating function"},
    {POISSONITY_TEST(meintanis_nikitin), kPgf, both, normal, "the differential equation, with weight t^a", {{"a", '(', 0, 1e6, ']', false, "3"}}},
    {POISSONITY_TEST(pearson), kCells, upper, chi_square_classes, "chi-square, with end classes that expect e", {least_expected}, Model::poisson, ClassStatistic::pearson, RowStatistic::pearson},
    {POISSONITY_TEST(power_divergence), kCells, upper, chi_square_classes, "Cressie and Read's family, on the same classes", {{"a", '[', -20, 20, ']', false, "2/3"}, least_expected}, Model::poisson, ClassStatistic::power_divergence, RowStatistic::power_divergence},
    {POISSONITY_TEST(nass), kCells, both, none, "chi-square without pooling, standardised"},
    {POISSONITY_TEST(weight_l1_fitted), kWeights, upper, none, "absolute misfit, weighted by the fit"},
    {POISSONITY_TEST(weight_l1_empirical), kWeights, upper, none, "absolute misfit, weighted by the data"},
    {POISSONITY_TEST(weight_l1_laplace), kWeights, upper, none, "absolute misfit, weighted by exp(-a x)", {decay}},
    {POISSONITY_TEST(weight_l2_fitted), kWeights, upper, none, "squared misfit, weighted by the fit"},
    {POISSONITY_TEST(weight_l2_empirical), kWeights, upper, none, "squared misfit, weighted by the data"},
    {POISSONITY_TEST(weight_l2_laplace), kWeights, upper, none, "squared misfit, weighted by exp(-a x)", {decay}},
    {POISSONITY_TEST(weight_sup_fitted), kWeights, upper, none, "largest misfit, weighted by the fit"},
    {POISSONITY_TEST(weight_sup_empirical), kWeights, upper, none, "largest misfit, weighted by the data"},
    {POISSONITY_TEST(weight_sup_laplace), kWeights, upper, none, "largest misfit, weighted by exp(-a x)", {decay}},
    {POISSONITY_TEST(mixture_lrt), kMixtures, upper, none, "likelihood ratio against two Poisson components"},
    {POISSONITY_TEST(mixture_hellinger), kMixtures, upper, none, "the same by Hellinger distance, which resists outliers"},
    {POISSONITY_TEST(mixed_gamma), kMixed, upper, none, "is the law negative binomial?", {gamma}, Model::negative_binomial},
    {POISSONITY_TEST(mixed_gamma_limit), kMixed, upper, none, "the same, by the third moment", {}, Model::negative_binomial},
    {POISSONITY_TEST(mixed_uniform), kMixed, upper, none, "is the rate uniform from 0?", {gamma}, Model::poisson_uniform},
    {POISSONITY_TEST(mixed_stable), kMixed, upper, none, "is the law discrete stable? Prefer the damped test", {gamma}, Model::discrete_stable},
    {POISSONITY_TEST(mixed_stable_damped), kMixed, upper, none, "is the law discrete stable?", {gamma}, Model::discrete_stable},
    // On exact Poisson counts the first is zelterman. The second needs a claimed mean, and has no form for them.
    {"dispersion_score", kernels::StatisticId::zelterman, kScores, both, normal, "too much or too little variance, under any null", {}, Model::poisson, ClassStatistic::dispersion_score, RowStatistic::dispersion_score},
    {"mean_score", kernels::StatisticId::total, kScores, both, normal, "counts that are too high or too low for a claimed mean", {}, Model::poisson, ClassStatistic::mean_score},
    // With equal means the first two are older tests. The others have no form for them.
    {"potthoff_whittinghill", kernels::StatisticId::cumulant2, kRows, both, normal, "a variance in proportion to the mean, but not equal to it", {}, Model::poisson, ClassStatistic::none, RowStatistic::potthoff_whittinghill},
    {"zero_count", kernels::StatisticId::di_noia, kRows, both, normal, "the zeros against their expected number", {}, Model::poisson, ClassStatistic::none, RowStatistic::zero_count},
    {"cameron_trivedi", kernels::StatisticId::total, kRows, both, normal, "a regression test for an excess variance of a mu^k", {{"k", '[', 1, 2, ']', true, "1"}}, Model::poisson, ClassStatistic::none, RowStatistic::cameron_trivedi},
    {"largest_residual", kernels::StatisticId::total, kRows, upper, none, "the largest deviance residual: one row that does not fit", {}, Model::poisson, ClassStatistic::none, RowStatistic::largest_residual},
    {"pit", kernels::StatisticId::total, kRows, upper, none, "each count's place in its own law, against the uniform law, in J bins", {{"J", '[', 2, 100, ']', true, "20"}}, Model::poisson, ClassStatistic::none, RowStatistic::pit},
    // The battery `all` is fixed, and lacks these.
    {POISSONITY_TEST(puig_weiss_1), kPgf, upper, none, "g(t) - g((1+t)/2)^2, integrated with weight t^a; sees only overdispersion", {power_of_t}},
    {POISSONITY_TEST(puig_weiss_2), kPgf, upper, none, "the same, squared", {power_of_t}},
    {POISSONITY_TEST(puig_weiss_sup), kPgf, upper, none, "the same, at its largest"},
    {POISSONITY_TEST(stein_chen), kPgf, both, none, "the Stein-Chen index at exp(-a); below 1 if overdispersed", {{"a", '(', 0, 20, ']', false, "1"}}},
  };
  // clang-format on
#undef POISSONITY_TEST
}

std::string names_where(bool (*wanted)(const TestInfo&)) {
  std::vector<std::string> names;
  for (const TestInfo& info : test_catalogue()) {
    if (wanted(info)) names.emplace_back(info.name);
  }
  return join(names, ",");
}

}  // namespace

const std::vector<TestInfo>& test_catalogue() {
  static const std::vector<TestInfo> catalogue = make_catalogue();
  return catalogue;
}

const std::vector<NamedList>& test_aliases() {
  static const std::vector<NamedList> aliases = {{"neyman_scott", "bohning"},
                                                 {"u_test", "cumulant2"},
                                                 {"zero_score", "di_noia(0)"},
                                                 {"likelihood_ratio", "deviance"}};
  return aliases;
}

const std::vector<NamedList>& test_batteries() {
  static const std::vector<NamedList> batteries = {
      // Chosen by studies/choose_recommended.py.
      {"recommended",
       "cumulant3,cumulant4,rayner_mcintyre,rescaled_dispersion,deviance,energy_m,baringhaus_henze,meintanis_nikitin("
       "3)"},
      // Released batteries keep their members, so a new test joins only `every`.
      {"all",
       "dispersion,bohning,zelterman,cumulant2,cumulant3,cumulant4,gupta,rayner_mcintyre,"
       "rescaled_dispersion,deviance,smooth,anscombe,anscombe_corrected,anscombe_pointwise,ks,cvm,"
       "anderson_darling,cvm_unweighted,cvm_empirical,klar_l1,integrated_df,di_noia,di_noia_auto,energy_m,"
       "energy_m_ad,energy_e,kocherlakota,baringhaus_henze,rueda,nakamura,meintanis_nikitin,pearson,"
       "power_divergence,nass,weight_l1_fitted,weight_l1_empirical,weight_l1_laplace,weight_l2_fitted,"
       "weight_l2_empirical,weight_l2_laplace,weight_sup_fitted,weight_sup_empirical,weight_sup_laplace,"
       "mixture_lrt,mixture_hellinger"},
      {"kirui", "ks,cvm,anderson_darling,klar_l1,integrated_df," +
                    names_where([](const TestInfo& info) { return info.name.starts_with("weight_"); })},
      {"karlis",
       "cumulant2,dispersion,bohning,zelterman,cumulant3,cumulant4,kocherlakota(-0.05),kocherlakota(0.05),kocherlakota("
       "0.125),"
       "nass,gupta,baringhaus_henze,nakamura,rueda,ks,rayner_mcintyre,pearson,power_divergence,mixture_lrt,mixture_"
       "hellinger,"
       "smooth,cvm,anderson_darling,cvm_unweighted,cvm_empirical,rescaled_dispersion,integrated_df,deviance"},
      {"brown_zhao", "anscombe,deviance,dispersion:upper,bohning:upper"},
      {"di_noia_paper", "di_noia_auto,meintanis_nikitin,dispersion"},
      // Under another null, this and `recommended` have other members; see class_tests.hpp and row_tests.hpp.
      {"every", "all,dispersion_score,puig_weiss_1,puig_weiss_2,puig_weiss_sup,stein_chen"},
  };
  return batteries;
}

}  // namespace poissonity
