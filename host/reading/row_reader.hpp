// Reads counts with the columns that their means depend on: an exposure, strata or covariates.
#pragma once

#include "host/reading/layout.hpp"

namespace poissonity::reading {

/// The first flag that asks for unequal means, or nothing.
std::string_view flag_of_unequal_means(const ReadOptions& options);

/// Each streams the rest of the file.
Dataset read_count_rows(Source& source, const Header& header, const ReadOptions& options);
/// The column `true_means` stands in place of the counts.
CountRows read_true_means(Source& source, const Header& header, const ReadOptions& options,
                          const std::string& true_means, std::vector<std::string>& warnings);

/// The rows of a study's design, from its file or as they are given; null if there is no design.
std::shared_ptr<const CountRows> rows_of(const RowsDesign& design, std::vector<std::string>& warnings);

}  // namespace poissonity::reading
