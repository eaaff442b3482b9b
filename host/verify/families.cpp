// Each family's fit and statistics against their literal definitions, with and without classes.
#include "host/backends/agreement.hpp"
#include "host/experiment/family_null.hpp"
#include "host/experiment/histogram_sampler.hpp"
#include "host/reference/reference.hpp"
#include "host/support/text.hpp"
#include "host/verify/checks.hpp"

namespace poissonity::verification {
namespace {

struct FamilyCase {
  std::string_view law;
  double n;
  std::int64_t start = 0;
  std::string_view classes{};
};

/// Between them they reach both kinds of open class, the boundaries, samples with no fit, and walks that start above 0.
constexpr FamilyCase kFamilyCases[] = {{"zero_inflated(0.2,binomial(12,0.3))", 40},
                                       {"beta_binomial(12,1,3)", 5000, 0, "0-1,2,3,4-6,7+"},
                                       {"binomial(4,0.2)", 6, 0, "3+"},
                                       {"beta_binomial(9,2,4)", 60, 1},
                                       {"binomial(300,0.6)", 12, 0, "<165,165-174,190-199"}};

std::string null_for(const NullInfo& info, const PreparedLaw& law) {
  const char* id = kernels::traits_of(info.family).id;
  if (info.parameters.empty()) return id;
  return text("{}({})", id, info.family == kernels::Family::binomial ? law.highest() + 3 : law.mean().value_or(1));
}

void compare_case(Scheduler& candidate, const VerifyOptions& options, const Draw& draw, const std::string& name,
                  VerifyRow& row) {
  const Hypothesis& null = *draw.hypothesis;
  std::vector<ColumnSpec> columns = columns_of(parse_tests("every", {}, &null), true);
  std::ranges::copy(FittedSummary::columns(), std::back_inserter(columns));
  const Experiment experiment{draw, make_battery(columns)};
  // A literal fit is slow.
  const auto samples = static_cast<std::size_t>(std::max<std::int64_t>(options.samples / 4, 1));
  const ValueMatrix values = values_of(candidate, {&experiment, 1}, samples)[0];
  const kernels::SampleRange range = draw.range(0, 0);
  std::vector<std::vector<double>> truths(2 * columns.size());
  HistogramSampler sampler;
  for (std::size_t i = 0; i < samples; ++i) {
    const HistogramSampler::Drawn sample = sampler.sample(range, i);
    auto truth = truths.begin();
    for (const std::vector<double>& pairs : {sample.pairs, sampler.replicate(range, i, sample).pairs}) {
      for (const std::optional<double>& value : reference::evaluate(columns, null, pairs))
        (truth++)->push_back(value.value_or(kUndefined));
    }
  }
  for (std::size_t column = 0; column < truths.size(); ++column) {
    for (const double error : relative_errors(values.column(column), truths[column], kernels::StatisticId::total))
      record(row, error, column < columns.size() ? name : name + ", replicate");
  }
}

}  // namespace

std::vector<VerifyRow> check_families(Scheduler& candidate, const VerifyOptions& options) {
  std::vector<VerifyRow> rows;
  for (const NullInfo& info : null_catalogue()) {
    VerifyRow& row = rows.emplace_back(
        VerifyRow{.test = "null: " + info.signature(), .tolerance = tolerance_of(kernels::StatisticId::total)});
    for (const FamilyCase& one : kFamilyCases) {
      if (one.start > 0 && kernels::traits_of(info.family).inflation) continue;
      const auto law = PreparedLaw::of(parse_law(one.law), static_cast<double>(one.start));
      const auto null =
          std::make_shared<const Hypothesis>(seen_through(parse_null(null_for(info, *law), one.start), one.classes));
      compare_case(candidate, options, Draw::warp(law, one.n, options.seed, kernels::Model::poisson).under(null),
                   text("{}, n = {}, as {}", one.law, one.n, null->canonical()), row);
    }
  }
  return rows;
}

}  // namespace poissonity::verification
