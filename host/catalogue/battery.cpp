#include "host/catalogue/battery.hpp"

#include <algorithm>
#include <utility>

#include "host/catalogue/constants.hpp"
#include "host/support/text.hpp"
#include "kernels/extension.hpp"

namespace poissonity {
namespace {

using kernels::StatisticId;

#define POISSONITY_STATISTIC_ID(name, needs, kernel) {kernels::Needs::needs, kernels::KernelClass::kernel},
constexpr std::pair<kernels::Needs, kernels::KernelClass> kTraits[] = {
#include "kernels/statistics/list.inc"
};
#undef POISSONITY_STATISTIC_ID

kernels::Needs needs_of(const ColumnSpec& spec) {
  if (spec.custom == nullptr) return kTraits[static_cast<int>(spec.id)].first;
  return spec.custom->compiled->uses_fit ? kernels::Needs::cells : kernels::Needs::counts;
}

/// Whether `column` can take its value from the sums that are gathered for `first`.
bool shares_sums(const kernels::Column& first, const kernels::Column& column) {
  if (first.needs != kernels::Needs::misfit_sums) return kernels::is_shared(first.needs) && column.needs == first.needs;
  // Only a Laplace weight has an argument.
  return column.argument == 0 || column.argument == first.argument;
}

void gather_in_runs(std::vector<kernels::Column>& columns) {
  std::ranges::stable_sort(columns, {}, [](const kernels::Column& column) {
    return std::pair(column.needs, column.needs == kernels::Needs::misfit_sums ? -column.argument : 0);
  });
  for (auto first = columns.begin(); first != columns.end(); first += first->run_length) {
    const auto is_shared = [&](const kernels::Column& column) { return shares_sums(*first, column); };
    first->run_length = static_cast<int>(std::find_if_not(first + 1, columns.end(), is_shared) - first);
    for (kernels::Column& member : std::span(first + 1, first + first->run_length)) member.run_length = 0;
  }
}

}  // namespace

std::vector<ColumnSpec> columns_of(const std::vector<TestSpec>& tests, bool under_family) {
  std::vector<ColumnSpec> columns(tests.size());
  std::ranges::transform(tests, columns.begin(), ColumnSpec::of);
  for (std::size_t i = 0; i < tests.size(); ++i) {
    if (!under_family && tests[i].of_rows == kernels::RowStatistic::none) continue;
    columns[i].id = StatisticId::total;
    columns[i].of_classes = tests[i].of_classes;
    columns[i].of_rows = tests[i].of_rows;
  }
  return columns;
}

kernels::KernelClass kernel_class(const kernels::Column& column) {
  return column.id == StatisticId::custom ? kernels::KernelClass::light : kTraits[static_cast<int>(column.id)].second;
}

bool is_mixture_fit(StatisticId id) { return id == StatisticId::mixture_lrt || id == StatisticId::mixture_hellinger; }

BatteryPlan::BatteryPlan(std::vector<ColumnSpec> specs) : specs_(std::move(specs)), constants_(specs_.size()) {
  for (std::size_t i = 0; i < specs_.size(); ++i) {
    const ColumnSpec& spec = specs_[i];
    const kernels::Extension* extension = spec.custom != nullptr ? spec.custom->compiled : nullptr;
    if (spec.custom != nullptr && extension == nullptr) continue;
    if (extension != nullptr && extension->version != kernels::Extension::kVersion) {
      refuse("the statistic {} was compiled against another version of poissonity; compile it again",
             quoted_text(spec.custom->name));
    }
    constants_[i] = constants_for(spec, needs_of(spec));
    columns_.push_back({spec.id, spec.model, static_cast<int>(i), spec.argument, spec.second_argument,
                        constants_[i].data(), extension, needs_of(spec), 1, spec.of_classes, spec.of_rows});
  }
  gather_in_runs(columns_);
}

const std::vector<double>& BatteryPlan::constants(const kernels::Column& column) const {
  return constants_[static_cast<std::size_t>(column.position)];
}

kernels::Battery BatteryPlan::view() const {
  return {columns_.data(), static_cast<int>(columns_.size()), static_cast<int>(width()), needs_the_fit(columns_)};
}

bool needs_the_fit(std::span<const kernels::Column> columns) {
  return std::ranges::any_of(columns, kernels::needs_the_fit, &kernels::Column::needs);
}

SharedBattery make_battery(std::vector<ColumnSpec> specs) {
  return std::make_shared<const BatteryPlan>(std::move(specs));
}

}  // namespace poissonity
