// Count files, as people and spreadsheets write them. docs/input.md has the rules.
#pragma once

#include <filesystem>
#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

#include "poissonity/sample.hpp"

namespace poissonity {

/// Columns are given by name, or by position from 1. An empty string leaves the choice to the reader,
/// which refuses a file that is ambiguous.
struct ReadOptions {
  std::string column{};                   ///< the counts, or a table's values
  std::string frequency{};                ///< how often each value was seen
  std::string by{};                       ///< splits the rows into samples
  bool wide = false;                      ///< each row is a sample's frequencies, under a header of values
  bool raw = false;                       ///< every number in the file is one observation
  std::string delimiter{};                ///< "," ";" "|" "tab" or "space"
  std::string decimal{};                  ///< "." or ","; the other then groups thousands
  std::string encoding{};                 ///< a name that iconv knows
  std::vector<std::string> columns{};     ///< as `column`, and after it: each is a sample
  std::vector<std::string> by_columns{};  ///< as `by`, and after it: each combination is a sample
  bool rows = false;                      ///< each row is a sample of raw counts
  bool differences = false;               ///< the numbers are running totals
  std::string events{};                   ///< each row is an event, counted by this column
  std::string per{};                      ///< the span in which events are counted, such as "0.5", "1min" or "day"
  std::string from{};                     ///< the ends of the time observed
  std::string to{};
  std::string date_order{};  ///< "dmy", "mdy" or "ymd"
  std::string sheet{};       ///< of a workbook, by name or position
  std::string header{};      ///< the header's line number, or "none"
  std::string missing{};     ///< "skip" or "zero"
  std::string sum_row{};     ///< a last row that is the sum of the others: "skip" or "keep"
  // Each of these makes the means unequal.
  std::string exposure{};
  std::string offset{};
  std::string known_means{};
  std::vector<std::string> strata{};
  std::vector<std::string> covariates{};  ///< one that holds text, or is written factor(NAME), is a factor
  bool no_intercept = false;
};

/// Rows with their true means, about which samples are simulated.
struct RowsDesign {
  std::filesystem::path file{};
  std::string true_means{};  ///< a column of the file
  ReadOptions reading{};     ///< its other columns
  /// In place of all three: its counts hold the true means.
  std::shared_ptr<const CountRows> rows{};
};

struct Dataset {
  std::vector<Sample> samples{};
  /// How the file was understood, in words.
  std::string layout{};
  /// What was left out, or assumed, and what else the file may be.
  std::vector<std::string> warnings{};
  /// What to know before trusting a verdict: those warnings that name another reading, and lesser remarks.
  std::vector<std::string> doubts{};
  /// Whether the options ask for several samples, even if the file holds only one.
  bool grouped = false;
};

/// Both stream their input, and throw InputError naming the line and the value at fault.
Dataset read_samples(const std::filesystem::path& file, const ReadOptions& options = {});
Dataset read_samples(std::istream& input, const std::string& name, const ReadOptions& options = {});

}  // namespace poissonity
