#include "host/experiment/family_null.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"
#include "kernels/simd/sparse_path.hpp"

namespace poissonity {
namespace {

/// A histogram of so many units with this total, as even as can be. Where the total is sufficient, any would do.
void add_even_histogram(double units, double total, std::vector<double>& pairs) {
  if (units == 0) return;
  const double higher = std::fmod(total, units);
  const double low = (total - higher) / units;
  pairs.insert(pairs.end(), {low, units - higher, low + 1, higher});
  if (higher == 0) pairs.resize(pairs.size() - 2);
}

}  // namespace

std::vector<ColumnSpec> FittedSummary::columns() {
  using enum kernels::ClassStatistic;
  return {ColumnSpec::fact(fitted_mean), ColumnSpec::fact(fitted_shape), ColumnSpec::fact(fitted_inflation),
          ColumnSpec::fact(total), ColumnSpec::fact(count_at_most, 0)};
}

FittedSummary FittedSummary::from(std::span<const double> values) {
  return {{values[0], values[1], values[2]}, values[3], values[4]};
}

FittedSummary FittedSummary::from_key(const Hypothesis& null, double n, double key) {
  if (!null.traits().mean) return {{null.known_mean}};
  const kernels::SummaryRadices radices(null.view(), n);
  const auto take_digit = [&](double radix) {
    const double digit = std::fmod(key, radix);
    key = (key - digit) / radix;
    return digit;
  };
  const double zeros = take_digit(radices.zeros);
  const double open = take_digit(radices.open);
  std::vector<double> pairs;
  add_even_histogram(zeros, 0, pairs);
  add_even_histogram(n - zeros - open, key, pairs);
  if (open > 0) pairs.insert(pairs.end(), {null.open_from, open});
  return {fit_to(null, std::move(pairs)), key, zeros};
}

std::vector<double> pairs_of(const Sample& sample, double start) {
  std::vector<double> pairs;
  pairs.reserve(2 * sample.frequencies().size());
  for (const auto& [value, count] : sample.frequencies())
    pairs.insert(pairs.end(), {std::max(static_cast<double>(value), start), static_cast<double>(count)});
  return pairs;
}

Member fit_to(const Hypothesis& null, std::vector<double> pairs) {
  double n = 0;
  for (std::size_t i = 1; i < pairs.size(); i += 2) n += pairs[i];
  return kernels::evaluate_sparse_under_family(pairs.data(), static_cast<int>(pairs.size() / 2), n, null.view(), {},
                                               nullptr, 0);
}

bool can_share_nulls(const Hypothesis& null) {
  const kernels::Sufficient sufficient = null.traits().sufficient;
  return sufficient == kernels::Sufficient::nothing ||
         (sufficient != kernels::Sufficient::histogram && null.groups.empty());
}

bool is_summary_exact(const Hypothesis& null, double n, double highest) {
  const kernels::SummaryRadices radices(null.view(), n);
  return (n * std::min(highest, null.open_from) + 1) * radices.open * radices.zeros <= 0x1p53;
}

SampleSource replicate_source(const Hypothesis& null, const FittedSummary& sample, double n, bool is_conditional) {
  if (!is_conditional) return FromMember{sample.fit};
  if (!null.traits().inflation) return GivenSummary{sample.fit, sample.total};
  // Any mean would give the same law. That of the truncated fit hits the total most often.
  std::vector<double> rest;
  add_even_histogram(n - sample.zeros, sample.total, rest);
  return GivenSummary{{std::max(fit_to({.start = 1}, std::move(rest)).mean, 1e-15)}, sample.total, sample.zeros};
}

Draw replicates_under(const SharedHypothesis& null, const FittedSummary& sample, double n, bool is_conditional,
                      std::uint64_t seed) {
  const Member& fit = sample.fit;
  const std::string law = is_conditional
                              ? text("conditional|{}|{}", sample.total, null->traits().inflation ? sample.zeros : 0)
                              : text("null|{}|{}|{}", fit.mean, fit.shape, fit.inflation);
  const kernels::StreamKey key = stream_key(seed, n, text("{}|{}", law, stream_role_of(*null)));
  return Draw{replicate_source(*null, sample, n, is_conditional), n, key}.under(null);
}

}  // namespace poissonity
