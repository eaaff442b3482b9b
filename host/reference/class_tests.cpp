// The statistics of classes, from a table of every class that matters.
#include <algorithm>
#include <numeric>

#include "host/reference/class_fit.hpp"
#include "host/reference/reference.hpp"

namespace poissonity::reference {
namespace {

struct ClassRow {
  Real count = 0;
  Within within{};
  Real log_p = 0;
  Real log_cdf = kLogOfZero;
  Real log_tail = kLogOfZero;
  Real gap = 0;
};

class ClassTable {
 public:
  ClassTable(const Hypothesis& null, const std::vector<Observed>& occupied, const ClassFit& fit) : fit_(fit) {
    list_classes(null, occupied);
    for (std::size_t j = rows_.size() - 1; j > 0; --j)
      rows_[j - 1].log_tail = log_add(rows_[j].log_tail, rows_[j].log_p);
    Real log_cdf = kLogOfZero;
    Real seen = 0;
    for (ClassRow& row : rows_) {
      row.log_cdf = log_cdf = log_add(log_cdf, row.log_p);
      seen += row.count;
      const Real cdf = std::exp(row.log_cdf);
      const Real tail = std::exp(row.log_tail);
      row.gap = cdf < tail ? seen / n_ - cdf : tail - (n_ - seen) / n_;
      if (std::abs(row.gap) <= 1e-10L * std::min(cdf, tail)) row.gap = 0;
    }
  }

  [[nodiscard]] Real ks() const {
    Real widest = 0;
    for (const ClassRow& row : rows_) widest = std::max(widest, std::abs(row.gap));
    return std::sqrt(n_) * widest;
  }

  [[nodiscard]] Real squared_gaps(bool over_variance) const {
    Real sum = 0;
    for (const ClassRow& row : rows_) {
      if (row.gap == 0) continue;
      sum += std::exp(2 * std::log(std::abs(row.gap)) + row.log_p - (over_variance ? row.log_cdf + row.log_tail : 0));
    }
    return n_ * sum;
  }

  /// (observed, ln expected) with the ends pooled; empty if fewer than two classes are left.
  [[nodiscard]] std::vector<std::pair<Real, Real>> pooled(Real least) const {
    const Real log_enough = std::log(least * (1 - 1e-9L) / n_);
    std::size_t lo = 0;
    std::size_t hi = 0;
    while (lo + 1 < rows_.size() && rows_[lo].log_cdf < log_enough) ++lo;
    while (hi < highest_ && rows_[hi].log_tail >= log_enough) ++hi;
    if (n_ < 2 * least || lo >= hi) return {};
    std::vector<std::pair<Real, Real>> classes(hi - lo + 1, {0, kLogOfZero});
    for (std::size_t j = 0; j < rows_.size(); ++j) {
      auto& [observed, log_expected] = classes[std::clamp(j, lo, hi) - lo];
      observed += rows_[j].count;
      log_expected = log_add(log_expected, std::log(n_) + rows_[j].log_p);
    }
    return classes;
  }

  [[nodiscard]] Value divergence(Real a, Real least) const {
    const std::vector<std::pair<Real, Real>> classes = pooled(least);
    Real sum = 0;
    for (const auto& [observed, log_expected] : classes) {
      const Real expected = std::exp(log_expected);
      if (observed == 0 && a <= -1) return std::nullopt;
      if (std::abs(observed - expected) <= 1e-10L * expected) continue;
      const Real log_ratio = observed > 0 ? std::log(observed) - log_expected : 0;
      if (a == 0 || a == -1) {
        sum += 2 * ((a == 0 ? observed : expected) * log_ratio - (observed - expected)) * (a == 0 ? 1 : -1);
      } else {
        sum += 2 / (a * (a + 1)) * (observed * std::expm1(a * log_ratio) - a * (observed - expected));
      }
    }
    return classes.empty() ? Value() : sum;
  }

  [[nodiscard]] Real zero_score(bool is_mean_free) const {
    if (std::exp(rows_[0].log_p) == 0) return rows_[0].count > 0 ? kLogOfZero : 0;
    return -rows_[0].gap * std::sqrt(n_ / squares(residual(indicator(), is_mean_free)));
  }
  [[nodiscard]] Real dispersion_score() const { return score(residual(column(&Within::mean_square), true)); }
  [[nodiscard]] Real mean_score() const { return score(residual(column(&Within::mean), false)); }

 private:
  using Vector = std::vector<Real>;

