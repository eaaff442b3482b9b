// A model of unequal means, as the kernels take it. kernels::RowDesign explains its fields.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/catalogue/spec.hpp"
#include "kernels/row_work.hpp"

namespace poissonity {

struct RowModel {
  kernels::RowFit fit = kernels::RowFit::known;
  int rows = 0;
  int parameters = 0;
  double longest_row = 0;
  std::vector<double> base{};
  std::vector<double> columns{};
  std::vector<double> centre{};
  std::vector<std::int32_t> strata{};
  std::vector<double> hazards{};
  std::vector<double> beyond{};
  /// Equal for equal models, on any rank.
  std::uint64_t digest = 0;

  /// It points into this object.
  [[nodiscard]] kernels::RowDesign view() const;
  /// Each row's mean under these parameters.
  [[nodiscard]] std::vector<double> means(std::span<const double> fitted) const;
  /// Whether samples with one total share a null.
  [[nodiscard]] bool can_share_nulls() const {
    return fit == kernels::RowFit::known || (fit == kernels::RowFit::strata && parameters == 1);
  }

  template <class Archive>
  void fields(Archive& archive) {
    archive(fit, rows, parameters, longest_row, base, columns, centre, strata, hazards, beyond, digest);
  }
};

using SharedRowModel = std::shared_ptr<const RowModel>;

SharedRowModel known_model(std::vector<double> means);
/// `strata` rises from 0, and skips no number.
SharedRowModel strata_model(std::vector<double> exposures, std::vector<std::int32_t> strata);
/// The columns must be orthonormal under the weights `means`.
SharedRowModel regression_model(std::vector<double> means, const std::vector<std::vector<double>>& columns);

std::uint64_t digest_of(std::span<const double> numbers, std::uint64_t so_far = 0xCBF29CE484222325U);

struct RowLawInfo {
  kernels::RowLaw law;
  std::string_view name;
  std::string_view summary;
  std::vector<Parameter> parameters{};
  double poisson_at = 0;  ///< the argument that makes it the Poisson law

  [[nodiscard]] std::string signature() const;
};

const std::vector<RowLawInfo>& row_law_catalogue();

/// A law of counts about given means.
struct RowAlternative {
  kernels::RowLaw law = kernels::RowLaw::poisson;
  double argument = 0;

  [[nodiscard]] std::string canonical() const;
  /// Its variance over its mean.
  [[nodiscard]] double index_at(double mean) const;
};

RowAlternative parse_row_alternative(std::string_view spec);

}  // namespace poissonity
