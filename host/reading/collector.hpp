// Gathers the counts of a file into samples, and keeps track of what was left out.
#pragma once

#include <unordered_map>

#include "host/reading/class_rows.hpp"
#include "host/reading/data_rows.hpp"
#include "host/reading/numbers.hpp"
#include "host/support/counter.hpp"

namespace poissonity::reading {

constexpr std::size_t kMostRowSamples = 1'000'000;

/// What the file showed of a sample besides its counts, which may put its reading in doubt.
struct Circumstances {
  std::int64_t missing = 0;  ///< with the empty rows of a lone column
  std::string mark{};        ///< the first missing value as it was written
  std::int64_t mark_line = 0;
  std::int64_t first_line = 0;
  std::int64_t last_line = 0;
  bool last_lacks_label = false;
};

struct Collected {
  Sample sample;
  Circumstances seen{};
};

struct Contents {
  std::vector<Collected> samples{};
  std::vector<std::string> warnings{};
  std::vector<std::string> doubts{};
  std::string description{};  ///< continues the layout's
};

/// One sample while it is read.
struct Series {
  std::string name{};
  Counter counter{};
  /// The last observation is held back, since it may turn out to be the sum of the others.
  std::optional<std::int64_t> last{};
  std::optional<std::int64_t> running_total{};
  std::int64_t sum = 0;  ///< of the column that a total row would add up
  std::int64_t largest = 0;
  Circumstances seen{};
  ClassRows classes{};
};

class Collector {
 public:
  explicit Collector(const ReadOptions& options) : options_(options), zero_for_missing_(options.missing == "zero") {}

  /// `field` is what was written, and `value` is empty if that is a missing value.
  void observe(Series& series, std::optional<std::int64_t> value, std::string_view field, std::int64_t line);
  void add_class(Series& series, std::optional<std::int64_t> value, std::string_view field, std::int64_t frequency,
                 std::int64_t line);
  /// Takes `frequency` observations of a class such as 5+. False if the field is a number, missing or other text.
  bool add_wide_class(Series& series, std::string_view field, std::int64_t frequency, std::int64_t line) const;
  /// The same for one observation.
  bool observe_class(Series& series, std::string_view field, std::int64_t line) const;
  /// In a lone column they are passed over, but may be zeros or missing values.
  void add_empty_rows(Series& series, std::int64_t count, std::int64_t line);
  void note_total_row(std::int64_t line) { total_line_ = line; }

  /// Turns it into a sample.
  void close(Series&& series);
  Contents finish();

 private:
  void add_missing(Series& series, std::string_view field, std::int64_t count, std::int64_t line);
  static std::optional<std::int64_t> difference(Series& series, std::int64_t total, std::int64_t line);

  const ReadOptions& options_;
  bool zero_for_missing_;
  Contents contents_;
  std::vector<std::string> empty_samples_;
  std::int64_t missing_ = 0;
  std::int64_t first_missing_ = 0;
  std::int64_t total_line_ = 0;
  bool has_legacy_names_ = false;
};

/// Numbers the combinations of the group columns as they appear.
class Groups {
 public:
  explicit Groups(const Layout& layout) : columns_(layout.groups) {}

  std::size_t number_of(const Record& row);
  /// Empty if this row's group has not appeared.
  std::optional<std::size_t> find(const Record& row);
  [[nodiscard]] const std::string& name(std::size_t number) const { return names_[number]; }

 private:
  const std::vector<std::size_t>& columns_;
  std::unordered_map<std::string, std::size_t> numbers_;
  std::vector<std::string> names_;
  std::string key_;
};

/// The fields of these columns, joined.
std::string name_in(const Record& row, const std::vector<std::size_t>& columns, std::string_view separator = ", ");

/// A parser that has learnt the notation of these columns from the opening; of every column if there are none.
CountParser parser_for(std::string_view what, const Source& source, const Layout& layout,
                       const std::vector<std::size_t>& columns, const ReadOptions& options);

/// Each streams the rest of the file, for the layouts of its name.
Contents read_list(Source& source, const Layout& layout, const ReadOptions& options);
Contents read_columns(Source& source, DataRows& rows, const Layout& layout, const ReadOptions& options);
Contents read_matrix(Source& source, DataRows& rows, const Layout& layout, const ReadOptions& options);
Contents read_events(Source& source, DataRows& rows, const Layout& layout, const ReadOptions& options);

}  // namespace poissonity::reading
