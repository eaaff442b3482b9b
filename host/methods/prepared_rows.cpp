#include "host/methods/prepared_rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/experiment/row_draws.hpp"
#include "host/methods/row_fits.hpp"
#include "host/support/count_rows.hpp"
#include "host/support/stray_levels.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

template <class T>
std::vector<T> picked(const std::vector<T>& all, std::span<const std::size_t> positions) {
  std::vector<T> some;
  some.reserve(positions.size());
  for (const std::size_t i : positions) some.push_back(all[i]);
  return some;
}

/// As in "'a', 'b' and 3 more".
std::string some_of(std::vector<std::string> names) {
  constexpr std::size_t kMostNamed = 5;
  if (names.size() > kMostNamed) names[kMostNamed - 1] = text("{} more", names.size() - kMostNamed + 1);
  names.resize(std::min(names.size(), kMostNamed));
  return join_with(names, "and");
}

class Preparation {
 public:
  Preparation(const CountRows& rows, bool are_means) : rows_(rows), usable_(usable_rows(rows, are_means)) {
    made_.warnings = usable_.warnings;
    if (usable_.positions.empty()) refuse("no row has every value and an exposure; give at least one that does");
    std::ranges::move(stray_level_warnings(rows, usable_.positions), std::back_inserter(made_.warnings));
    counts_ = picked(rows.counts, usable_.positions);
    made_.total = std::accumulate(counts_.begin(), counts_.end(), 0.0);
  }

  PreparedRows finish() && {
    if (!rows_.known_means.empty() || (!rows_.intercept && rows_.covariates.empty() && rows_.strata.empty())) {
      take_as_known();
    } else if (const std::vector<const Covariate*> factors = stratifying_factors();
               rows_.covariates.empty() || !factors.empty()) {
      fit_strata(factors);
    } else {
      fit_regression();
    }
    made_.fit.rows = std::ssize(usable_.positions);
    made_.fit.positions = std::move(usable_.positions);
    return std::move(made_);
  }

 private:
  /// The strata, unless there are covariates too; or a lone factor with too many levels for a regression.
  [[nodiscard]] std::vector<const Covariate*> stratifying_factors() const {
    std::vector<const Covariate*> factors;
    if (rows_.covariates.size() == 1 && rows_.strata.empty() &&
        std::ssize(rows_.covariates[0].levels) > kMaxCoefficients)
      factors.push_back(rows_.covariates.data());
    for (std::size_t i = 0; i < rows_.strata.size() && rows_.covariates.empty(); ++i)
      factors.push_back(&rows_.strata[i]);
    return factors;
  }

  void take_as_known() {
    made_.fit.model = MeanModel::known;
    made_.fit.means = usable_.exposures;
    made_.model = known_model(usable_.exposures);
    made_.counts = shared_numbers(counts_);
    made_.means = shared_numbers(usable_.exposures);
  }

  void check_freedom(std::size_t parameters) {
    made_.fit.parameters = static_cast<std::int64_t>(parameters);
    if (counts_.size() > parameters) return;
    refuse(
        "the model has {} for {}{}, so it fits every count, and leaves nothing to test. Give more rows, or fewer "
        "covariates or strata.",
        counted(made_.fit.parameters, "parameter"), counted(std::ssize(counts_), "row"),
        separated_.empty() ? "" : " that can have events");
  }

