#include "host/methods/row_fits.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/experiment/row_draws.hpp"
#include "host/experiment/row_memory.hpp"
#include "host/support/text.hpp"
#include "kernels/numbers/reproducible.hpp"

namespace poissonity {

Covariate crossed(const std::vector<const Covariate*>& factors, std::span<const std::size_t> positions,
                  std::size_t rows) {
  std::map<std::vector<double>, double> numbers;
  std::vector<double> key(factors.size());
  const auto number_at = [&](std::size_t i) -> double& {
    for (std::size_t f = 0; f < factors.size(); ++f) key[f] = factors[f]->values[i];
    return numbers[key];
  };
  for (const std::size_t i : positions) number_at(i) = 0;
  Covariate all{.values = std::vector<double>(rows)};
  for (const Covariate* factor : factors) all.name += (all.name.empty() ? "" : ", ") + factor->name;
  for (auto& [values, number] : numbers) {
    number = static_cast<double>(all.levels.size());
    std::vector<std::string> labels;
    for (std::size_t f = 0; f < factors.size(); ++f) {
      labels.push_back(factors[f]->levels.empty() ? text("{}", values[f])
                                                  : factors[f]->levels[static_cast<std::size_t>(values[f])]);
    }
    all.levels.push_back(join(labels, ", "));
  }
  for (const std::size_t i : positions) all.values[i] = number_at(i);
  return all;
}

StrataFit fit_rates(std::span<const double> counts, std::span<const double> exposures, std::span<const double> strata,
                    const std::vector<std::string>& names) {
  StrataFit fit{.means = std::vector<double>(counts.size()), .order = std::vector<std::size_t>(counts.size())};
  std::iota(fit.order.begin(), fit.order.end(), 0);
  std::ranges::stable_sort(fit.order, {}, [&](std::size_t i) { return strata[i]; });
  std::vector<double> ordered;
  std::vector<std::int32_t> numbers;
  std::vector<double> events(names.size());
  std::vector<double> exposed(names.size());
  for (const std::size_t i : fit.order) {
    const auto stratum = static_cast<std::size_t>(strata[i]);
    if (exposed[stratum] == 0) fit.totals.push_back(0);
    fit.totals.back() = events[stratum] += counts[i];
    exposed[stratum] += exposures[i];
    ordered.push_back(exposures[i]);
    numbers.push_back(static_cast<std::int32_t>(fit.totals.size() - 1));
  }
  for (std::size_t g = 0; g < names.size(); ++g) {
    fit.coefficients.push_back(events[g] > 0
                                   ? Coefficient{names[g], std::log(events[g] / exposed[g]), 1 / std::sqrt(events[g])}
                                   : Coefficient{names[g]});
  }
  fit.model = strata_model(std::move(ordered), std::move(numbers));
  const std::vector<double> means = fit.model->means(fit.totals);
  for (std::size_t i = 0; i < means.size(); ++i) fit.means[fit.order[i]] = means[i];
  return fit;
}

RegressionFit::RegressionFit(DesignMatrix matrix)
    : names_(std::move(matrix.names)), basis_(std::move(matrix.columns)) {}

std::vector<std::string> RegressionFit::aliased() const {
  std::vector<std::string> names;
  for (std::size_t j = 0; j < names_.size(); ++j) {
    if (!std::ranges::binary_search(basis_.kept(), j)) names.push_back(names_[j]);
  }
  return names;
}

// Equal rows stay equal, to the bit, through every change of basis.
std::optional<std::vector<double>> RegressionFit::as_strata() const {
  const NumberColumns& columns = basis_.columns();
  std::map<std::vector<double>, double> numbers;
  std::vector<double> row(columns.size());
  std::vector<double> strata;
  for (std::size_t i = 0; i < columns[0].size() && numbers.size() <= columns.size(); ++i) {
    for (std::size_t j = 0; j < row.size(); ++j) row[j] = columns[j][i];
    strata.push_back(numbers.try_emplace(row, numbers.size()).first->second);
  }
  return numbers.size() == columns.size() ? std::optional(std::move(strata)) : std::nullopt;
}

void RegressionFit::fit(const std::vector<double>& counts, std::span<const double> exposures) {
  constexpr int kMostSteps = 200;
  // Newton's steps start from the weighted least-squares fit of the log rates.
  std::vector<double> weights(counts.size());
  std::vector<double> log_rates(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    weights[i] = counts[i] + 0.5;
    log_rates[i] = kernels::reproducible::log_ratio(weights[i], exposures[i]);
  }
  basis_.whiten(weights);
  std::vector<double> start;
  for (const std::vector<double>& column : basis_.columns())
    start.push_back(weighted_product(weights, column, log_rates));
  basis_.add_to(estimates_, start);
  means_.resize(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    double sum = 0;
    for (std::size_t j = 0; j < start.size(); ++j) sum += start[j] * basis_.columns()[j][i];
    means_[i] = exposures[i] * kernels::reproducible::exp(sum);
  }

  basis_.whiten(means_);
  const SharedRowModel first = model();
  const std::optional<std::vector<double>> found =
      RowMemory().fit(observed_rows(first, shared_numbers(counts)), kMostSteps);
  if (!found)
    refuse("the regression did not converge in {} steps. Look for a covariate or an exposure with a wild value.",
           kMostSteps);
  basis_.add_to(estimates_, *found);
  means_ = first->means(*found);
}

std::vector<Coefficient> RegressionFit::coefficients() {
  basis_.whiten(means_);
  std::vector<Coefficient> all;
  all.reserve(names_.size());
  for (const std::string& name : names_) all.push_back({name});
  for (std::size_t j = 0; j < parameters(); ++j)
    all[basis_.kept()[j]] = {names_[basis_.kept()[j]], estimates_[j], std::sqrt(basis_.variance_of(j))};
  return all;
}

}  // namespace poissonity
