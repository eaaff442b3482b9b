// The parts of a report that only counts with unequal means have.
#pragma once

#include "host/report/data_formats.hpp"
#include "host/report/document.hpp"
#include "poissonity/test.hpp"

namespace poissonity {

/// The model, its rate or coefficients, its dispersion, its worst row, and both histograms.
void add_mean_fit(Document& document, const MeanFit& fit);

/// The columns from `model` to `worst_residual`.
std::vector<std::string> mean_fit_columns();
std::vector<Field> mean_fit_fields(const MeanFit& fit);

/// The coefficients, and for a lone sample both histograms.
Tables mean_fit_tables(const TestResult& result);

}  // namespace poissonity
