#include "host/catalogue/row_model.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/support/text.hpp"
#include "kernels/rows/row_sample.hpp"

namespace poissonity {
namespace {

using kernels::RowFit, kernels::RowLaw;

std::size_t in_whole_blocks(std::size_t rows) {
  return (rows + kernels::kBlockRows - 1) / kernels::kBlockRows * kernels::kBlockRows;
}

SharedRowModel sealed(RowModel model) {
  model.digest = digest_of(model.beyond, digest_of(model.hazards, digest_of(model.columns, digest_of(model.base))));
  model.base.resize(in_whole_blocks(model.base.size()));
  return std::make_shared<const RowModel>(std::move(model));
}

}  // namespace

std::uint64_t digest_of(std::span<const double> numbers, std::uint64_t so_far) {
  for (const double number : numbers)
    so_far = std::rotl((so_far ^ std::bit_cast<std::uint64_t>(number)) * 0x9E3779B97F4A7C15U, 29);
  return so_far;
}

kernels::RowDesign RowModel::view() const {
  return {fit,           rows,        parameters,    base.data(),    columns.data(),
          centre.data(), longest_row, strata.data(), hazards.data(), beyond.data()};
}

std::vector<double> RowModel::means(std::span<const double> fitted) const {
  std::vector<double> held(fitted.begin(), fitted.end());
  std::vector<double> all(static_cast<std::size_t>(rows));
  const kernels::RowDesign design = view();
  for (int row = 0; row < rows; ++row)
    all[static_cast<std::size_t>(row)] = kernels::mean_of_row<double>(design, {held.data()}, row);
  return all;
}

SharedRowModel known_model(std::vector<double> means) {
  const auto rows = static_cast<int>(means.size());
  return sealed({.rows = rows, .base = std::move(means)});
}

SharedRowModel strata_model(std::vector<double> exposures, std::vector<std::int32_t> strata) {
  constexpr std::size_t kSegment = kernels::kSegmentRows;
  const std::size_t rows = exposures.size();
  RowModel model{.fit = RowFit::strata, .rows = static_cast<int>(rows), .parameters = strata.back() + 1};
  model.hazards.resize(rows);
  model.beyond.resize((rows + kSegment - 1) / kSegment);
  std::vector<double> totals(static_cast<std::size_t>(model.parameters));
  // From the end, so that the last row of each piece gets exactly 1.
  for (std::size_t end = rows; end > 0;) {
    double& later = totals[static_cast<std::size_t>(strata[end - 1])];
    double piece = 0;
    std::size_t row = end;
    do {
      --row;
      piece += exposures[row];
      model.hazards[row] = exposures[row] / piece;
    } while (row % kSegment > 0 && strata[row - 1] == strata[row]);
    if (end % kSegment == 0) model.beyond[row / kSegment] = later / (later + piece);
    later += piece;
    end = row;
  }
  for (std::size_t row = 0; row < rows; ++row) exposures[row] /= totals[static_cast<std::size_t>(strata[row])];
  model.base = std::move(exposures);
  model.strata = std::move(strata);
  return sealed(std::move(model));
}

SharedRowModel regression_model(std::vector<double> means, const std::vector<std::vector<double>>& columns) {
  const std::size_t p = columns.size();
  RowModel model{.fit = RowFit::regression, .rows = static_cast<int>(means.size()), .parameters = static_cast<int>(p)};
  model.columns.resize(in_whole_blocks(means.size()) * p);
  model.centre.resize(p);
  for (std::size_t row = 0; row < means.size(); ++row) {
    double squares = 0;
    for (std::size_t j = 0; j < p; ++j) {
      const double x = model.columns[row * p + j] = columns[j][row];
      model.centre[j] += means[row] * x;
      squares += x * x;
    }
    model.longest_row = std::max(model.longest_row, std::sqrt(squares));
  }
  model.base = std::move(means);
  return sealed(std::move(model));
}

const std::vector<RowLawInfo>& row_law_catalogue() {
  static const std::vector<RowLawInfo> catalogue = {
      {RowLaw::poisson, "poisson", "no departure, so that a power is a size"},
      {RowLaw::gamma_frailty,
       "gamma_frailty",
       "each mean m varies by a gamma factor: variance m + k m^2",
       {{"k", '[', 0, 1000, ']'}}},
      {RowLaw::constant_index,
       "constant_index",
       "negative binomial with variance phi m",
       {{"phi", '[', 1, 1e6, ']'}},
       1},
      {RowLaw::zero_inflation,
       "zero_inflation",
       "0 with probability pi, and else Poisson",
       {{"pi", '[', 0, 0.999, ']'}}},
      {RowLaw::underdispersion,
       "underdispersion",
       "binomial with a variance of at least phi m",
       {{"phi", '[', 0, 1, ']'}},
       1}};
  return catalogue;
}

std::string RowLawInfo::signature() const {
  return parameters.empty() ? std::string(name) : text("{}({})", name, parameters[0].name);
}

std::string RowAlternative::canonical() const {
  return text("{}({})", std::ranges::find(row_law_catalogue(), law, &RowLawInfo::law)->name, argument);
}

double RowAlternative::index_at(double mean) const {
  switch (law) {
    case RowLaw::gamma_frailty:
      return 1 + argument * mean;
    case RowLaw::constant_index:
      return argument;
    case RowLaw::zero_inflation:
      return 1 + mean * argument / (1 - argument);
    case RowLaw::underdispersion:
      return 1 - mean / std::max(std::ceil(mean / (1 - argument)), 1.0);
    case RowLaw::poisson:
      break;
  }
  return 1;
}

RowAlternative parse_row_alternative(std::string_view spec) {
  const Call call = parse_call(spec, "the alternative");
  const auto info = std::ranges::find(row_law_catalogue(), call.name, &RowLawInfo::name);
  if (info == row_law_catalogue().end() || call.arguments.size() != info->parameters.size()) {
    std::vector<std::string> signatures;
    for (const RowLawInfo& one : row_law_catalogue()) signatures.push_back(one.signature());
    refuse("the alternative is {}, but a design brings its own means, and takes one of {}", quoted_text(spec),
           join_with(signatures, "or"));
  }
  const double argument = call.arguments.empty() ? 0 : info->parameters[0].parse(info->name, call.arguments[0]);
  // So near the Poisson law no study could tell them apart, and the samplers would lose their digits.
  return std::abs(argument - info->poisson_at) < 1e-9 ? RowAlternative() : RowAlternative{info->law, argument};
}

}  // namespace poissonity
