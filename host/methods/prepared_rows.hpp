// Counts with unequal means, fitted once and made ready for the kernels.
#pragma once

#include "host/catalogue/tests.hpp"
#include "host/experiment/draw.hpp"
#include "poissonity/test.hpp"

namespace poissonity {

struct PreparedRows {
  /// Null if there are no events to fit.
  SharedRowModel model{};
  /// These two are in the model's order of rows.
  SharedNumbers counts{};
  SharedNumbers means{};
  SharedNumbers totals{};  ///< of the strata, if the model has any
  double total = 0;
  /// But for what only a report needs.
  MeanFit fit{};
  std::vector<std::string> warnings{};

  [[nodiscard]] RowScope scope() const;
  /// The method that is right for it, unless the user insists on another.
  [[nodiscard]] Method default_method() const;
  [[nodiscard]] Draw replicates(bool is_conditional, std::uint64_t seed) const;
};

/// With `are_means`, the counts are the true means of a power study.
PreparedRows prepare_rows(const CountRows& rows, bool are_means = false);

/// What the user should know of these tests under this method.
std::vector<std::string> cautions_for(const PreparedRows& rows, const std::vector<TestSpec>& tests, Method method);

}  // namespace poissonity