  /// Leaves out the rows without events whose means run to 0. False if there are none.
  bool drop_separated(const std::vector<double>& means) {
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < means.size(); ++i)
      counts_[i] == 0 && means[i] < 1e-8 ? separated_.push_back(usable_.positions[i]) : kept.push_back(i);
    if (kept.size() == means.size()) return false;
    counts_ = picked(counts_, kept);
    usable_.exposures = picked(usable_.exposures, kept);
    usable_.positions = picked(usable_.positions, kept);
    return true;
  }

  void tell_of_separation(std::string_view cause) {
    if (separated_.empty()) return;
    std::ranges::sort(separated_);
    std::vector<std::string> places;
    for (const std::size_t i : separated_) places.push_back(place_of(rows_, i));
    made_.warnings.push_back(text(
        "{} no events and a fitted mean of 0, {}. Such rows say nothing of the law, so they "
        "were left out: {}",
        counted(std::ssize(separated_), "row") + (separated_.size() == 1 ? " has" : " have"), cause, some_of(places)));
  }

  void fit_strata(const std::vector<const Covariate*>& factors) {
    made_.fit.model = factors.empty() ? MeanModel::exposure : MeanModel::strata;
    Covariate strata = crossed(factors, usable_.positions, rows_.counts.size());
    if (std::ssize(strata.levels) > kMaxStrata)
      refuse("there are {} strata, but the limit is 100,000 (1e5); merge some, or test the data in parts",
             grouped(std::ssize(strata.levels)));
    if (factors.empty()) strata.levels = {"log rate"};
    StrataFit fit;
    do {
      fit = fit_rates(counts_, usable_.exposures, picked(strata.values, usable_.positions), strata.levels);
    } while (made_.total > 0 && drop_separated(fit.means));
    tell_of_separation(factors.empty() ? "for want of exposure" : "as in a stratum without events");
    check_freedom(fit.totals.size());
    made_.fit.coefficients = fit.coefficients;
    adopt(std::move(fit));
  }

  void adopt(StrataFit fit) {
    if (made_.total == 0) return;
    made_.model = fit.model;
    made_.counts = shared_numbers(picked(counts_, fit.order));
    made_.means = shared_numbers(picked(fit.means, fit.order));
    made_.totals = shared_numbers(std::move(fit.totals));
    made_.fit.means = std::move(fit.means);
  }

  void fit_regression() {
    made_.fit.model = MeanModel::regression;
    std::vector<const Covariate*> covariates;
    Covariate strata;
    if (!rows_.strata.empty()) {
      for (const Covariate& factor : rows_.strata) covariates.push_back(&factor);
      strata = crossed(covariates, usable_.positions, rows_.counts.size());
      covariates = {&strata};
    }
    for (const Covariate& covariate : rows_.covariates) covariates.push_back(&covariate);
    const std::vector<std::size_t> at_first = usable_.positions;
    std::optional<RegressionFit> fit;
    do {
      // The levels stay those of all usable rows, so that a coefficient that is lost keeps its name.
      DesignMatrix matrix = design_matrix(covariates, rows_.intercept, at_first);
      keep_usable_rows(matrix, at_first);
      fit.emplace(std::move(matrix));
      if (separated_.empty()) tell_of_aliases(fit->aliased(), "a combination of those before");
      check_freedom(fit->parameters());
      if (fit->parameters() == 0) return take_as_known();
      if (made_.total == 0) return;
      fit->fit(counts_, usable_.exposures);
    } while (drop_separated(fit->means()));
    tell_of_separation("since a coefficient runs to infinity (separation)");
    tell_of_aliases(fit->aliased(), "not determined by the other rows");
    made_.fit.coefficients = fit->coefficients();
    made_.fit.means = fit->means();
    if (const std::optional<std::vector<double>> cells = fit->as_strata())
      return adopt(fit_rates(counts_, usable_.exposures, *cells, std::vector<std::string>(fit->parameters())));
    made_.model = fit->model();
    made_.counts = shared_numbers(counts_);
    made_.means = shared_numbers(fit->means());
  }

  void keep_usable_rows(DesignMatrix& matrix, const std::vector<std::size_t>& positions) const {
    if (separated_.empty()) return;
    std::vector<std::size_t> kept;
    for (std::size_t i = 0; i < positions.size() && kept.size() < usable_.positions.size(); ++i) {
      if (positions[i] == usable_.positions[kept.size()]) kept.push_back(i);
    }
    for (std::vector<double>& column : matrix.columns) column = picked(column, kept);
  }

  void tell_of_aliases(const std::vector<std::string>& names, std::string_view reason) {
    std::vector<std::string> fresh;
    for (const std::string& name : names) {
      if (std::ranges::count(aliased_, name) == 0) fresh.push_back(quoted_text(name));
    }
    aliased_ = names;
    if (fresh.empty()) return;
    const bool is_one = fresh.size() == 1;
    made_.warnings.push_back(text("the {} {} {} {} (aliased), and {} left out of the regression",
                                  is_one ? "column" : "columns", some_of(fresh), is_one ? "is" : "are each", reason,
                                  is_one ? "was" : "were"));
  }

  const CountRows& rows_;
  UsableRows usable_;
  std::vector<double> counts_;
  std::vector<std::size_t> separated_;
  std::vector<std::string> aliased_;
  PreparedRows made_;
};

}  // namespace

PreparedRows prepare_rows(const CountRows& rows, bool are_means) { return Preparation(rows, are_means).finish(); }

RowScope PreparedRows::scope() const {
  return {static_cast<int>(fit.parameters), model ? std::max(std::ranges::max(*counts), std::ranges::max(*means)) : 0};
}

Method PreparedRows::default_method() const {
  const bool has_strata = model ? model->fit == kernels::RowFit::strata : fit.model != MeanModel::regression;
  return has_strata ? Method::conditional : Method::bootstrap;
}

Draw PreparedRows::replicates(bool is_conditional, std::uint64_t seed) const {
  return replicate_rows(model, means, totals, total, is_conditional, seed);
}

std::vector<std::string> cautions_for(const PreparedRows& rows, const std::vector<TestSpec>& tests, Method method) {
  std::vector<std::string> cautions;
  if (!rows.model) return cautions;
  const double parameters = rows.model->parameters;
  if ((method == Method::bootstrap || method == Method::warp) && rows.total < 5 * parameters) {
    cautions.push_back(
        text("there are under 5 events for each parameter ({:.3g} for {}). The bootstrap was run, but "
             "may then reject too often; {}",
             rows.total, parameters,
             rows.default_method() == Method::conditional ? "the method conditional never does"
                                                          : "fewer covariates would be safer"));
  }
  if (method == Method::asymptotic) {
    cautions.emplace_back(
        "with unequal means the asymptotic laws can be far out, and serve only for comparison with other programs. "
        "The default method is safer");
  }
  if (std::ranges::count(tests, kernels::RowStatistic::zero_score, &TestSpec::of_rows) > 0 &&
      std::ranges::max(*rows.means) > 10)
    cautions.emplace_back(
        "a mean passes 10, so zero_score is ruled by the largest mean, and says little; use zero_count");
  return cautions;
}

}  // namespace poissonity
