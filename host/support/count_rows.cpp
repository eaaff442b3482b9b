#include "host/support/count_rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <unordered_map>

#include "host/support/text.hpp"
#include "kernels/numbers/reproducible.hpp"
#include "poissonity/sample.hpp"

namespace poissonity {
namespace {

void check_shape(const CountRows& rows) {
  const std::size_t size = rows.counts.size();
  if (std::ssize(rows.counts) > kMaxRows)
    refuse("there are {} rows, but the limit with unequal means is 10,000,000 (1e7)", grouped(std::ssize(rows.counts)));
  const auto check = [&](const std::string& what, std::size_t entries, bool may_be_empty) {
    if (entries != size && !(may_be_empty && entries == 0))
      refuse("{} has {} entries, but needs one for each of the {} counts", what, entries, size);
  };
  check("exposure", rows.exposure.size(), true);
  check("offset", rows.offset.size(), true);
  check("known_means", rows.known_means.size(), true);
  check("names", rows.names.size(), true);
  check("lines", rows.lines.size(), true);
  for (const auto* columns : {&rows.strata, &rows.covariates}) {
    for (const Covariate& column : *columns) check(quoted_text(column.name), column.values.size(), false);
  }
  const bool has_a_model =
      !rows.exposure.empty() || !rows.offset.empty() || !rows.strata.empty() || !rows.covariates.empty();
  if (!rows.known_means.empty() && has_a_model)
    refuse("known means leave nothing to fit, so they go with no exposure, offset, strata or covariates; give either");
}

/// False if one of them is missing.
bool has_every_value(const CountRows& rows, const std::vector<Covariate>& columns, std::size_t i) {
  bool is_complete = true;
  for (const Covariate& column : columns) {
    const double value = column.values[i];
    is_complete = is_complete && !std::isnan(value);
    const auto levels = static_cast<double>(column.levels.size());
    if (levels > 0 && !std::isnan(value) && !(value >= 0 && value < levels && value == std::floor(value)))
      refuse("{}: {} is {}, but must be the position of one of its {} levels, from 0", place_of(rows, i),
             quoted_text(column.name), value, levels);
    if (std::abs(value) > 1e100)
      refuse("{}: {} is {}, but must be finite, and at most 1e100 in size; correct it, or leave the row out",
             place_of(rows, i), quoted_text(column.name), value);
  }
  return is_complete;
}

/// NaN if it is missing.
double exposure_of(const CountRows& rows, std::size_t i) {
  const bool is_known = !rows.known_means.empty();
  const double given = is_known ? rows.known_means[i] : (rows.exposure.empty() ? 1 : rows.exposure[i]);
  if (given < 0 || given > (is_known ? static_cast<double>(kMaxCount) : 1e100)) {
    refuse("{}: the {} is {}, but must be from 0 to {}.{}", place_of(rows, i), is_known ? "known mean" : "exposure",
           given, is_known ? "10,000,000 (1e7)" : "1e100",
           given < 0 ? " If it marks a missing value, write NA instead; if it is a logarithm, give it as the offset."
                     : "");
  }
  if (rows.offset.empty()) return given;
  const double offset = rows.offset[i];
  if (std::isnan(offset)) return offset;
  if (std::abs(offset) > 230 && offset != -kernels::kInfinity)
    refuse(
        "{}: the offset is {}, but must be a logarithm, from -230 to 230. If it is not one, give it as the exposure.",
        place_of(rows, i), offset);
  return given * kernels::reproducible::exp(offset);
}

struct LeftOut {
  std::int64_t count = 0;
  std::size_t first = 0;

  void add(std::size_t position) { first = count++ == 0 ? position : first; }
  void tell(const CountRows& rows, std::string_view why, std::vector<std::string>& warnings) const {
    if (count == 0) return;
    warnings.push_back(text("{} with {} {} left out{} {}", counted(count, "row"), why, count == 1 ? "was" : "were",
                            count == 1 ? ":" : ", from", place_of(rows, first)));
  }
};

}  // namespace

std::string place_of(const CountRows& rows, std::size_t position) {
  return rows.lines.empty() ? text("row {}", position + 1) : text("{} {}", rows.line_word, rows.lines[position]);
}

UsableRows usable_rows(const CountRows& rows, bool are_means) {
  check_shape(rows);
  const std::string_view outcome = are_means ? "true mean" : "count";
  const std::string_view scale = rows.known_means.empty() ? "exposure" : "known mean";
  UsableRows usable;
  LeftOut missing;
  LeftOut unexposed;
  for (std::size_t i = 0; i < rows.counts.size(); ++i) {
    const double count = rows.counts[i];
    if (count < 0 || count > static_cast<double>(kMaxCount) || (!are_means && count > std::floor(count)))
      refuse("{}: the {} is {}, but must be a {}number from 0 to the limit of {}", place_of(rows, i), outcome, count,
             are_means ? "" : "whole ", grouped(kMaxCount));
    const double exposure = exposure_of(rows, i);
    if (exposure == 0 && count > 0)
      refuse("{}: the {} is {}, but its {} is 0, which allows no events. Correct it, or leave the row out.",
             place_of(rows, i), outcome, count, scale);
    const bool has_strata = has_every_value(rows, rows.strata, i);
    if (!has_every_value(rows, rows.covariates, i) || !has_strata || std::isnan(count) || std::isnan(exposure)) {
      missing.add(i);
    } else if (exposure == 0) {
      unexposed.add(i);
    } else {
      usable.positions.push_back(i);
      usable.exposures.push_back(exposure);
    }
  }
  missing.tell(rows, "a missing value", usable.warnings);
  unexposed.tell(rows, text("no events and no {}", scale), usable.warnings);
  return usable;
}

void sort_levels(Covariate& factor) {
  std::vector<std::tuple<double, std::string, std::string, std::size_t>> keys;
  for (const std::string& level : factor.levels)
    keys.emplace_back(parse_decimal(level).value_or(kernels::kInfinity), lowercase(level), level, keys.size());
  std::ranges::sort(keys);
  std::vector<double> places(keys.size());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    factor.levels[i] = std::get<2>(keys[i]);
    places[std::get<3>(keys[i])] = static_cast<double>(i);
  }
  for (double& value : factor.values) value = std::isnan(value) ? value : places[static_cast<std::size_t>(value)];
}

Covariate Covariate::factor(std::string name, const std::vector<std::string>& labels) {
  Covariate made{std::move(name)};
  std::unordered_map<std::string_view, double> places{{"", kernels::kUndefined}};
  for (const std::string& label : labels) {
    const auto [place, is_new] = places.try_emplace(label, made.levels.size());
    if (is_new) made.levels.push_back(label);
    made.values.push_back(place->second);
  }
  sort_levels(made);
  return made;
}

}  // namespace poissonity
