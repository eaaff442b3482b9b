// Opens a file, finds its layout, streams its rows into samples, and says what else it may be.
#include "poissonity/read.hpp"

#include <algorithm>
#include <fstream>

#include "host/reading/doubts.hpp"
#include "host/reading/exposure_hint.hpp"
#include "host/reading/row_reader.hpp"
#include "host/reading/spans.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/count_rows.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

struct GivenFlag {
  std::string_view name;
  bool is_given;
};

/// Refuses if `flag` comes with any of the others.
void check_apart(GivenFlag flag, std::string_view reason, std::initializer_list<GivenFlag> others) {
  for (const GivenFlag& other : others) {
    if (flag.is_given && other.is_given)
      refuse("{} {}, so it does not go with {}; leave one of them out", flag.name, reason, other.name);
  }
}

void check_options(const ReadOptions& options) {
  if (!options.decimal.empty() && options.decimal != "." && options.decimal != ",")
    refuse("the decimal mark is {}, but must be . or ,", quoted_text(options.decimal));
  if (!options.missing.empty()) choose("--missing", options.missing, {"skip", "zero"});
  if (!options.sum_row.empty()) choose("--sum-row", options.sum_row, {"skip", "keep"});
  if (!options.date_order.empty()) choose("--date-order", options.date_order, {"dmy", "mdy", "ymd"});
  if (!options.per.empty()) parse_span(options.per);
  const GivenFlag column{"--column", !chosen_columns(options).empty()};
  const GivenFlag frequency{"--frequency", !options.frequency.empty()};
  const GivenFlag wide{"--wide", options.wide};
  const GivenFlag raw{"--raw", options.raw};
  const GivenFlag rows{"--rows", options.rows};
  const GivenFlag differences{"--differences", options.differences};
  const GivenFlag zero{"--missing zero", options.missing == "zero"};
  const GivenFlag sum_row{"--sum-row skip", options.sum_row == "skip"};
  check_apart(wide, "takes the values from the header", {column, frequency, rows, sum_row});
  check_apart(raw, "reads every number as an observation",
              {column, frequency, {"--by", !chosen_groups(options).empty()}, wide, rows});
  check_apart(rows, "reads each row as a sample of observations", {column, frequency, sum_row});
  check_apart(differences, "takes running totals, one after another", {frequency, wide, zero, sum_row});
  check_apart({"--events", !options.events.empty()}, "counts the rows",
              {column, frequency, wide, raw, rows, differences, zero, sum_row});
  const GivenFlag offset{"--offset", !options.offset.empty()};
  const GivenFlag exposure{"--exposure", !options.exposure.empty()};
  const GivenFlag covariates{"--covariates", !options.covariates.empty()};
  check_apart({flag_of_unequal_means(options), !flag_of_unequal_means(options).empty()}, "needs one count in each row",
              {frequency, wide, raw, rows, differences, {"--events", !options.events.empty()}});
  check_apart(offset, "is the logarithm of an exposure", {exposure});
  check_apart({"--known-means", !options.known_means.empty()}, "leaves nothing to fit",
              {exposure, offset, covariates, {"--strata", !options.strata.empty()}});
  if (options.no_intercept && !covariates.is_given)
    refuse(
        "--no-intercept is for a regression, so it needs --covariates; for means with nothing to fit, give "
        "--known-means");
  for (const GivenFlag& flag :
       {GivenFlag{"--per", !options.per.empty()}, {"--from", !options.from.empty()}, {"--to", !options.to.empty()}}) {
    if (flag.is_given && (options.events.empty() || options.per.empty()))
      refuse("{} is for counting events in spans, so it needs --events NAME and --per SPAN", flag.name);
  }
}

[[noreturn]] void refuse_as_empty(const Opening& opening, const Header& header, const ReadOptions& options) {
  const std::string flags = header.rows.empty() ? "" : fitting_flags(opening, header, options);
  const std::string start = opening.records.size() < 2 ? ""
                                                       : text(": line {} begins {}", opening.records[1].line,
                                                              quoted_text(opening.records[1].at(0)));
  if (!options.events.empty()) refuse("it holds no events. Give one event a row, below a header.");
  refuse("it holds no counts{}.{}", start,
         flags.empty() ? " Give one count a line, or a table with the header value,frequency." : flags);
}

Layout layout_of(const Opening& opening, const Header& header, const ReadOptions& options) {
  if (options.wide) return wide_layout(opening, options);
  const auto has_number = [](const Record& row) { return std::ranges::any_of(row.fields, looks_numeric); };
  if (header.rows.empty() || (options.events.empty() && std::ranges::none_of(header.rows, has_number)))
    refuse_as_empty(opening, header, options);
  if (!options.events.empty()) return event_layout(header, options);
  return options.raw || options.rows ? grid_layout(header, options) : column_layout(header, options);
}

