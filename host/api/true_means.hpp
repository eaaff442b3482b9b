// The design of unequal means that `power` or `simulate` is given.
#pragma once

#include "host/methods/row_design.hpp"
#include "host/reading/row_reader.hpp"
#include "host/support/text.hpp"

namespace poissonity {

/// Null if there is none. It refuses any of `sizes` that is not its own.
inline std::shared_ptr<const TrueMeans> true_means_of(const RowsDesign& design, std::span<const std::int64_t> sizes,
                                                      std::vector<std::string>& warnings) {
  const std::shared_ptr<const CountRows> rows = reading::rows_of(design, warnings);
  if (!rows) return nullptr;
  auto means = std::make_shared<const TrueMeans>(*rows);
  for (const std::int64_t n : sizes) {
    if (n != means->rows.fit.rows)
      refuse("n is {}, but the design has {}; leave n out", n, counted(means->rows.fit.rows, "row"));
  }
  warnings.insert(warnings.end(), means->rows.warnings.begin(), means->rows.warnings.end());
  return means;
}

}  // namespace poissonity
