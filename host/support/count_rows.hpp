// The rows of counts with unequal means that can be used, and their names in messages.
#pragma once

#include <string>
#include <vector>

#include "poissonity/rows.hpp"

namespace poissonity {

struct UsableRows {
  std::vector<std::size_t> positions{};
  std::vector<double> exposures{};  ///< of those rows, with the offset; or their known means
  std::vector<std::string> warnings{};
};

/// Refuses what no model could take, and leaves out rows with missing values or no exposure. With `are_means`, the
/// counts are the true means of a power study.
UsableRows usable_rows(const CountRows& rows, bool are_means);

/// As in "line 7" or "row 7".
std::string place_of(const CountRows& rows, std::size_t position);

/// Numbers by their size, before words in the order of a dictionary.
void sort_levels(Covariate& factor);

}  // namespace poissonity
