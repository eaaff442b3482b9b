// A block of a study, checked and expanded.
#pragma once

#include <optional>

#include "host/catalogue/prepared_law.hpp"
#include "host/inference/checks.hpp"
#include "host/inference/quantiles.hpp"
#include "host/scheduler/checkpoint.hpp"
#include "poissonity/power.hpp"

namespace poissonity {

/// The tests of a block that share a null, with all that their calibration needs.
struct Calibration {
  NullGroup group{};
  Method method = Method::bootstrap;
  bool nested = false;
  bool combined = false;
  std::uint64_t replicates = 0;
  std::uint64_t seed = 1;
  std::vector<double> alphas{};
  std::shared_ptr<const std::vector<Target>> targets{};
  /// The tests, and after them the column that chooses a sample's critical values; null if all samples share theirs.
  SharedBattery keyed_battery{};
  SharedBattery key_battery{};
  /// Equal for calibrations that can share null distributions.
  std::string signature{};
};

struct DesignLaw {
  std::string spec{};
  std::string label{};
  std::string curve{};
  std::optional<double> swept_value{};
  std::shared_ptr<const PreparedLaw> law{};
  std::optional<double> lambda{};        ///< the null mean, for `fixed`
  std::vector<kernels::Family> nulls{};  ///< those of the tests' nulls to which it belongs
};

struct Design {
  std::vector<TestSpec> tests{};
  std::vector<DesignLaw> laws{};
  std::vector<Calibration> calibrations{};
};

/// Refuses whatever is wrong with the block, before any work is done.
Design design_of(const Block& block, std::span<const Statistic> custom);

/// A warning for each setting that the block gives and its method has no use for.
std::vector<std::string> unused_settings(const Block& block);

/// What the results depend on. Names, labels and where the study runs are no part of it.
std::vector<Setting> identity_of(const Study& study, const std::vector<Design>& designs);

}  // namespace poissonity
