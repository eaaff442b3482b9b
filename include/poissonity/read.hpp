// Count files, as people and spreadsheets write them. docs/input.md has the rules.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

#include "poissonity/sample.hpp"

namespace poissonity {

/// Columns are given by name, or by position from 1. An empty string leaves the choice to the reader,
/// which refuses a file that is ambiguous.
struct ReadOptions {
  std::string column{};     ///< the counts, or a table's values
  std::string frequency{};  ///< how often each value was seen
  std::string by{};         ///< splits the rows into samples
  bool wide = false;        ///< each row is a sample's frequencies, under a header of values
  bool raw = false;         ///< every number in the file is one observation
  std::string delimiter{};  ///< "," ";" "|" "tab" or "space"
  std::string decimal{};    ///< "." or ","; the other then groups thousands
  std::string encoding{};   ///< a name that iconv knows
};

struct Dataset {
  std::vector<Sample> samples{};
  /// How the file was understood, in words.
  std::string layout{};
  /// What was left out, or assumed.
  std::vector<std::string> warnings{};
};

/// Both stream their input, and throw InputError naming the line and the value at fault.
Dataset read_samples(const std::filesystem::path& file, const ReadOptions& options = {});
Dataset read_samples(std::istream& input, const std::string& name, const ReadOptions& options = {});

}  // namespace poissonity
