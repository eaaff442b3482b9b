// A power study's design of unequal means, checked and fitted.
#pragma once

#include "host/methods/prepared_rows.hpp"

namespace poissonity {

struct TrueMeans {
  /// Its counts are the true means, and its means those of the model that are nearest to them.
  PreparedRows rows;
  /// If not, even Poisson counts depart from the model.
  bool lie_in_model = true;

  explicit TrueMeans(const CountRows& given);

  [[nodiscard]] Draw samples(RowAlternative law, std::uint64_t seed) const;
  /// The mean over the rows of a count's variance over its mean.
  [[nodiscard]] double dispersion_index(RowAlternative law) const;
  /// What a checkpoint knows it by.
  [[nodiscard]] std::string identity() const;
};

}  // namespace poissonity
