// The ranges of the options that several commands share, and tests grouped by their null.
#pragma once

#include "host/catalogue/battery.hpp"

namespace poissonity {

void check_n(std::int64_t n);
/// For samples and replicates.
void check_simulations(std::string_view name, std::int64_t count);
void check_alphas(std::span<const double> alphas);
void check_lambda(double lambda);
/// Refuses a test of a mixed Poisson null for a `user` that simulates only Poisson nulls.
void require_poisson_null(const TestSpec& test, std::string_view user);

/// Refuses a null with a parameter to estimate, for a `user` that simulates one law.
void require_known_mean(const Hypothesis& null, std::string_view user);

/// Refuses unequal means under another null, truncation or classes.
void check_plain_null(bool is_plain);

[[noreturn]] void refuse_unequal_means(Method method);

struct TrueMeans;

/// The tests that share one null, and so one set of replicates.
struct NullGroup {
  kernels::Model null = kernels::Model::poisson;
  std::vector<std::size_t> members{};  ///< positions in the list of tests
  std::vector<TestSpec> tests{};
  std::vector<Tail> tails{};
  SharedBattery battery{};
  SharedHypothesis hypothesis{};              ///< if set, it stands in place of `null`
  std::shared_ptr<const TrueMeans> design{};  ///< likewise, in a study of unequal means
};

/// Leaves `combined` out.
std::vector<NullGroup> group_by_null(const std::vector<TestSpec>& tests, const SharedHypothesis& hypothesis = nullptr);

}  // namespace poissonity
