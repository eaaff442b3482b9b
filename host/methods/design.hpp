// A block of a study, checked and expanded.
#pragma once

#include <map>
#include <optional>

#include "host/catalogue/prepared_law.hpp"
#include "host/experiment/reductions.hpp"
#include "host/methods/checks.hpp"
#include "host/methods/row_design.hpp"
#include "poissonity/power.hpp"

namespace poissonity {

class MethodRules;
struct ExactPlan;

/// The tests of a block that share a null, with all that their calibration needs.
struct Calibration {
  NullGroup group{};
  Method method = Method::bootstrap;
  const MethodRules* rules = nullptr;  ///< the method's, or those of the nested loop
  bool combined = false;
  std::uint64_t replicates = 0;
  std::uint64_t seed = 1;
  std::vector<double> alphas{};
  std::vector<Target> targets{};
  /// The tests, and after them the column that chooses a sample's critical values; null if all samples share theirs.
  SharedBattery keyed_battery{};
  SharedBattery key_battery{};
  /// Equal for calibrations that can share null distributions.
  std::string signature{};
  /// The nested loop, for a scenario so large that one number cannot hold its samples' summaries.
  std::shared_ptr<const Calibration> unshared{};

  [[nodiscard]] SelectCriticalValues selection() const { return {group.tails, alphas, combined}; }
};

struct DesignLaw {
  std::string spec{};
  std::string label{};
  std::string curve{};
  std::optional<double> swept_value{};
  std::shared_ptr<const PreparedLaw> law{};
  std::optional<double> lambda{};       ///< the null mean, for `fixed`
  std::vector<kernels::Model> nulls{};  ///< those of the tests' nulls to which it belongs
  RowAlternative about_means{};         ///< under a design, in place of `law`
  std::optional<double> mean{};
  std::optional<double> dispersion_index{};
  std::map<std::int64_t, std::shared_ptr<const ExactPlan>> exact_plans{};  ///< by n, if the block is exact

  [[nodiscard]] std::string canonical() const { return law ? law->canonical() : about_means.canonical(); }
};

struct Design {
  std::vector<TestSpec> tests{};
  std::vector<DesignLaw> laws{};
  std::vector<Calibration> calibrations{};
};

/// Refuses a test that the method cannot calibrate.
void check_method(Method method, const TestSpec& test);

/// Refuses whatever is wrong with the block, before any work is done. `true_means` are those of its design.
Design design_of(const Block& block, std::span<const Statistic> custom,
                 const std::shared_ptr<const TrueMeans>& true_means = nullptr);

/// A warning for each setting that the block gives and its method has no use for.
std::vector<std::string> unused_settings(const Block& block);

}  // namespace poissonity
