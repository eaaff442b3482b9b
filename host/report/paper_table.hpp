// A whole study in one table, as a paper prints it.
#pragma once

#include "poissonity/report.hpp"

namespace poissonity {

/// In plain text, Markdown or LaTeX.
std::string paper_table(const PowerResult& result, Format format);

}  // namespace poissonity
