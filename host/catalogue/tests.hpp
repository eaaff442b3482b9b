// The tests by name, and lists of them.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "host/catalogue/hypothesis.hpp"
#include "host/catalogue/models.hpp"
#include "poissonity/execution.hpp"

namespace poissonity {

enum class LimitLaw : std::uint8_t { none, normal, chi_square_1, chi_square_n, chi_square_order, chi_square_classes };

struct TestInfo {
  std::string_view name;
  kernels::StatisticId id;
  std::string_view family;
  Tail tail;
  LimitLaw limit;
  std::string_view summary;
  std::vector<Parameter> parameters{};
  kernels::Model null = kernels::Model::poisson;
  kernels::ClassStatistic of_classes = kernels::ClassStatistic::none;  ///< its form under classes and other families
  kernels::RowStatistic of_rows = kernels::RowStatistic::none;         ///< its form for unequal means
};

struct NamedList {
  std::string_view name;
  std::string tests;
};

const std::vector<TestInfo>& test_catalogue();
const std::vector<NamedList>& test_aliases();
const std::vector<NamedList>& test_batteries();

/// One test as it was asked for.
struct TestSpec {
  std::string label;  ///< the id with its arguments
  kernels::StatisticId id = kernels::StatisticId::custom;
  std::array<double, 2> arguments{};
  Tail tail = Tail::upper;
  kernels::Model null = kernels::Model::poisson;
  LimitLaw limit = LimitLaw::none;
  const Statistic* custom = nullptr;
  bool combined = false;
  std::string typed{};  ///< empty for a battery's member
  /// These two are set under another null than the plain Poisson one.
  kernels::ClassStatistic of_classes = kernels::ClassStatistic::none;
  int estimated = 1;                                            ///< parameters
  kernels::RowStatistic of_rows = kernels::RowStatistic::none;  ///< set for unequal means, as `estimated` is
  std::vector<double> own_arguments{};                          ///< of a custom statistic, with its defaults
  std::optional<double> swept_value{};
  std::string curve{};  ///< as it was typed, before a sweep filled it in

  /// What tables, plots and messages call it.
  [[nodiscard]] const std::string& name() const { return typed.empty() ? label : typed; }
  /// The same for every spelling of the same test.
  [[nodiscard]] std::string canonical() const;
};

/// What tests must know of counts with unequal means.
struct RowScope {
  int parameters = 0;
  double highest = 0;  ///< count or mean
};

/// Expands batteries and aliases. `custom` must outlive the result. Refuses what it does not know, and what does not
/// apply under `null`, which is the plain Poisson null if it is not given, or to `rows`.
std::vector<TestSpec> parse_tests(std::string_view list, std::span<const Statistic> custom = {},
                                  const Hypothesis* null = nullptr, const RowScope* rows = nullptr);
/// The same, for commands in which `combined` has no meaning.
std::vector<TestSpec> parse_single_tests(std::string_view list, std::span<const Statistic> custom,
                                         std::string_view command, const Hypothesis* null = nullptr,
                                         const RowScope* rows = nullptr);

}  // namespace poissonity
