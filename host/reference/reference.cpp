#include "host/reference/reference.hpp"

#include "host/reference/data.hpp"

namespace poissonity::reference {
namespace {

Value null_parameter(const Data& d, kernels::Model model, bool first) {
  switch (model) {
    case kernels::Model::poisson:
      return first ? d.mean : 0;
    case kernels::Model::negative_binomial:
      return first ? d.mean : theta_of(d);
    case kernels::Model::poisson_uniform:
      return first ? 2 * d.mean : 0;
    case kernels::Model::discrete_stable:
      return first ? stable_fit(d).alpha : stable_fit(d).scale;
  }
  return std::nullopt;
}

Value statistic(const Data& d, const ColumnSpec& column) {
  using Id = kernels::StatisticId;
  const Real a = column.argument;
  // clang-format off
  switch (column.id) {
    case Id::dispersion: return dispersion(d);
    case Id::bohning: return bohning(d);
    case Id::zelterman: return zelterman(d);
    case Id::gupta: return gupta(d);
    case Id::rayner_mcintyre: return rayner_mcintyre(d);
    case Id::rescaled_dispersion: return rescaled_dispersion(d);
    case Id::deviance: return deviance(d);
    case Id::anscombe: return anscombe(d);
    case Id::anscombe_corrected: return anscombe_corrected(d);
    case Id::anscombe_pointwise: return anscombe_pointwise(d);
    case Id::ks: return ks(d);
    case Id::klar_l1: return klar_l1(d);
    case Id::integrated_df: return integrated_df(d);
    case Id::di_noia_auto: return di_noia_auto(d);
    case Id::baringhaus_henze:
    case Id::weighted_baringhaus_henze: return baringhaus_henze(d, a);
    case Id::rueda: return rueda(d, a);
    case Id::puig_weiss_1: return puig_weiss_1(d, a);
    case Id::puig_weiss_2: return puig_weiss_2(d, a);
    case Id::puig_weiss_sup: return puig_weiss_sup(d);
    case Id::stein_chen: return stein_chen(d, a);
    case Id::nakamura: return nakamura(d);
    case Id::nass: return nass(d);
    case Id::mixture_lrt: return mixture_lrt(d);
    case Id::mixture_hellinger: return mixture_hellinger(d);
    case Id::mixed_gamma_limit: return mixed_gamma_limit(d);
    case Id::di_noia: return di_noia(d, a);
    case Id::kocherlakota: return kocherlakota(d, a);
    case Id::meintanis_nikitin: return meintanis_nikitin(d, a);
    case Id::pearson: return pearson(d, a);
    case Id::class_count: return class_count(d, a);
    case Id::mixed_gamma: return mixed_gamma(d, a);
    case Id::mixed_uniform: return mixed_uniform(d, a);
    case Id::cumulant2: return cumulant(d, 2);
    case Id::cumulant3: return cumulant(d, 3);
    case Id::cumulant4: return cumulant(d, 4);
    case Id::smooth: return smooth(d, static_cast<int>(a));
    case Id::power_divergence: return power_divergence(d, a, column.second_argument);
    case Id::cvm: return squared_gaps(d, Weight::fitted);
    case Id::anderson_darling: return squared_gaps(d, Weight::variance);
    case Id::cvm_unweighted: return squared_gaps(d, Weight::unit);
    case Id::cvm_empirical: return squared_gaps(d, Weight::empirical);
    case Id::energy_e: return 2 * squared_gaps(d, Weight::unit).value();
    case Id::energy_m: return energy_m(d, Weight::fitted);
    case Id::energy_m_ad: return energy_m(d, Weight::variance);
    case Id::weight_l1_fitted: return weighted_misfit(d, Norm::l1, Weight::fitted, a);
    case Id::weight_l1_empirical: return weighted_misfit(d, Norm::l1, Weight::empirical, a);
    case Id::weight_l1_laplace: return weighted_misfit(d, Norm::l1, Weight::laplace, a);
    case Id::weight_l2_fitted: return weighted_misfit(d, Norm::l2, Weight::fitted, a);
    case Id::weight_l2_empirical: return weighted_misfit(d, Norm::l2, Weight::empirical, a);
    case Id::weight_l2_laplace: return weighted_misfit(d, Norm::l2, Weight::laplace, a);
    case Id::weight_sup_fitted: return weighted_misfit(d, Norm::sup, Weight::fitted, a);
    case Id::weight_sup_empirical: return weighted_misfit(d, Norm::sup, Weight::empirical, a);
    case Id::weight_sup_laplace: return weighted_misfit(d, Norm::sup, Weight::laplace, a);
    case Id::mixed_stable: return mixed_stable(d, a, false);
    case Id::mixed_stable_damped: return mixed_stable(d, a, true);
    case Id::total: return d.total;
    case Id::count_at_most: return std::round(d.n * d.average([&](Real x) { return x <= a ? 1 : 0; }));
    case Id::null_parameter: return null_parameter(d, column.model, a == 0);
    case Id::custom: break;
  }
  // clang-format on
  return std::nullopt;
}

}  // namespace

std::vector<std::optional<double>> evaluate(std::span<const ColumnSpec> columns, std::span<const double> pairs) {
  const Data data(pairs);
  std::vector<std::optional<double>> values(columns.size());
  for (std::size_t i = 0; i < columns.size() && data.total > 0; ++i) {
    if (const Value value = statistic(data, columns[i])) values[i] = static_cast<double>(*value);
  }
  return values;
}

}  // namespace poissonity::reference
