// The draws of counts with unequal means.
#pragma once

#include "host/catalogue/battery.hpp"
#include "host/experiment/draw.hpp"

namespace poissonity {

Draw observed_rows(const SharedRowModel& model, SharedNumbers counts);

/// The samples of a power study.
Draw alternative_rows(const SharedRowModel& model, RowAlternative law, SharedNumbers means, std::uint64_t seed);

/// The replicates of a sample with this total, whose fit has these means and parameters. Given the totals, only a model
/// with strata has any.
Draw replicate_rows(const SharedRowModel& model, SharedNumbers means, SharedNumbers parameters, double total,
                    bool is_conditional, std::uint64_t seed);

/// The same for a model whose samples share their nulls.
Draw replicate_rows(const SharedRowModel& model, double total, bool is_conditional, std::uint64_t seed);

/// In the nested loop: the source of the replicates of one of `samples`, whose fit has these parameters.
FromRows replicates_of(const FromRows& samples, std::vector<double> parameters, bool is_conditional);

/// The columns that give a sample's parameters.
std::vector<ColumnSpec> parameter_columns(const RowModel& model);

}  // namespace poissonity
