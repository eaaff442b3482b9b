#include "host/reading/doubts.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

using ReadingKind = Reading::Kind;

/// Those that could be meant, the heaviest first.
std::vector<Reading> ranked(std::vector<Reading> readings) {
  std::erase_if(readings, [](const Reading& reading) { return !reading.objection.empty(); });
  std::ranges::stable_sort(readings, std::greater(), &Reading::weight);
  return readings;
}

std::string what_to_do(const Reading& reading) { return (reading.has_flags() ? "give " : "") + reading.remedy; }

bool columns_were_chosen(const ReadOptions& options) {
  return !chosen_columns(options).empty() || !options.frequency.empty() || options.raw || options.rows;
}

bool is_reading_of(const Reading& reading, const Layout& layout) {
  if (layout.kind == Layout::Kind::wide) return reading.kind == ReadingKind::wide;
  return reading.kind == (layout.frequency ? ReadingKind::table : ReadingKind::observations) &&
         reading.value == layout.values[0] && reading.frequency == layout.frequency;
}

std::string pooling_words(const Reading& groups) {
  return text("{} looks like groups{}", groups.words, groups.weight > 0 ? " with different means" : "");
}

void doubt_sample(const Collected& collected, const Reading& other, const ReadOptions& options, Doubts& doubts) {
  const std::string whose =
      collected.sample.name().empty() ? "" : text("in the sample {}, ", quoted_text(collected.sample.name()));
  if (other.kind == ReadingKind::zeros && options.missing.empty()) {
    const std::string question =
        text("{} If so, write 0 or give --missing zero; if not, give --missing skip", other.words);
    if (other.is_compelling) refuse("{}.", question);
    doubts.warnings.push_back(question);
  } else if (other.kind == ReadingKind::sum_row && options.sum_row.empty()) {
    doubts.warnings.push_back(
        text("{}{}, but was read as an observation. If that row is a total, {}; if not, give --sum-row keep", whose,
             other.words, options.rows ? "remove it" : what_to_do(other)));
  } else if (other.kind == ReadingKind::running_total || other.kind == ReadingKind::classes) {
    const std::string lead =
        other.kind == ReadingKind::classes ? "the values rise in equal steps" : "the numbers keep rising";
    (columns_were_chosen(options) ? doubts.remarks : doubts.warnings)
        .push_back(text("{}{}, so they may be {}. If they are, {}", whose, lead, other.words, what_to_do(other)));
  }
}

}  // namespace

std::string fitting_flags(const Opening& opening, const Header& header, const ReadOptions& options) {
  constexpr double kWithinReach = 5;
  constexpr std::size_t kMostOffered = 4;
  std::vector<Reading> readings = ranked(layout_readings(opening, header, options));
  const bool has_grid = std::ranges::any_of(
      readings, [](const Reading& reading) { return reading.kind == ReadingKind::grid && reading.weight > 0; });
  std::vector<std::string> offers;
  std::vector<std::string> columns;
  Layout best{.header = header};
  for (const Reading& reading : readings) {
    const bool is_column = reading.kind == ReadingKind::observations;
    if (reading.weight < readings[0].weight - kWithinReach || offers.size() == kMostOffered ||
        (is_column && has_grid && !columns.empty()))
      continue;
    if (!reading.has_flags() && reading.weight < 0) continue;
    offers.push_back(text(" For {}, {}.", reading.words, what_to_do(reading)));
    if (is_column) columns.push_back(reading.remedy);
    if (best.values.empty() && (is_column || reading.frequency))
      best = {.header = header, .values = {reading.value}, .frequency = reading.frequency};
  }
  if (columns.size() > 1) offers.push_back(text(" For a sample from each, give {}.", join(columns, " ")));
  if (!best.values.empty() && chosen_groups(options).empty()) {
    const std::vector<Reading> groups = ranked(group_readings(best, header.rows));
    if (!groups.empty() && join(offers, "").find(groups[0].remedy) == std::string::npos)
      offers.push_back(text(" Also, {}, which would be pooled; add {} to test each apart.", pooling_words(groups[0]),
                            groups[0].remedy));
  }
  return join(offers, "");
}

