// What the reports on a user's own counts share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/report/document.hpp"
#include "poissonity/test.hpp"

namespace poissonity {

std::string p_text(const std::optional<double>& p);
std::string summary_of(const Sample& sample);

/// Observed and expected counts, and in plain text a picture of them.
void add_rootogram(Document& document, const std::vector<RootogramBar>& bars, std::int64_t n,
                   bool with_envelope = false);
/// A bar of this length, with a mark where it is expected to end.
std::string bar_picture(std::size_t length, std::size_t expected);

template <class T>
Field field(const std::optional<T>& value) {
  return value ? Field(*value) : Field();
}

/// Where classes hide counts, the mean is the fit's, and the variance is undefined.
Field mean_of(const SampleResult& result);
Field variance_of(const Sample& sample);

/// The columns from `mu` to `aic`.
std::vector<std::string> estimate_columns();
std::vector<Field> estimate_fields(const NullFit& fit);

}  // namespace poissonity
