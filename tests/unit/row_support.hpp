// The cases of tests/data/unequal_means.json, and designs that the tests of unequal means share.
#pragma once

#include "host/methods/row_design.hpp"
#include "tests/unit/family_support.hpp"

namespace poissonity {

struct ExpectedRows {
  std::string name;
  CountRows rows{};
  bool is_refused = false;
  std::vector<std::size_t> positions{};
  std::int64_t parameters = 0;
  std::vector<double> means{};
  std::vector<double> coefficients{};
  std::vector<double> standard_errors{};
  std::optional<std::size_t> worst{};
  std::map<std::string, std::optional<double>> statistics{};
  std::map<std::string, ExpectedPValues> by_method{};
};

std::vector<ExpectedRows> read_expected_rows();

/// To 1e-7 relative and 1e-10 absolute, but a 0 exactly.
void expect_statistic(std::optional<double> value, std::optional<double> expected, const std::string& what);

/// Within 4.5 standard errors, for each method that the case has.
void expect_p_values(const ExpectedRows& one, std::int64_t replicates, const Execution& execution);

/// True means about `mean`, which lie in the model. They have exposures, and so many strata or covariates.
CountRows made_up_rows(int rows, double mean, int strata = 0, int covariates = 0);

/// The same rows, with Poisson counts.
Sample made_up_sample(int rows, double mean, int strata = 0, int covariates = 0, const std::string& law = "poisson");

BatteryPlan row_battery(std::string_view tests);

}  // namespace poissonity