void doubt_layout(const Opening& opening, const Layout& layout, const ReadOptions& options, Doubts& doubts) {
  const bool lacks_zero_class =
      layout.kind == Layout::Kind::wide && std::ranges::count(layout.classes, 0) == 0 && layout.open_classes.empty();
  if (!lacks_zero_class &&
      (layout.kind != Layout::Kind::columns || columns_were_chosen(options) || options.differences))
    return;
  std::vector<Reading> readings = layout_readings(opening, layout.header, options);
  const auto found =
      std::ranges::find_if(readings, [&](const Reading& reading) { return is_reading_of(reading, layout); });
  if (found == readings.end()) return;
  const Reading taken = *found;
  if (!taken.objection.empty()) {
    refuse("{}, and so no counts.{} To read it as {} all the same, give {}.", taken.objection,
           fitting_flags(opening, layout.header, options), taken.words, taken.remedy);
  }
  if (lacks_zero_class) {
    // Whatever the number of its columns, the rival of a wide file is a grid.
    if (taken.weight < 1)
      doubts.warnings.emplace_back(
          "the header has no class for the value 0, so its numbers may only label the columns of a grid of "
          "observations. If they do, give --raw for one sample or --rows for a sample in each row, in place of --wide");
    return;
  }
  readings = ranked(std::move(readings));
  std::erase_if(readings, [&](const Reading& reading) {
    // A running total is judged later, on all of its rows.
    return is_reading_of(reading, layout) || reading.kind == ReadingKind::running_total ||
           (reading.kind == ReadingKind::observations && layout.frequency && reading.value != layout.frequency);
  });
  if (readings.empty() || readings[0].weight <= taken.weight) return;
  const Reading& other = readings[0];
  if (other.is_compelling)
    throw Ambiguous{"its index is out of order and its numbers fall, as in a table of frequencies from pandas"};
  doubts.warnings.push_back(text("the file was read as {}, but may be {}. If so, {}; if not, give {}", taken.words,
                                 other.words, what_to_do(other), taken.remedy));
}

void doubt_contents(const Contents& contents, const Layout& layout, Rows rows, const ReadOptions& options,
                    Doubts& doubts) {
  if (layout.kind == Layout::Kind::events || layout.kind == Layout::Kind::wide || options.differences) return;
  const bool is_column = layout.kind == Layout::Kind::columns;
  const bool is_dated =
      is_column && layout.label && Column(layout.header.rows, *layout.label).content == Column::Content::moments;
  // One sample speaks for the others. Among many, some look odd by chance, so the bar rises with their number.
  const double bar =
      layout.values.size() == contents.samples.size() ? 0 : std::log(static_cast<double>(contents.samples.size()));
  std::set<ReadingKind> told;
  for (std::size_t i = 0; i < contents.samples.size(); ++i) {
    const std::string name = is_column ? layout.header.names[layout.values[i % layout.values.size()]] : "";
    for (const Reading& other : sample_readings(contents.samples[i], name, is_dated)) {
      // Totals and sums need exact counts.
      if (contents.samples[i].sample.is_censored() && other.kind != ReadingKind::zeros &&
          other.kind != ReadingKind::classes)
        continue;
      if ((other.weight > bar || other.is_compelling) && told.insert(other.kind).second)
        doubt_sample(contents.samples[i], other, options, doubts);
    }
  }
  if (!is_column || !layout.groups.empty()) return;
  const std::vector<Reading> groups = ranked(group_readings(layout, rows));
  if (groups.empty()) return;
  const bool differ = groups[0].weight > 0;
  (differ && !columns_were_chosen(options) ? doubts.warnings : doubts.remarks)
      .push_back(text("{}, but they were pooled{}. To test each apart, give {}", pooling_words(groups[0]),
                      differ ? ", which alone makes counts overdispersed" : "", groups[0].remedy));
}

}  // namespace poissonity::reading