Contents contents_of(Source& source, DataRows& rows, const Layout& layout, const ReadOptions& options) {
  try {
    if (layout.kind == Layout::Kind::list) return read_list(source, layout, options);
    if (layout.kind == Layout::Kind::events) return read_events(source, rows, layout, options);
    return (layout.kind == Layout::Kind::columns ? read_columns : read_matrix)(source, rows, layout, options);
  } catch (const InputError& error) {
    // The fault may lie in the choice of header or column, and not in the line.
    std::string advice = layout.header.doubt.empty() ? "" : " " + as_sentence(layout.header.doubt);
    if (layout.kind == Layout::Kind::columns && chosen_columns(options).empty() &&
        Column(layout.header.rows, layout.values[0]).content != Column::Content::counts)
      advice += fitting_flags(source.opening, layout.header, options);
    if (advice.empty()) throw;
    refuse("{}{}{}", error.what(), std::string_view(error.what()).ends_with('.') ? "" : ".", advice);
  }
}

Dataset read_source(Source& source, const Header& header, const ReadOptions& options) {
  const Layout layout = layout_of(source.opening, header, options);
  Doubts doubts;
  if (!layout.header.doubt.empty()) doubts.warnings.push_back(layout.header.doubt);
  doubt_layout(source.opening, layout, options, doubts);
  DataRows rows(source, layout);
  Contents contents = contents_of(source, rows, layout, options);
  doubt_contents(contents, layout, rows.some_rows(), options, doubts);

  Dataset data{.layout = layout.description + contents.description + source.place,
               .grouped = options.wide || options.rows || !layout.groups.empty() ||
                          (layout.kind == Layout::Kind::columns && layout.values.size() > 1)};
  for (const auto& part :
       {doubts.warnings, contents.doubts, source.warnings, layout.warnings, contents.warnings, rows.warnings()})
    data.warnings.insert(data.warnings.end(), part.begin(), part.end());
  for (const auto& part : {doubts.warnings, contents.doubts, doubts.remarks})
    data.doubts.insert(data.doubts.end(), part.begin(), part.end());
  data.samples.reserve(contents.samples.size());
  for (Collected& collected : contents.samples) data.samples.push_back(std::move(collected.sample));
  if (const std::string column = options.differences ? "" : column_that_counts_rise_with(layout, rows.some_rows());
      !column.empty()) {
    for (Sample& sample : data.samples) sample.note_rise_with(column);
  }
  return data;
}

const Header& with_rows(const Header& header) {
  if (header.rows.empty()) refuse("it holds no rows of data. Give a header, and then a row for each count.");
  return header;
}

Dataset read_stream(std::istream& input, const ReadOptions& options) {
  Source source = open_source(input, options);
  const Header header = options.wide ? Header() : find_header(source.opening, options);
  if (!flag_of_unequal_means(options).empty()) return read_count_rows(source, with_rows(header), options);
  try {
    return read_source(source, header, options);
  } catch (const Ambiguous& ambiguous) {
    const std::string flags = fitting_flags(source.opening, header, options);
    refuse(
        "it is ambiguous: {}. It has {}.{}", ambiguous.reason, header.listed(),
        flags.empty()
            ? " Give --column with the counts, or with a table's values and --frequency with how often each was seen."
            : flags);
  }
}

}  // namespace

std::shared_ptr<const CountRows> rows_of(const RowsDesign& design, std::vector<std::string>& warnings) {
  const ReadOptions& options = design.reading;
  const std::string_view flag = design.true_means.empty() ? flag_of_unequal_means(options) : "--true-means";
  if (design.rows && (!design.file.empty() || !flag.empty()))
    refuse("the design is given both as rows and as a file or its columns; give one of the two");
  if (design.file.empty() && !flag.empty()) refuse("{} names a column of a design, so it needs --design FILE", flag);
  if (design.file.empty()) return design.rows;
  if (design.true_means.empty()) refuse("--design needs --true-means, with the column that holds each row's true mean");
  check_options(options);
  std::ifstream input = open_file(design.file, "design");
  try {
    ReadOptions with_means = options;
    with_means.column = design.true_means;
    Source source = open_source(input, with_means);
    const Header header = find_header(source.opening, with_means);
    auto rows = std::make_shared<const CountRows>(
        read_true_means(source, with_rows(header), options, design.true_means, warnings));
    usable_rows(*rows, true);
    return rows;
  } catch (const InputError& error) {
    refuse("{}: {}", printable(design.file.string()), error.what());
  }
}

}  // namespace poissonity::reading

namespace poissonity {

Dataset read_samples(std::istream& input, const std::string& name, const ReadOptions& options) {
  reading::check_options(options);
  try {
    return reading::read_stream(input, options);
  } catch (const InputError& error) {
    refuse("{}: {}", printable(name), error.what());
  }
}

Dataset read_samples(const std::filesystem::path& file, const ReadOptions& options) {
  std::ifstream input = open_file(file, "data file");
  return read_samples(input, file.string(), options);
}

}  // namespace poissonity
