#include "host/methods/design_matrix.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// The levels that occur at these positions, in their order.
std::vector<std::size_t> levels_at(const Covariate& factor, std::span<const std::size_t> positions) {
  std::vector<bool> occurs(factor.levels.size());
  for (const std::size_t i : positions) occurs[static_cast<std::size_t>(factor.values[i])] = true;
  std::vector<std::size_t> levels;
  for (std::size_t level = 0; level < occurs.size(); ++level) {
    if (occurs[level]) levels.push_back(level);
  }
  return levels;
}

void check_size(std::size_t rows, std::size_t columns, const std::string& remark) {
  constexpr double kMostEntries = 2e8;
  if (static_cast<std::int64_t>(columns) > kMaxCoefficients)
    refuse(
        "the regression has {} coefficients, but the limit is {}.{} Merge levels, or leave a covariate out; strata "
        "alone may number 100,000.",
        grouped(static_cast<std::int64_t>(columns)), kMaxCoefficients, remark);
  if (static_cast<double>(rows) * static_cast<double>(columns) > kMostEntries)
    refuse("the regression has {} rows of {} coefficients, but the limit on their product is 200,000,000 (2e8)",
           grouped(static_cast<std::int64_t>(rows)), columns);
}

}  // namespace

DesignMatrix design_matrix(const std::vector<const Covariate*>& covariates, bool intercept,
                           std::span<const std::size_t> positions) {
  std::vector<std::vector<std::size_t>> indicated;
  std::size_t width = intercept ? 1 : 0;
  std::size_t most_levels = 0;
  std::string remark;
  bool spans_a_constant = intercept;
  for (const Covariate* covariate : covariates) {
    std::vector<std::size_t>& levels = indicated.emplace_back();
    if (!covariate->levels.empty()) levels = levels_at(*covariate, positions);
    if (levels.size() > most_levels) remark = text(" {} has {} levels.", quoted_text(covariate->name), levels.size());
    most_levels = std::max(most_levels, levels.size());
    if (!levels.empty() && std::exchange(spans_a_constant, true)) levels.erase(levels.begin());
    width += covariate->levels.empty() ? 1 : levels.size();
  }
  check_size(positions.size(), width, remark);

  DesignMatrix matrix;
  const auto add = [&](std::string name, auto value_at) {
    matrix.names.push_back(std::move(name));
    std::vector<double>& column = matrix.columns.emplace_back();
    column.reserve(positions.size());
    for (const std::size_t i : positions) column.push_back(value_at(i));
  };
  if (intercept) add("(Intercept)", [](std::size_t) { return 1.0; });
  for (std::size_t c = 0; c < covariates.size(); ++c) {
    const Covariate& covariate = *covariates[c];
    if (covariate.levels.empty()) add(covariate.name, [&](std::size_t i) { return covariate.values[i]; });
    for (const std::size_t level : indicated[c]) {
      add(text("{} = {}", covariate.name, covariate.levels[level]),
          [&](std::size_t i) { return covariate.values[i] == static_cast<double>(level) ? 1.0 : 0.0; });
    }
  }
  return matrix;
}

// Four sums, so that an addition need not wait for the last.
double weighted_product(std::span<const double> weights, std::span<const double> a, std::span<const double> b) {
  std::array<double, 4> sums{};
  std::size_t i = 0;
  for (; i + 4 <= a.size(); i += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += weights[i + k] * a[i + k] * b[i + k];
  }
  for (; i < a.size(); ++i) sums[0] += weights[i] * a[i] * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

Basis::Basis(NumberColumns columns) {
  const std::vector<double> ones(columns.empty() ? 0 : columns[0].size(), 1);
  for (std::size_t given = 0; given < columns.size(); ++given) {
    const std::size_t j = columns_.size();
    const double before = std::sqrt(weighted_product(ones, columns[given], columns[given]));
    columns_.push_back(std::move(columns[given]));
    recipes_.emplace_back(j + 1).back() = 1;
    if (const double after = project(j, ones); after > 1e-7 * before) {
      scale(j, 1 / after);
      kept_.push_back(given);
    } else {
      columns_.pop_back();
      recipes_.pop_back();
    }
  }
}

// Gram and Schmidt's, modified; and a second time if the first lost digits.
double Basis::project(std::size_t j, std::span<const double> weights) {
  std::vector<double>& column = columns_[j];
  double length = std::sqrt(weighted_product(weights, column, column));
  for (int round = 0; round < 2; ++round) {
    for (std::size_t k = 0; k < j; ++k) {
      const double share = weighted_product(weights, columns_[k], column);
      for (std::size_t i = 0; i < column.size(); ++i) column[i] -= share * columns_[k][i];
      for (std::size_t i = 0; i <= k; ++i) recipes_[j][i] -= share * recipes_[k][i];
    }
    const double before = std::exchange(length, std::sqrt(weighted_product(weights, column, column)));
    if (length > 0.25 * before) break;
  }
  return length;
}

void Basis::scale(std::size_t j, double factor) {
  for (std::vector<double>* numbers : {&columns_[j], &recipes_[j]}) {
    for (double& number : *numbers) number *= factor;
  }
}

void Basis::whiten(std::span<const double> weights) {
  for (std::size_t j = 0; j < columns_.size(); ++j) scale(j, 1 / project(j, weights));
}

void Basis::add_to(std::vector<double>& coefficients, std::span<const double> combination) const {
  coefficients.resize(columns_.size());
  for (std::size_t j = 0; j < columns_.size(); ++j) {
    for (std::size_t i = 0; i <= j; ++i) coefficients[i] += combination[j] * recipes_[j][i];
  }
}

double Basis::variance_of(std::size_t coefficient) const {
  double sum = 0;
  for (std::size_t j = coefficient; j < recipes_.size(); ++j)
    sum += recipes_[j][coefficient] * recipes_[j][coefficient];
  return sum;
}

}  // namespace poissonity
