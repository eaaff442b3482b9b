// The estimates of cost.hpp, for samples that are tested under a family.
#pragma once

#include "kernels/cuda/cost.hpp"
#include "kernels/families/families.hpp"
#include "kernels/sources/by_class.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A class's closed forms, and one term of a sum or a walk.
constexpr double kStretchInstructions = 2500;
constexpr double kTermInstructions = 150;

/// The values that a walk over this law passes, to its far tail.
POISSONITY_FN double values_walked(const Classes& classes, const Member<double>& member) {
  const double index = 1 + max(member.shape * member.mean, 0.0);
  const double spread = 10 * sqrt(member.mean * index);
  // A light open class is summed, for up to some times the values below it.
  const double end = min(min(member.mean + spread + 40 * index, 4 * classes.open_from + 80), classes.last);
  return max(end - max(member.mean - spread, 0.0), 0.0) + 10;
}

POISSONITY_FN double cost_of_class_walk(const Classes& classes, double values) {
  return values * kTermInstructions + (classes.group_count + 4) * kStretchInstructions;
}

/// Of `member`, or with `is_given_total` of the range's conditional null.
POISSONITY_OUTLINED double cost_of_drawing_by_class(const ClassDraw& draw, const Member<double>& member, double n,
                                                    bool is_given_total) {
  const Classes& classes = draw.null.classes;
  const double values = values_walked(classes, member);
  const double rows = min(min(values, n), classes.open_from + 1);
  const double once = 2 * cost_of_class_walk(classes, values) + rows * 2 * kBinomialInstructions;
  if (!is_given_total) return once;
  const double spread = sqrt(n * member.mean * (1 + member.shape * member.mean)) + 1;
  // A warp waits for its unluckiest thread.
  return is_drawn_by_rejection(draw) ? 8 * spread * once : once + 3 * spread * (400 + 25 * rows);
}

POISSONITY_FN double cost_of_drawing_under_family(const SampleRange& range) {
  const ClassDraw& how = range.by_class;
  if (is_scanned_member(how, range.n))
    return cost_of_scan(0.25 * values_walked({}, how.member) + how.member.mean, range.n).instructions;
  if (how.source != ClassSource::range)
    return cost_of_drawing_by_class(how, how.member, range.n, how.source == ClassSource::given_total);
  const cuda::DrawingCost drawing = cost_of_drawing(range.source, range.n);
  return drawing.in_order ? drawing.instructions : 3 * drawing.instructions;
}

/// Of a sample with so many rows, the highest of them at `largest`.
POISSONITY_OUTLINED double cost_of_fitting(const ClassNull& null, double rows, double largest) {
  const Classes& classes = null.classes;
  const FamilyTraits traits = traits_of(null.family);
  const double pass = 60 * rows + 500;
  const double shape_pass = pass + 40 * min(largest, 1024.0) + (largest > 1024 ? rows * kStretchInstructions : 0);
  if (!traits.mean || (is_complete(classes) && !traits.inflation)) return traits.shape ? 30 * shape_pass : 2 * pass;
  double widths = classes.open_from <= largest ? 3 * largest : 0;
  POISSONITY_ROLLED
  for (int i = 0; i < 2 * classes.group_count && classes.groups[i] <= largest; i += 2)
    widths += classes.groups[i + 1] - classes.groups[i];
  const double step = pass + (widths + 2 * classes.start + 40) * 100 + min(rows, classes.group_count) * 500;
  return traits.shape ? 30 * shape_pass + 120 * (step + kStretchInstructions) : 16 * (step + kStretchInstructions);
}

/// `reach` is how far the observations lie from the fitted mean, beyond what a walk passes anyway.
POISSONITY_FN double cost_of_class_statistics(const cuda::EvaluationCost& cost, const Classes& classes,
                                              const Member<double>& fit, double reach) {
  return cost.class_walks * (cost_of_class_walk(classes, values_walked(classes, fit)) + reach * kStretchInstructions);
}

/// Of a typical sample, whose fit is near `fit`.
POISSONITY_FN double cost_under_family(const cuda::EvaluationCost& cost, const SampleRange& range,
                                       const Member<double>& fit) {
  const ClassNull& null = range.by_class.null;
  const double values = values_walked(null.classes, fit);
  const double largest = min(fit.mean + 0.25 * values, null.classes.open_from);
  const double evaluating = cost_of_fitting(null, min(min(0.25 * values, largest + 1), range.n), largest) +
                            cost_of_class_statistics(cost, null.classes, fit, 0);
  return cost_of_drawing_under_family(range) + evaluating +
         (range.refits ? cost_of_drawing_by_class(range.by_class, fit, range.n, false) + evaluating : 0);
}

}  // namespace poissonity::kernels::inline POISSONITY_ISA
