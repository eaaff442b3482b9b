// Whether counts that were read as one sample rise with another column, which may then be their exposure.
#pragma once

#include "host/reading/layout.hpp"

namespace poissonity::reading {

/// What to type after --exposure, or nothing. `rows` are some of the file's.
std::string column_that_counts_rise_with(const Layout& layout, Rows rows);

}  // namespace poissonity::reading
