#include "host/reading/row_reader.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/reading/collector.hpp"
#include "host/reading/column.hpp"
#include "host/reading/decoder.hpp"
#include "host/support/count_rows.hpp"
#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

/// One column of numbers or of labels, for all rows of the file.
class Variable {
 public:
  enum class Kind : std::uint8_t { count, number, covariate, factor };

  /// `role` is its name in messages, and must outlive it.
  Variable(const Source& source, const Layout& layout, const ReadOptions& options, std::size_t at,
           std::string_view role, Kind kind)
      : role_(role),
        words_(layout.header.words(at)),
        argument_(layout.header.argument(at)),
        at_(at),
        kind_(kind == Kind::covariate && holds_text(layout.header.rows, at) ? Kind::factor : kind),
        parser_(parser_for(role, source, layout, {at}, options)) {
    const std::string& name = layout.header.names[at];
    column_.name = name.empty() ? text("column {}", at + 1) : legacy_readings(name)[0];
  }

  void read(const Record& row) { column_.values.push_back(value_in(row)); }
  [[nodiscard]] std::size_t position() const { return at_; }
  [[nodiscard]] const Covariate& column() const { return column_; }
  Covariate& column() { return column_; }
  [[nodiscard]] std::string words() const {
    return kind_ == Kind::factor && role_ == "covariate" ? words_ + " as a factor" : words_;
  }

  /// Its values in these rows.
  [[nodiscard]] Covariate part(std::span<const std::size_t> rows) const {
    Covariate some{column_.name, {}, column_.levels};
    some.values.reserve(rows.size());
    for (const std::size_t row : rows) some.values.push_back(column_.values[row]);
    return some;
  }

 private:
  /// Among labels, "none" is a treatment.
  static bool is_missing_label(std::string_view field) { return is_missing(field) && lowercase(field) != "none"; }

  static bool holds_text(Rows rows, std::size_t at) {
    std::int64_t balance = 0;
    for (const Record& row : rows) balance += is_missing_label(row.at(at)) ? 0 : (is_number(row.at(at)) ? -1 : 1);
    return balance > 0;
  }

  double value_in(const Record& row) {
    const std::string_view field = row.at(at_);
    if (kind_ == Kind::factor) return is_missing_label(field) ? NAN : level_of(field);
    if (kind_ == Kind::count) {
      const std::optional<std::int64_t> count = parser_.parse(field, row.line);
      return count ? static_cast<double>(*count) : NAN;
    }
    // Most numbers need none of the work on spellings.
    if (field.find_first_not_of("0123456789-") == std::string_view::npos) {
      if (const std::optional<double> plain = parse_decimal(field)) return *plain;
    }
    if (is_missing(field) && (kind_ == Kind::number || is_missing_label(field))) return NAN;
    if (role_ == "offset" && lowercase(field) == "-inf") return -INFINITY;
    if (const std::optional<double> number = parser_.parse_real(field, row.line)) return *number;
    refuse("line {}: the {} in {} is {}, but must be a number. Correct it, or write NA for a missing value.{}",
           row.line, role_, words_, quoted_text(field),
           kind_ == Kind::covariate ? text(" If that column holds labels, name it as 'factor({})'.", argument_) : "");
  }

  double level_of(std::string_view field) {
    std::string label(field);
    // A no-break space looks like any other.
    for (std::size_t at = 0; (at = label.find("\xC2\xA0", at)) != std::string::npos;) label.replace(at, 2, " ");
    const auto [place, is_new] = levels_.try_emplace(label, column_.levels.size());
    if (is_new) column_.levels.push_back(legacy_readings(label)[0]);
    return place->second;
  }

  std::string_view role_;
  std::string words_;
  std::string argument_;
  std::size_t at_;
  Kind kind_;
  CountParser parser_;
  std::unordered_map<std::string, double> levels_;
  Covariate column_;
};

/// A flag's values, each of which may be a list, unless a column has that very name.
Names listed_names(const Header& header, const Names& values) {
  Names names;
  for (const std::string& value : values) {
    const bool is_name = std::ranges::count(header.names, value) > 0;
    for (std::size_t start = 0, end = 0; start <= value.size(); start = end + 1) {
      end = is_name ? value.size() : std::min(value.find(',', start), value.size());
      names.emplace_back(trim(std::string_view(value).substr(start, end - start)));
    }
  }
  return names;
}

