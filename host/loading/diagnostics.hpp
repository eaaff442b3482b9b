// A compiler's output, cut down to the user's own lines.
#pragma once

#include "host/loading/source_text.hpp"

namespace poissonity::loading {

/// With the user's own names for the files.
std::string in_users_names(std::string output, const SourceText& source);

/// The first errors of GCC, Clang or nvcc, each at the user's line that caused it, and with a remedy if one is known.
std::string first_errors(std::string_view output, const SourceText& source);

}  // namespace poissonity::loading
