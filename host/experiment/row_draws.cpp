#include "host/experiment/row_draws.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::RowSource;

/// A count that few samples of these means pass, and few of their refitted means.
double usual_highest(std::span<const double> means, RowAlternative law) {
  const double mean = std::ranges::max(means);
  const double index = std::max(law.index_at(mean), 1.0);
  return mean + 7 * std::sqrt(mean * index) + 10 * index;
}

Draw draw_of(FromRows from, std::uint64_t seed, const std::string& role) {
  const double n = from.model->rows;
  return {std::move(from), n, stream_key(seed, n, "rows|" + role)};
}

}  // namespace

Draw observed_rows(const SharedRowModel& model, SharedNumbers counts) {
  const double highest = std::max(std::ranges::max(*counts), std::ranges::max(model->base));
  return {FromRows{model, RowSource::observed, {}, std::move(counts), highest}, static_cast<double>(model->rows)};
}

Draw alternative_rows(const SharedRowModel& model, RowAlternative law, SharedNumbers means, std::uint64_t seed) {
  const double highest = std::max(usual_highest(*means, law), std::ranges::max(model->base));
  return draw_of({model, RowSource::law, law, std::move(means), highest}, seed, "sample|" + law.canonical());
}

Draw replicate_rows(const SharedRowModel& model, SharedNumbers means, SharedNumbers parameters, double total,
                    bool is_conditional, std::uint64_t seed) {
  const double highest = usual_highest(*means, {});
  if (is_conditional)
    return draw_of({model, RowSource::given_totals, {}, std::move(parameters), highest}, seed,
                   text("conditional|{}", total));
  // Known means have one null, whatever the sample's total.
  return draw_of({model, RowSource::law, {}, std::move(means), highest}, seed,
                 text("null|{}", model->parameters > 0 ? total : 0));
}

Draw replicate_rows(const SharedRowModel& model, double total, bool is_conditional, std::uint64_t seed) {
  const SharedNumbers totals = shared_numbers({total});
  return replicate_rows(model, shared_numbers(model->means(*totals)), totals, total, is_conditional, seed);
}

FromRows replicates_of(const FromRows& samples, std::vector<double> parameters, bool is_conditional) {
  return {samples.model,
          is_conditional ? RowSource::given_totals : RowSource::fitted,
          {},
          shared_numbers(std::move(parameters)),
          samples.highest};
}

std::vector<ColumnSpec> parameter_columns(const RowModel& model) {
  std::vector<ColumnSpec> columns;
  columns.reserve(static_cast<std::size_t>(model.parameters));
  for (int j = 0; j < model.parameters; ++j) columns.push_back(ColumnSpec::fact(kernels::RowStatistic::parameter, j));
  // A battery needs a column.
  if (columns.empty()) columns.push_back(ColumnSpec::fact(kernels::RowStatistic::total));
  return columns;
}

}  // namespace poissonity
