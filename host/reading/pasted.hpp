// What people paste from a program or a page: lists and dictionaries of Python and R, and Markdown tables.
#pragma once

#include "host/reading/source.hpp"

namespace poissonity::reading {

/// As in [1, 2], x <- c(1L, 2L), array([[1, 2], [3, 4]]) and Counter({0: 9, 1: 22}).
bool starts_literal(std::string_view start);
/// Each element is a record: a number, a key with its number, or an inner list. The opening's records are left empty.
Source open_literal(std::string start, TextChunks more);

/// A table with bars between its cells and a rule below its header, as Markdown and database shells draw it.
bool holds_ruled_table(std::string_view start);
/// The same lines as plain text with the delimiter |.
TextChunks without_rules(std::string start, TextChunks more);

}  // namespace poissonity::reading