class RowReader {
 public:
  RowReader(Source& source, const Header& header, const ReadOptions& options, const std::string& true_means)
      : source_(source), options_(options), layout_{.header = header, .first_line = header.rows[0].line} {
    using enum Variable::Kind;
    layout_.groups = group_columns(header, options);
    for (const auto& [name, flag, role] : {std::tuple(&options.exposure, "--exposure", "exposure"),
                                           {&options.offset, "--offset", "offset"},
                                           {&options.known_means, "--known-means", "known mean"}}) {
      if (!name->empty()) add(scale_, header.find(*name, flag), role, number);
    }
    for (const std::string& name : listed_names(header, options.strata))
      add(strata_, header.find(name, "--strata"), "stratum", factor);
    for (const std::string& name : listed_names(header, options.covariates)) {
      const bool is_factor =
          name.starts_with("factor(") && name.ends_with(')') && std::ranges::count(header.names, name) == 0;
      add(covariates_, header.find(is_factor ? name.substr(7, name.size() - 8) : name, "--covariates"), "covariate",
          is_factor ? factor : covariate);
    }
    if (!true_means.empty()) add(outcomes_, header.find(true_means, "--true-means"), "true mean", number);
    for (const std::size_t at : true_means.empty() ? count_columns() : std::vector<std::size_t>())
      add(outcomes_, at, "count", count);
    layout_.values = {outcomes_[0].position()};
    for (std::size_t at = 0; at < std::min<std::size_t>(header.width(), 8) && !layout_.label; ++at) {
      if (!is_used(at) && Column(header.rows, at).content == Column::Content::text) layout_.label = at;
    }
    read();
  }

  [[nodiscard]] std::size_t groups() const { return members_.size(); }
  [[nodiscard]] std::size_t outcomes() const { return outcomes_.size(); }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  [[nodiscard]] std::string name_of(std::size_t group, std::size_t outcome) const {
    const std::string& name = outcomes_[outcome].column().name;
    const std::string own = legacy_readings(groups_.name(group))[0];
    return outcomes_.size() == 1 ? own : (layout_.groups.empty() ? name : own + ", " + name);
  }

  [[nodiscard]] CountRows rows_of(std::size_t group, std::size_t outcome) const {
    const std::vector<std::size_t>& members = members_[group];
    CountRows rows{.counts = outcomes_[outcome].part(members).values, .intercept = !options_.no_intercept};
    if (options_.missing == "zero")
      std::ranges::replace_if(
          rows.counts, [](double y) { return std::isnan(y); }, 0);
    for (const Variable& scale : scale_) {
      (!options_.exposure.empty() ? rows.exposure : (options_.offset.empty() ? rows.known_means : rows.offset)) =
          scale.part(members).values;
    }
    for (const Variable& stratum : strata_) rows.strata.push_back(stratum.part(members));
    for (const Variable& covariate : covariates_) rows.covariates.push_back(covariate.part(members));
    for (const std::size_t row : members) {
      rows.lines.push_back(lines_[row]);
      if (labels_.size() == lines_.size()) rows.names.push_back(legacy_readings(labels_[row])[0]);
    }
    return rows;
  }

  [[nodiscard]] std::string description() const {
    Names parts;
    const auto describe = [&](std::string_view role, const std::vector<Variable>& variables) {
      Names words;
      for (const Variable& variable : variables) words.push_back(variable.words());
      if (!words.empty()) parts.push_back(text("{} in {}", role, join_with(words, "and")));
    };
    describe("counts", outcomes_);
    describe(!options_.exposure.empty() ? "exposures" : (options_.offset.empty() ? "known means" : "offsets"), scale_);
    describe("strata", strata_);
    describe("covariates", covariates_);
    for (const std::size_t at : layout_.groups) parts.push_back("split by " + layout_.header.words(at));
    return join(parts, "; ") + source_.place;
  }

 private:
  [[nodiscard]] bool is_used(std::size_t at) const {
    return std::ranges::count(used_, at) + std::ranges::count(layout_.groups, at) > 0;
  }

  void add(std::vector<Variable>& variables, std::size_t at, std::string_view role, Variable::Kind kind) {
    if (role == "count" && is_used(at))
      refuse("{} is given both as the counts and in another role; name different columns. The file has {}.",
             layout_.header.words(at), layout_.header.listed());
    used_.push_back(at);
    variables.emplace_back(source_, layout_, options_, at, role, kind);
  }

  /// Those that were chosen, or else the only other column that can hold counts.
  [[nodiscard]] std::vector<std::size_t> count_columns() const {
    const Header& header = layout_.header;
    std::vector<std::size_t> found;
    for (const std::string& name : chosen_columns(options_)) found.push_back(header.find(name, "--column"));
    if (!found.empty()) return found;
    for (std::size_t at = 0; at < header.width(); ++at) {
      const Column column(header.rows, at, header.names[at]);
      if (!is_used(at) && column.content == Column::Content::counts && !names_rows(column.meaning)) found.push_back(at);
    }
    if (found.size() != 1) refuse("name the column of counts with --column. The file has {}.", header.listed());
    return found;
  }

  /// Whether the last row read is the sum of the others, in its first outcome.
  [[nodiscard]] bool ends_in_a_sum(double last, std::size_t others) const {
    const std::vector<double>& counts = outcomes_[0].column().values;
    return last == std::accumulate(counts.begin(), counts.begin() + static_cast<std::ptrdiff_t>(others), 0.0,
                                   [](double sum, double y) { return std::isnan(y) ? sum : sum + y; });
  }

