// The columns of a regression, and the changes of basis that make its fit well conditioned.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "poissonity/rows.hpp"

namespace poissonity {

using NumberColumns = std::vector<std::vector<double>>;

struct DesignMatrix {
  std::vector<std::string> names{};
  NumberColumns columns{};
};

/// Of the rows at these positions. A factor gets an indicator for each level that occurs, but for its baseline. With no
/// intercept, the first factor has no baseline.
DesignMatrix design_matrix(const std::vector<const Covariate*>& covariates, bool intercept,
                           std::span<const std::size_t> positions);

/// A basis of some columns' span.
class Basis {
 public:
  /// From the left, it leaves out a column that keeps at most 1e-7 of its length after projection on those before it.
  explicit Basis(NumberColumns columns);

  /// Makes it orthonormal under these weights.
  void whiten(std::span<const double> weights);

  [[nodiscard]] const NumberColumns& columns() const { return columns_; }
  /// The positions of the given columns that were kept.
  [[nodiscard]] const std::vector<std::size_t>& kept() const { return kept_; }
  /// Adds a combination of the basis to `coefficients` of the kept columns.
  void add_to(std::vector<double>& coefficients, std::span<const double> combination) const;
  /// The variance of a kept column's coefficient, if those of the basis are independent with variance 1.
  [[nodiscard]] double variance_of(std::size_t coefficient) const;

 private:
  /// Takes the columns before it out of column j, and gives the length that is left.
  double project(std::size_t j, std::span<const double> weights);
  void scale(std::size_t j, double factor);

  NumberColumns columns_;
  NumberColumns recipes_;  ///< each column, as a combination of the kept ones
  std::vector<std::size_t> kept_;
};

/// The sum of weights x a x b.
double weighted_product(std::span<const double> weights, std::span<const double> a, std::span<const double> b);

}  // namespace poissonity
