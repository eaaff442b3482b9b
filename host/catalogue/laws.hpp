// The laws by name, and their specs as trees.
#pragma once

#include <cstdint>

#include "host/catalogue/spec.hpp"

namespace poissonity {

enum class LawId : std::uint8_t {
  poisson,
  binomial,
  negative_binomial,
  discrete_uniform,
  poisson_mixture,
  weighted_poisson,
  generalized_poisson,
  poisson_inverse_gaussian,
  beta_binomial,
  hermite,
  discrete_weibull,
  logarithmic,
  poisson_uniform,
  discrete_stable,
  pmf,
  poisson_rates,
  zero_inflated,
  mixture,
  shifted,
  com_poisson,
  zero_truncated,
  // These are other spellings, and no parsed law holds them.
  geometric,
  negative_binomial_mean,
  hurdle,
};

struct LawInfo {
  std::string_view name;
  LawId id;
  std::vector<Parameter> parameters;
  std::string_view summary;
  std::size_t inner_laws = 0;
  bool repeats = false;  ///< its one parameter may be given any number of times

  /// As in "zero_inflated(pi,LAW)".
  [[nodiscard]] std::string signature() const;
};

const std::vector<LawInfo>& law_catalogue();

constexpr int kDeepestNesting = 16;

struct Law {
  LawId id = LawId::poisson;
  std::vector<double> numbers{};
  std::vector<Law> inner{};

  /// The same for every spelling of the same law. It keys the law's random stream.
  [[nodiscard]] std::string canonical() const;
};

/// Checks names, ranges and nesting. Whether the law's counts stay within the limit is settled by PreparedLaw.
Law parse_law(std::string_view spec);

}  // namespace poissonity