  bool is_total(const Record& row) {
    const auto label = std::ranges::find_if(row.fields, is_total_label);
    if (label == row.fields.end()) return false;
    const std::optional<double> total = number_in(row.at(layout_.values[0]));
    // "All" may as well be a name or a level.
    if (lowercase(*label) == "all" &&
        (!total || *total < 5 || lines_.size() < 3 || has_met_all_ || !ends_in_a_sum(*total, lines_.size()))) {
      has_met_all_ = true;
      return false;
    }
    if (totals_++ == 0)
      warnings_.push_back(
          text("the row on line {} is labelled {}, so it was left out as a total, with any others like it", row.line,
               quoted_text(*label)));
    return true;
  }

  void read() {
    constexpr std::size_t kMostLabels = 100'000;
    DataRows data(source_, layout_);
    for (Record row; data.next(row);) {
      if (is_total(row)) continue;
      if (std::ssize(lines_) == kMaxRows)
        refuse("line {}: the rows pass 10,000,000 (1e7), which is the limit with unequal means", row.line);
      last_group_ = groups_.number_of(row);
      members_.resize(std::max(members_.size(), last_group_ + 1));
      members_[last_group_].push_back(lines_.size());
      lines_.push_back(row.line);
      if (layout_.label && labels_.size() < kMostLabels) labels_.emplace_back(row.at(*layout_.label));
      for (std::vector<Variable>* variables : {&outcomes_, &scale_, &strata_, &covariates_}) {
        for (Variable& variable : *variables) variable.read(row);
      }
    }
    if (lines_.empty()) refuse("it holds no rows of data; give at least one below the header");
    weigh_last_row();
    for (std::vector<Variable>* variables : {&strata_, &covariates_}) {
      for (Variable& variable : *variables) {
        if (!variable.column().levels.empty()) sort_levels(variable.column());
      }
    }
    if (!layout_.header.doubt.empty()) warnings_.push_back(layout_.header.doubt);
    for (const auto& more : {source_.warnings, data.warnings()})
      warnings_.insert(warnings_.end(), more.begin(), more.end());
  }

  void weigh_last_row() {
    const double last = outcomes_[0].column().values.back();
    const bool is_sum = ends_in_a_sum(last, lines_.size() - 1);
    if (options_.sum_row == "skip" && !is_sum)
      refuse("line {}: --sum-row skip needs a last row that is the sum of the others, but its {} is not", lines_.back(),
             last);
    if (options_.sum_row == "skip") members_[last_group_].pop_back();
    if (options_.sum_row.empty() && is_sum && last >= 5 && lines_.size() > 3)
      warnings_.push_back(
          text("the last count, {} on line {}, is the sum of the others, but was read as an observation. "
               "If that row is a total, give --sum-row skip; if not, give --sum-row keep",
               last, lines_.back()));
  }

  Source& source_;
  const ReadOptions& options_;
  Layout layout_;
  Groups groups_{layout_};
  std::vector<std::size_t> used_;
  std::vector<Variable> outcomes_;
  std::vector<Variable> scale_;  ///< the exposure, the offset or the known means, if any
  std::vector<Variable> strata_;
  std::vector<Variable> covariates_;
  std::vector<std::vector<std::size_t>> members_;  ///< the rows of each group
  std::size_t last_group_ = 0;
  std::vector<std::int64_t> lines_;
  std::vector<std::string> labels_;
  std::int64_t totals_ = 0;
  bool has_met_all_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace

std::string_view flag_of_unequal_means(const ReadOptions& options) {
  if (!options.known_means.empty()) return "--known-means";
  if (!options.exposure.empty()) return "--exposure";
  if (!options.offset.empty()) return "--offset";
  if (!options.strata.empty()) return "--strata";
  return options.covariates.empty() ? "" : "--covariates";
}

Dataset read_count_rows(Source& source, const Header& header, const ReadOptions& options) {
  const RowReader reader(source, header, options, "");
  Dataset data{.layout = reader.description(),
               .warnings = reader.warnings(),
               .grouped = !chosen_groups(options).empty() || reader.outcomes() > 1};
  for (std::size_t group = 0; group < reader.groups(); ++group) {
    for (std::size_t outcome = 0; outcome < reader.outcomes(); ++outcome) {
      CountRows rows = reader.rows_of(group, outcome);
      std::string name = reader.name_of(group, outcome);
      if (data.grouped && usable_rows(rows, false).positions.empty()) {
        data.warnings.push_back(text("the sample {} has no usable rows, and was left out", quoted_text(name)));
      } else {
        data.samples.push_back(Sample::from_rows(std::move(rows), std::move(name)));
      }
    }
  }
  return data;
}

CountRows read_true_means(Source& source, const Header& header, const ReadOptions& options,
                          const std::string& true_means, std::vector<std::string>& warnings) {
  const RowReader reader(source, header, options, true_means);
  warnings.insert(warnings.end(), reader.warnings().begin(), reader.warnings().end());
  return reader.rows_of(0, 0);
}

}  // namespace poissonity::reading
