// The fits of a user's own counts with unequal means. They decide what is drawn, so they use reproducible functions.
#pragma once

#include <optional>

#include "host/catalogue/row_model.hpp"
#include "host/methods/design_matrix.hpp"

namespace poissonity {

/// One factor of `rows` values, with a level for each combination that occurs at these positions.
Covariate crossed(const std::vector<const Covariate*>& factors, std::span<const std::size_t> positions,
                  std::size_t rows);

struct StrataFit {
  std::vector<Coefficient> coefficients{};  ///< a log rate for each name
  std::vector<double> means{};
  std::vector<double> totals{};      ///< of the strata that have rows
  std::vector<std::size_t> order{};  ///< the rows as the model has them
  SharedRowModel model{};
};

/// `strata` holds positions in `names`.
StrataFit fit_rates(std::span<const double> counts, std::span<const double> exposures, std::span<const double> strata,
                    const std::vector<std::string>& names);

class RegressionFit {
 public:
  explicit RegressionFit(DesignMatrix matrix);

  [[nodiscard]] std::size_t parameters() const { return basis_.kept().size(); }
  [[nodiscard]] std::vector<std::string> aliased() const;
  /// If it has only as many distinct rows as parameters, it gives each a rate of its own. These are their numbers.
  [[nodiscard]] std::optional<std::vector<double>> as_strata() const;

  /// The rest needs this first. Refuses counts whose fit it cannot find.
  void fit(const std::vector<double>& counts, std::span<const double> exposures);
  [[nodiscard]] const std::vector<double>& means() const { return means_; }
  /// The first of these two makes the basis orthonormal at the fit, which separated rows would not allow.
  std::vector<Coefficient> coefficients();
  [[nodiscard]] SharedRowModel model() const { return regression_model(means_, basis_.columns()); }

 private:
  std::vector<std::string> names_;
  Basis basis_;
  std::vector<double> estimates_;
  std::vector<double> means_;
};

}  // namespace poissonity
