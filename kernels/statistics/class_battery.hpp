// Fits a family to a sample, and evaluates a battery of class statistics on it.
#pragma once

#include "kernels/statistics/class_counts.hpp"
#include "kernels/statistics/class_scores.hpp"
#include "kernels/work.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// The walks that several columns share are made once, when first needed.
template <class Sample, class Real = typename Sample::Real>
class ClassEvaluation {
 public:
  POISSONITY_FN ClassEvaluation(const FittedClasses<Sample>& s, const ClassNull& null) : s_(s), null_(null) {}

  POISSONITY_FN Real value_of(const Column& column) {
    switch (column.of_classes) {
      case ClassStatistic::ks:
        return gaps().ks;
      case ClassStatistic::cvm:
        return gaps().cvm;
      case ClassStatistic::anderson_darling:
        return gaps().anderson_darling;
      case ClassStatistic::pearson:
        return pooled_classes(s_, 1, column.argument).statistic;
      case ClassStatistic::power_divergence:
        return pooled_classes(s_, column.argument, column.second_argument).statistic;
      case ClassStatistic::class_count:
        return pooled_classes(s_, 1, column.argument).count;
      case ClassStatistic::zero_score:
        return scores().zero;
      case ClassStatistic::dispersion_score:
        return scores().dispersion;
      case ClassStatistic::mean_score:
        return scores().mean;
      case ClassStatistic::fitted_mean:
        return s_.fit.law.mean;
      case ClassStatistic::fitted_shape:
        return s_.fit.law.shape;
      case ClassStatistic::fitted_inflation:
        return s_.fit.inflation;
      case ClassStatistic::summary:
        return summary_key(s_.tally, null_, s_.sample.n);
      case ClassStatistic::total:
        return s_.tally.single_total;
      case ClassStatistic::count_at_most: {
        int row = 0;
        return s_.sample.take_through(ClassCursor(null_.classes).class_of(column.argument), row);
      }
      case ClassStatistic::none:
        break;
    }
    return kUndefined;
  }

 private:
  POISSONITY_FN const ClassGaps<Real>& gaps() {
    if (!has_gaps_) gaps_ = class_gaps(s_);
    has_gaps_ = true;
    return gaps_;
  }
  POISSONITY_FN const ClassScores<Real>& scores() {
    const FamilyTraits traits = traits_of(null_.family);
    if (!has_scores_) scores_ = traits.shape ? class_scores<true>(s_, true) : class_scores<false>(s_, traits.mean);
    has_scores_ = true;
    return scores_;
  }

  const FittedClasses<Sample>& s_;
  const ClassNull& null_;
  ClassGaps<Real> gaps_;
  ClassScores<Real> scores_;
  bool has_gaps_ = false;
  bool has_scores_ = false;
};

/// Writes column c to values + its position x stride. With no fit, every column is undefined.
template <class Sample, class Real>
POISSONITY_OUTLINED void evaluate_classes(const Sample& sample, const ClassTally<Real>& tally, const ClassNull& null,
                                          const Member<Real>& member, const Battery& battery, double* values,
                                          std::size_t stride) {
  const ClassLaw<Real> fit = class_law_of(member, null.classes);
  const FittedClasses<Sample> fitted{sample, tally, fit};
  ClassEvaluation<Sample> evaluation(fitted, null);
  POISSONITY_ROLLED
  for (const Column* column = battery.columns; column != battery.columns + battery.size; ++column) {
    const Real value = any(fit.fitted) ? evaluation.value_of(*column) : Real(0.0);
    store(select(fit.fitted, value, Real(kUndefined)), values + static_cast<std::size_t>(column->position) * stride);
  }
}

/// Fits the sample first, and gives that fit.
template <class Real, class Rows>
POISSONITY_FN Member<Real> fit_and_evaluate(const Rows& rows, const ClassNull& null, double n, MaskOf<Real> wanted,
                                            const Battery& battery, double* values, std::size_t stride) {
  const ClassSample<Real, Rows> sample{rows, null.classes, n};
  ClassTally<Real> tally = tally_from(sample, null.classes.start);
  // An empty tally has no fit.
  tally.size = select(wanted, tally.size, Real(0.0));
  Member<Real> member = fit_family(sample, tally, null);
  member.mean = select(wanted, member.mean, Real(0.0));
  evaluate_classes(sample, tally, null, member, battery, values, stride);
  return member;
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
