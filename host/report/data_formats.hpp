// CSV and JSON: full precision, for programs.
#pragma once

#include "poissonity/table.hpp"

namespace poissonity {

/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string to_csv(const Table& table);

/// Facts about a run, in order.
using Facts = std::vector<std::pair<std::string, Field>>;

using Tables = std::vector<std::pair<std::string, Table>>;

/// One object: the facts, the warnings if there is a run, and each table as a list of objects.
/// An undefined value is null, and an infinite one "inf" or "-inf".
std::string to_json(const Facts& facts, const RunInfo* run, const Tables& tables,
                    const std::vector<std::string>* doubts = nullptr);

}  // namespace poissonity
