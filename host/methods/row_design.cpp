#include "host/methods/row_design.hpp"

#include <cmath>

#include "host/experiment/row_draws.hpp"
#include "host/support/text.hpp"

namespace poissonity {

TrueMeans::TrueMeans(const CountRows& given) : rows(prepare_rows(given, true)) {
  if (!rows.model) refuse("every true mean is 0, so there would be no events to test; give means above 0");
  double misfit = 0;
  for (std::size_t i = 0; i < rows.means->size(); ++i)
    misfit += std::pow((*rows.counts)[i] - (*rows.means)[i], 2) / (*rows.means)[i];
  // Far below what moves a power, and above what the rounding of a file's means does.
  lie_in_model = misfit < 0.01 * std::sqrt(static_cast<double>(rows.fit.rows));
  if (lie_in_model) return;
  rows.warnings.push_back(
      text("the model cannot reproduce the true means: they add {:.3g} to Pearson's statistic. That misfit counts "
           "towards every power, even under the alternative poisson. If it is not meant, give the exposure, strata or "
           "covariates that they depend on",
           misfit));
}

Draw TrueMeans::samples(RowAlternative law, std::uint64_t seed) const {
  return alternative_rows(rows.model, law, rows.counts, seed);
}

double TrueMeans::dispersion_index(RowAlternative law) const {
  double sum = 0;
  for (const double mean : *rows.counts) sum += law.index_at(mean);
  return sum / static_cast<double>(rows.counts->size());
}

std::string TrueMeans::identity() const {
  return text("{} rows with the digest {:016x}", rows.fit.rows, digest_of(*rows.counts, rows.model->digest));
}

}  // namespace poissonity
