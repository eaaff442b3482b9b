#include "host/methods/estimates.hpp"

#include <array>
#include <cmath>

#include "host/experiment/family_null.hpp"
#include "host/support/text.hpp"
#include "kernels/classes/class_law.hpp"
#include "kernels/cuda/class_cost.hpp"

namespace poissonity {
namespace {

using FitLaw = kernels::ClassLaw<double>;

double log_share_of_class(const FitLaw& fit, kernels::Span span) {
  if (span.first == fit.first_span.first && fit.first_pmf() > 0.5) return std::log1p(-fit.beyond_first);
  if (span.first == fit.first_span.first && fit.inflation > 0) return std::log(fit.first_pmf());
  return fit.log_share_of(stretch_of(fit.law, span, true, {.mass = true}).log_mass);
}

/// From the expected information. The second parameter is the shape or the inflation, whichever is free.
std::array<double, 2> standard_errors(const FitLaw& fit, double n, bool is_shape_free) {
  const kernels::KatzLaw<double>& law = fit.law;
  const auto whole = stretch_of(law, {fit.classes.start, fit.classes.last}, true, {.shape = is_shape_free});
  const double negligible = kernels::square(fit.beyond_first) * 0x1p-50;
  long double means = 0;
  long double products = 0;
  long double others = 0;
  const auto add = [&](const kernels::ClassCell<double>& cell) {
    const double gap = cell.mean - whole.mean;
    double of_mean = gap / (law.mean * law.index);
    double of_other = is_shape_free ? cell.shape_statistic - whole.shape_statistic - law.mean * gap / law.index : 0;
    if (fit.inflation > 0) {
      of_mean *= cell.number == 0 ? fit.first_share / cell.pmf : 1;
      of_other = (cell.number == 0 ? fit.beyond_first / cell.pmf : -1) / (1 - fit.inflation);
    }
    means += cell.pmf * of_mean * of_mean;
    products += cell.pmf * of_mean * of_other;
    others += cell.pmf * of_other * of_other;
    return fit.reaches_beyond(cell, negligible);
  };
  const double from = fit.first_walked(law.mean);
  is_shape_free ? fit.walk<kernels::Tracks::shape_statistic>(from, 0, add)
                : fit.walk<kernels::Tracks::moments>(from, 0, add);
  if (others == 0) return {static_cast<double>(1 / std::sqrt(n * means))};
  const long double determinant = n * (means * others - products * products);
  return {static_cast<double>(std::sqrt(others / determinant)), static_cast<double>(std::sqrt(means / determinant))};
}

std::string as_alternative(const Hypothesis& null, const Member& member) {
  const auto& [mean, shape, inflation] = member;
  if (shape < 0) return text("binomial({},{:.10g})", null.last, mean / null.last);
  if (shape > 0) {
    // Near the Poisson law the mean lies in the last digits of p.
    const double p = 1 / (1 + shape * mean);
    return text("negative_binomial({:.10g},{})", 1 / shape, p < 0.999 ? text("{:.10g}", p) : text("{}", p));
  }
  const std::string poisson = text("poisson({:.10g})", mean);
  return inflation > 0 ? text("zero_inflated({:.10g},{})", inflation, poisson) : poisson;
}

std::string why_no_fit(const Hypothesis& null, const Sample& sample) {
  if (sample.frequencies().size() == 1) return "no fit: all observations lie in one class";
  return null.open_from < kernels::kInfinity || null.traits().inflation
             ? "no fit: the likelihood keeps rising with the mean, since too few classes are occupied"
             : "no fit: the law would reach far beyond the limit on counts";
}

}  // namespace

NullFit estimates_of(const Hypothesis& null, const Sample& sample) {
  NullFit result{.null = null.spec(), .name = null.name(), .start = static_cast<std::int64_t>(null.start)};
  const std::vector<double> pairs = pairs_of(sample, null.start);
  const Member member = fit_to(null, pairs);
  if (member.mean == 0) {
    result.note = why_no_fit(null, sample);
    return result;
  }
  const kernels::Classes classes = null.view().classes;
  const FitLaw fit(member, classes);
  const kernels::FamilyTraits traits = null.traits();
  const bool is_capped = traits.shape && member.shape == kernels::highest_shape(classes);
  const bool is_shape_free = traits.shape && member.shape > 0 && !is_capped;
  result.mu = member.mean;
  if (traits.shape || member.shape != 0) result.k = member.shape;
  if (traits.inflation) result.pi = member.inflation;
  if (traits.mean) {
    const std::array<double, 2> errors = standard_errors(fit, static_cast<double>(sample.size()), is_shape_free);
    result.mu_se = errors[0];
    if (is_shape_free || member.inflation > 0) (is_shape_free ? result.k_se : result.pi_se) = errors[1];
  }
  result.on_boundary = traits.estimated() == 2 && !result.k_se && !result.pi_se;
  if (result.on_boundary) {
    result.note = is_capped ? "k is at its cap, where the law is all but logarithmic"
                            : text("{} is 0: no better than the Poisson law", traits.shape ? "k" : "pi");
  }
  long double sum = 0;
  kernels::ClassCursor cursor(classes);
  for (std::size_t i = 0; i < pairs.size(); i += 2)
    sum += pairs[i + 1] * log_share_of_class(fit, cursor.class_of(pairs[i]));
  result.log_likelihood = static_cast<double>(sum);
  result.aic = static_cast<double>(2 * (traits.estimated() - sum));
  result.law = as_alternative(null, member);
  return result;
}

Hypothesis hypothesis_behind(const NullFit& fit, const Sample& sample) {
  return seen_as(parse_null(fit.null, start_of(fit.start, false)), sample);
}

Member member_of(const NullFit& fit) { return {fit.mu.value_or(0), fit.k.value_or(0), fit.pi.value_or(0)}; }

double share_of(const Hypothesis& null, const Member& member, kernels::Span span) {
  const kernels::Classes classes = null.view().classes;
  const FitLaw fit(member, classes);
  return (span.first == null.start ? member.inflation : 0) +
         fit.share_of(stretch_of(fit.law, span, true, {.mass = true}).log_mass);
}

double values_walked(const Hypothesis& null, const Member& member) {
  return kernels::values_walked(null.view().classes, member);
}

}  // namespace poissonity
