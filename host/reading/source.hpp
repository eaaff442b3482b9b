// A file of any kind as a stream of fields, and its first records, from which its layout is judged.
#pragma once

#include <memory>

#include "host/reading/fields.hpp"
#include "poissonity/read.hpp"

namespace poissonity::reading {

constexpr std::size_t kMostOpeningRecords = 1000;

struct Opening {
  /// A pasted list says whether it has a header, where other files must be judged.
  enum class Heading : std::uint8_t { unknown, none, first_record };

  char delimiter = kNoDelimiter;
  std::vector<Record> records{};  ///< without comments and empty rows
  std::vector<Record> comments{};
  Heading heading = Heading::unknown;
};

struct Source {
  Opening opening{};
  std::unique_ptr<FieldSource> fields{};  ///< from the start of the file
  std::string place{};                    ///< as in ", on the sheet 'Data'"
  std::vector<std::string> warnings{};
};

/// `input` must outlive the result.
Source open_source(std::istream& input, const ReadOptions& options);

/// Delimited text, cut into records. `complete` says whether `text` is the whole file.
Opening split_opening(std::string_view text, bool complete, const ReadOptions& options);

}  // namespace poissonity::reading
