// An .xlsx workbook (ECMA-376). One sheet is streamed as records, whose lines are its row numbers.
#pragma once

#include "host/reading/source.hpp"
#include "host/reading/zip_archive.hpp"

namespace poissonity::reading {

/// `start` has been read from the input already. The opening's records are left empty.
Source open_workbook(const std::string& start, std::istream& input, const std::string& sheet);

/// A date is a number that has a date's format.
enum class NumberFormat : std::uint8_t { plain, date, time, date_and_time };

/// What the sheets of a workbook share.
struct Workbook {
  Workbook(const std::string& start, std::istream& input) : archive(start, input) {}

  ZipArchive archive;
  std::string strings{};
  std::vector<std::uint32_t> string_ends{};
  std::vector<NumberFormat> styles{};
  bool counts_from_1904 = false;
};

/// Cells come as a spreadsheet would save them in CSV, but with dates in ISO 8601. One sheet is read at a time.
std::unique_ptr<FieldSource> read_sheet(std::shared_ptr<Workbook> workbook, const std::string& part);

}  // namespace poissonity::reading
