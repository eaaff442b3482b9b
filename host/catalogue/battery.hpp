// A list of statistics made ready for the back ends.
#pragma once

#include <memory>

#include "host/catalogue/tests.hpp"

namespace poissonity {

/// One output column.
struct ColumnSpec {
  kernels::StatisticId id = kernels::StatisticId::total;
  double argument = 0;
  double second_argument = 0;
  const Statistic* custom = nullptr;  ///< another rank finds its own by `own_name`
  kernels::Model model = kernels::Model::poisson;
  kernels::ClassStatistic of_classes = kernels::ClassStatistic::none;  ///< if set, it stands in place of `id`
  kernels::RowStatistic of_rows = kernels::RowStatistic::none;         ///< likewise
  std::vector<double> own_arguments{};                                 ///< of `custom`
  std::string own_name{};

  static ColumnSpec of(const TestSpec& test) {
    return {.id = test.id,
            .argument = test.arguments[0],
            .second_argument = test.arguments[1],
            .custom = test.custom,
            .own_arguments = test.own_arguments,
            .own_name = test.custom != nullptr ? test.custom->name : ""};
  }
  /// The first (0) or the second (1) parameter of the model, as fitted to each sample.
  static ColumnSpec parameter(kernels::Model model, int which) {
    return {kernels::StatisticId::null_parameter, static_cast<double>(which), 0, nullptr, model};
  }
  static ColumnSpec fact(kernels::ClassStatistic statistic, double argument = 0) {
    return {.argument = argument, .of_classes = statistic};
  }
  static ColumnSpec fact(kernels::RowStatistic statistic, double argument = 0) {
    return {.argument = argument, .of_rows = statistic};
  }
  friend bool operator==(const ColumnSpec&, const ColumnSpec&) = default;
  template <class Archive>
  void fields(Archive& archive) {
    archive(id, argument, second_argument, model, of_classes, of_rows, own_arguments, own_name);
  }
};

std::vector<ColumnSpec> columns_of(const std::vector<TestSpec>& tests, bool under_family = false);
/// A user's statistic counts as light.
kernels::KernelClass kernel_class(const kernels::Column& column);
bool needs_the_fit(std::span<const kernels::Column> columns);
bool is_mixture_fit(kernels::StatisticId id);

/// Immutable, and shared between jobs and threads.
class BatteryPlan {
 public:
  explicit BatteryPlan(std::vector<ColumnSpec> specs);
  BatteryPlan(const BatteryPlan&) = delete;
  BatteryPlan& operator=(const BatteryPlan&) = delete;
  BatteryPlan(BatteryPlan&&) = delete;
  BatteryPlan& operator=(BatteryPlan&&) = delete;
  ~BatteryPlan() = default;

  [[nodiscard]] const std::vector<ColumnSpec>& specs() const { return specs_; }
  [[nodiscard]] std::size_t width() const { return specs_.size(); }
  /// The columns that kernels evaluate: all but those of vectorised callbacks. Those that share sums are neighbours.
  [[nodiscard]] const std::vector<kernels::Column>& columns() const { return columns_; }
  [[nodiscard]] const std::vector<double>& constants(const kernels::Column& column) const;
  [[nodiscard]] kernels::Battery view() const;
  [[nodiscard]] bool has_callbacks() const { return columns_.size() < specs_.size(); }

 private:
  std::vector<ColumnSpec> specs_;
  std::vector<std::vector<double>> constants_;
  std::vector<kernels::Column> columns_;
};

using SharedBattery = std::shared_ptr<const BatteryPlan>;
SharedBattery make_battery(std::vector<ColumnSpec> specs);

}  // namespace poissonity
