// What a model must define. All of them are mixed Poisson laws: a rate is drawn, and then a count at that rate.
#pragma once

#include <concepts>

#include "kernels/data/counts.hpp"
#include "kernels/data/sparse_histogram.hpp"
#include "kernels/sources/philox.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

/// A member of a model, spelled as a law of the catalogue.
struct CatalogueLaw {
  const char* name = nullptr;
  int argument_count = 0;
  double arguments[2] = {};
};

/// Stands for a span that is too wide, or too uncertain, for a dense histogram.
constexpr int kUnknownSpan = 1 << 20;

template <class M>
concept NullModel = requires(const Counts<double, SparseHistogram>& sample, const Parameters<double>& parameters,
                             const Stream<double>& stream, double number) {
  /// As reports give it.
  { M::kName } -> std::convertible_to<const char*>;
  /// Simulated counts stop here; 0 if they stay within the limit on counts.
  { M::kCap } -> std::convertible_to<double>;
  /// Whether samples of one size and total have the same fit, and so share a null. If so, it defines of_mean().
  { M::kFitDependsOnTotalAlone } -> std::convertible_to<bool>;
  /// Whether its pmf is negative binomial, which the fast samplers walk. If so, it defines excess() and scan().
  { M::kIsPoissonGamma } -> std::convertible_to<bool>;
  /// Whether every Poisson law is a member, or a limit that the fit reaches.
  { M::kContainsPoisson } -> std::convertible_to<bool>;
  /// Replicates are drawn from the fit, so it must have the same bits on every back end.
  { M::fit(sample) } -> std::same_as<Parameters<double>>;
  { M::draw_rate(stream, 0, parameters, true) } -> std::same_as<double>;
  /// For estimates of cost. It is 0 where the mean is infinite.
  { M::mean(parameters) } -> std::convertible_to<double>;
  /// The value at which a dense histogram starts, and the rows from there that hold nearly every sample.
  { M::lowest_row(parameters) } -> std::same_as<int>;
  { M::span(parameters) } -> std::same_as<int>;
  /// Whether a null of this sample size is drawn from the table of as_law().
  { M::is_drawn_from_a_table(parameters, number) } -> std::same_as<bool>;
  { M::as_law(parameters) } -> std::same_as<CatalogueLaw>;
  /// Finds the member with this mean and this variance / mean - 1. False if there is none.
  { M::match_moments(number, number, std::declval<Parameters<double>&>()) } -> std::same_as<bool>;
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA
