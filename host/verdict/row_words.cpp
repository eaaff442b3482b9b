#include "host/verdict/row_words.hpp"

#include <cmath>

#include "host/support/distributions.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// Whether so far a count would turn up in under one of a hundred such data sets.
bool stands_out(const WorstRow& row, std::int64_t rows) {
  const auto count = static_cast<double>(row.count);
  const double tail =
      row.residual > 0 ? poisson_tails(count - 1, row.mean).upper : poisson_tails(count, row.mean).lower;
  return 2 * tail * static_cast<double>(rows) < 0.01;
}

/// The dispersion of the other rows.
double dispersion_without(const WorstRow& row, const MeanFit& fit) {
  const auto freedom = static_cast<double>(fit.rows - fit.parameters);
  const double own = std::pow(static_cast<double>(row.count) - row.mean, 2) / row.mean;
  return freedom > 1 ? (fit.dispersion.value_or(1) * freedom - own) / (freedom - 1) : 0;
}

}  // namespace

std::string model_words(const MeanFit& fit) {
  switch (fit.model) {
    case MeanModel::known:
      return "Poisson law with the given means";
    case MeanModel::exposure:
      return "Poisson law with one rate";
    case MeanModel::strata:
      return "Poisson law with a rate for each stratum";
    case MeanModel::regression:
      break;
  }
  return "Poisson regression";
}

std::string row_departure_words(const MeanFit& fit, bool is_rejected) {
  const double dispersion = fit.dispersion.value_or(1);
  if (!is_rejected) return text(" The dispersion is {:.3g}, where Poisson counts would give about 1.", dispersion);
  const double noise = std::sqrt(2 / static_cast<double>(fit.rows - fit.parameters));
  std::string words;
  if (dispersion > 1 + noise) {
    words =
        text(" The counts vary more than Poisson counts would: the dispersion is {:.3g}, in place of 1.", dispersion);
    words += fit.model == MeanModel::known
                 ? " Either the given means are wrong, or events come in clusters."
                 : text(
                       " Either the means depend on something that the model lacks, or events come in clusters. "
                       "Standard errors that assume the Poisson law are then about {:.2g} times too small; a "
                       "quasi-Poisson or negative binomial model allows for that.",
                       std::sqrt(dispersion));
  } else if (dispersion < 1 - noise) {
    words = text(
        " The counts vary less than Poisson counts would: the dispersion is {:.3g}, in place of 1. Events may "
        "be regular, or limited in number.",
        dispersion);
  } else {
    words = text(" The dispersion is {:.3g}, so the departure is not in the variance alone; see the two histograms.",
                 dispersion);
  }
  const double surplus = static_cast<double>(fit.zeros) - fit.expected_zeros;
  const double variance = fit.expected_zeros * (1 - fit.expected_zeros / static_cast<double>(fit.rows));
  if (std::abs(surplus) > 2 * std::sqrt(variance) + 0.5 && std::abs(surplus) > 2)
    words += text(" There are too {} zeros: {}, where {:.1f} are expected.", surplus > 0 ? "many" : "few",
                  grouped(fit.zeros), fit.expected_zeros);
  if (fit.worst && stands_out(*fit.worst, fit.rows) && dispersion_without(*fit.worst, fit) < 0.5 * (1 + dispersion))
    words += text(
        " One row accounts for most of the excess: {}, with {} where {:.3g} are expected. Find out why "
        "before you leave it out.",
        printable(fit.worst->name), grouped(fit.worst->count), fit.worst->mean);
  return words;
}

std::string exposure_words(const Sample& sample) {
  if (sample.rises_with().empty()) return "";
  return text(
      " The counts rise with {0}, which alone makes them overdispersed. If that is each row's population, time "
      "or size, test them with --exposure {0}; if it is another influence, with --covariates {0}.",
      printable(sample.rises_with()));
}

}  // namespace poissonity