  void list_classes(const Hypothesis& null, const std::vector<Observed>& occupied) {
    const Real log_seen = fit_.law.within({null.start, null.last}).log_mass;
    const Real slack = 60 + std::log1p(std::max<Real>(fit_.law.k() * fit_.law.mean, 0));
    Real lowest = 0;
    auto next = occupied.begin();
    for (Run run = class_of(null, null.start);; run = class_of(null, run.last + 1)) {
      ClassRow& row = rows_.emplace_back(ClassRow{0, fit_.law.within(run)});
      row.log_p = std::log1p(-fit_.inflation) + row.within.log_mass - log_seen;
      if (rows_.size() == 1 && fit_.inflation > 0) row.log_p = log_add(row.log_p, std::log(fit_.inflation));
      if (next != occupied.end() && next->x == run.first) {
        n_ += row.count = (next++)->count;
        highest_ = rows_.size() - 1;
      }
      // The tail beyond the last observation must be right to its own last digits.
      if (rows_.size() <= highest_ + 3 || next != occupied.end()) lowest = row.log_p;
      const bool is_falling = run.first > fit_.law.mean && row.log_p < std::min<Real>(lowest, 0) - slack;
      if (run.last >= null.last || (next == occupied.end() && is_falling)) return;
    }
  }

  [[nodiscard]] Vector column(Real Within::*part) const {
    Vector values;
    for (const ClassRow& row : rows_) values.push_back(row.within.*part);
    return values;
  }
  [[nodiscard]] Vector indicator() const {
    Vector values(rows_.size());
    values[0] = 1;
    return values;
  }
  [[nodiscard]] Real product(const Vector& a, const Vector& b) const {
    Real sum = 0;
    for (std::size_t j = 0; j < rows_.size(); ++j) sum += std::exp(rows_[j].log_p) * a[j] * b[j];
    return sum;
  }
  [[nodiscard]] Real squares(const Vector& a) const { return product(a, a); }

  /// By modified Gram-Schmidt, on a constant and the scores of the free parameters.
  [[nodiscard]] Vector residual(Vector w, bool without_mean) const {
    std::vector<Vector> columns{Vector(rows_.size(), 1)};
    if (fit_.inflation > 0) columns.push_back(indicator());
    if (without_mean) columns.push_back(column(&Within::mean));
    if (fit_.is_shape_free) columns.push_back(column(&Within::shape_score));
    columns.push_back(std::move(w));
    for (auto done = columns.begin(); done + 1 != columns.end(); ++done) {
      for (auto later = done + 1; later != columns.end(); ++later) {
        const Real slope = product(*done, *later) / squares(*done);
        for (std::size_t j = 0; j < rows_.size(); ++j) (*later)[j] -= slope * (*done)[j];
      }
    }
    return columns.back();
  }

  [[nodiscard]] Real score(const Vector& residuals) const {
    Real sum = 0;
    for (std::size_t j = 0; j < rows_.size(); ++j) sum += rows_[j].count * residuals[j];
    const Real value = sum / std::sqrt(n_ * squares(residuals));
    return std::abs(value) <= 1e-9L ? 0 : value;
  }

  const ClassFit& fit_;
  std::vector<ClassRow> rows_;
  std::size_t highest_ = 0;  ///< the last occupied row
  Real n_ = 0;
};

/// The sum of term(class, count) over the occupied classes.
Real sum_of(const Hypothesis& null, const std::vector<Observed>& occupied, const std::function<Real(Run, Real)>& term) {
  Real sum = 0;
  for (const Observed& one : occupied) sum += term(class_of(null, one.x), one.count);
  return sum;
}

}  // namespace

std::vector<std::optional<double>> evaluate(std::span<const ColumnSpec> columns, const Hypothesis& null,
                                            std::span<const double> pairs) {
  std::vector<std::optional<double>> values(columns.size());
  const std::vector<Observed> occupied = occupied_classes(null, pairs);
  const std::optional<ClassFit> fit = fit_classes(null, occupied);
  if (!fit) return values;
  std::optional<ClassTable> made;
  const auto table = [&]() -> const ClassTable& { return made ? *made : made.emplace(null, occupied, *fit); };
  const auto value_of = [&](const ColumnSpec& column) -> Value {
    using Id = kernels::ClassStatistic;
    // clang-format off
    switch (column.of_classes) {
      case Id::ks: return table().ks();
      case Id::cvm: return table().squared_gaps(false);
      case Id::anderson_darling: return table().squared_gaps(true);
      case Id::pearson: return table().divergence(1, column.argument);
      case Id::power_divergence: return table().divergence(column.argument, column.second_argument);
      case Id::zero_score: return table().zero_score(null.traits().mean);
      case Id::dispersion_score: return table().dispersion_score();
      case Id::mean_score: return table().mean_score();
      case Id::fitted_mean: return fit->law.mean;
      case Id::fitted_shape: return fit->law.k();
      case Id::fitted_inflation: return fit->inflation;
      case Id::total: return sum_of(null, occupied, [](Run run, Real count) { return run.first == run.last ? count * run.first : 0; });
      case Id::count_at_most: return sum_of(null, occupied, [&](Run run, Real count) { return run.first <= column.argument ? count : 0; });
      case Id::class_count: if (const std::size_t count = table().pooled(column.argument).size(); count > 0) return count; break;
      case Id::summary: case Id::none: break;
    }
    // clang-format on
    return std::nullopt;
  };
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (const Value value = value_of(columns[i]); value && !std::isnan(*value)) values[i] = static_cast<double>(*value);
  }
  return values;
}

}  // namespace poissonity::reference
