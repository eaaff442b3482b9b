// The public API as the package's R code calls it. Conveniences live there, and statistics in the library.
#include <Rcpp/Lightest>
#include <algorithm>
#include <cmath>
#include <poissonity/in_memory.hpp>
#include <poissonity/poissonity.hpp>
#include <poissonity/saved.hpp>
#include <sstream>

namespace poissonity {
namespace {

using Rcpp::List;
using Rcpp::Named;
using Numbers = std::vector<double>;
using Words = std::vector<std::string>;

/// Sets `field` if the list holds a value other than NULL for it.
template <class T>
void take(const List& list, const char* name, T& field) {
  if (list.containsElementNamed(name) && !Rf_isNull(list[name])) field = Rcpp::as<T>(list[name]);
}

std::vector<Setting> settings_of(const List& call) {
  std::vector<Setting> settings;
  for (SEXP entry : List(call["settings"])) {
    const List one(entry);
    settings.push_back(
        {Rcpp::as<std::string>(one["name"]), Rcpp::as<Words>(one["values"]), Rcpp::as<Words>(one["labels"])});
  }
  return settings;
}

// An R error in the function unwinds through the library as an exception, and R then carries on with it.
Statistic statistic_of(const List& own) {
  const auto call = [function = Rcpp::Function(own["evaluate"])](const Histograms& histograms) {
    Rcpp::NumericMatrix matrix(static_cast<int>(histograms.samples), static_cast<int>(histograms.width));
    for (std::size_t row = 0; row < histograms.samples; ++row) {
      for (std::size_t x = 0; x < histograms.width; ++x)
        matrix(row, x) = static_cast<double>(histograms.counts[row * histograms.width + x]);
    }
    return Rcpp::as<Numbers>(histograms.arguments.empty() ? function(matrix) : function(matrix, histograms.arguments));
  };
  Statistic made{Rcpp::as<std::string>(own["name"]), parse_tail(Rcpp::as<std::string>(own["tail"])), call};
  Words names;
  Numbers defaults;
  take(own, "parameters", names);
  take(own, "defaults", defaults);
  for (std::size_t i = 0; i < names.size(); ++i) made.parameters.push_back({names[i], defaults.at(i)});
  return made;
}

/// What a call holds besides its settings.
Execution execution_of(const List& call) {
  Execution execution{.keep_gpu_ready = true};
  for (SEXP own : List(call["statistics"])) execution.statistics.push_back(statistic_of(own));
  execution.cancelled = [] { return Rcpp::checkUserInterrupt(), false; };
  if (call.containsElementNamed("progress") && !Rf_isNull(call["progress"])) {
    execution.progress = [show = Rcpp::Function(call["progress"])](const Progress& progress) {
      show(progress.done, progress.total, progress.seconds_left);
    };
    execution.notify = [](const std::string& wait) { Rcpp::Rcerr << "poissonity: " << wait << '\n'; };
  }
  return execution;
}

Rcpp::CharacterVector utf8(const std::vector<std::string>& texts) {
  Rcpp::CharacterVector marked(texts.size());
  for (std::size_t i = 0; i < texts.size(); ++i) marked[static_cast<R_xlen_t>(i)] = Rcpp::String(texts[i], CE_UTF8);
  return marked;
}

std::vector<Covariate> covariates_of(const List& columns) {
  std::vector<Covariate> covariates;
  for (SEXP entry : columns) {
    const List one(entry);
    covariates.push_back(
        {Rcpp::as<std::string>(one["name"]), Rcpp::as<Numbers>(one["values"]), Rcpp::as<Words>(one["levels"])});
  }
  return covariates;
}

CountRows count_rows_of(const List& given) {
  CountRows rows{
      .strata = covariates_of(given["strata"]), .covariates = covariates_of(given["covariates"]), .line_word = "row"};
  take(given, "counts", rows.counts);
  take(given, "exposure", rows.exposure);
  take(given, "offset", rows.offset);
  take(given, "known_means", rows.known_means);
  take(given, "intercept", rows.intercept);
  take(given, "names", rows.names);
  std::vector<int> numbers;
  take(given, "numbers", numbers);
  rows.lines.assign(numbers.begin(), numbers.end());
  return rows;
}

/// A design that the call gives as rows takes the place of any other.
void take_design(const List& call, RowsDesign& design) {
  if (call.containsElementNamed("design") && Rf_isNull(call["design"]) == FALSE)
    design = {.rows = std::make_shared<const CountRows>(count_rows_of(call["design"]))};
}

/// As count_rows_of() takes them, so that data that were read can be saved.
List list_of(const CountRows& rows) {
  const auto columns = [](const std::vector<Covariate>& covariates) {
    List list;
    for (const Covariate& one : covariates)
      list.push_back(List::create(Named("name") = utf8({one.name}), Named("values") = one.values,
                                  Named("levels") = utf8(one.levels)));
    return list;
  };
  return List::create(Named("counts") = rows.counts, Named("exposure") = rows.exposure, Named("offset") = rows.offset,
                      Named("known_means") = rows.known_means, Named("strata") = columns(rows.strata),
                      Named("covariates") = columns(rows.covariates), Named("intercept") = rows.intercept,
                      Named("names") = utf8(rows.names));
}

template <class Options>
Options options_of(const List& call) {
  Options options{.execution = execution_of(call)};
  set_options(options, settings_of(call));
  if constexpr (requires { options.design; }) take_design(call, options.design);
  return options;
}

List columns_of(const Table& table) {
  List columns(table.columns.size());
  const auto size = static_cast<R_xlen_t>(table.rows.size());
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    const bool is_text = size > 0 && std::holds_alternative<std::string>(table.rows[0][c]);
    Rcpp::CharacterVector words(is_text ? size : 0);
    Rcpp::NumericVector numbers(is_text ? 0 : size, NA_REAL);
    for (R_xlen_t row = 0; row < size; ++row) {
      const Field& field = table.rows[static_cast<std::size_t>(row)][c];
      if (const auto* word = std::get_if<std::string>(&field)) words[row] = Rcpp::String(*word, CE_UTF8);
      if (const auto* whole = std::get_if<std::int64_t>(&field)) numbers[row] = static_cast<double>(*whole);
      if (const auto* number = std::get_if<double>(&field)) numbers[row] = *number;
    }
    columns[static_cast<R_xlen_t>(c)] = is_text ? SEXP(words) : SEXP(numbers);
  }
  columns.names() = table.columns;
  return columns;
}

template <class Result>
List answer(const Result& result, const Table& extra = {}) {
  const std::string printed = std::is_same_v<Result, SimulateResult> ? "" : report(result);
  const std::string saved = to_bytes(result);
  return List::create(Named("columns") = columns_of(to_table(result)), Named("report") = Rcpp::String(printed, CE_UTF8),
                      Named("warnings") = utf8(result.run.warnings), Named("extra") = columns_of(extra),
                      Named("typed") = utf8(typed_names(result)),
                      Named("saved") = Rcpp::RawVector(saved.begin(), saved.end()));
}

/// The values that were seen, and if wanted every wider class, rising.
std::vector<ValueClass> rows_of(const Sample& sample, bool with_classes) {
  std::vector<ValueClass> rows = with_classes ? sample.classes() : std::vector<ValueClass>();
  for (const auto& [value, count] : sample.frequencies()) {
    if (!std::ranges::binary_search(sample.classes(), value, {}, &ValueClass::first))
      rows.push_back({value, value, count});
  }
  std::ranges::sort(rows, {}, &ValueClass::first);
  return rows;
}

/// The file of this name, unless its contents are given. R keeps the samples behind a pointer, since they hold more
/// than their frequencies.
List read_data(const List& call) {
  ReadOptions options;
  set_options(options, settings_of(call));
  std::string contents;
  take(call, "contents", contents);
  std::istringstream text(contents);
  const auto name = Rcpp::as<std::string>(call["file"]);
  Dataset data = contents.empty() ? read_samples(name, options) : read_samples(text, name, options);
  Table table{{"sample", "value", "frequency"}};
  const bool has_classes = std::ranges::any_of(data.samples, &Sample::is_censored);
  Numbers ends;
  List unequal;
  for (const Sample& sample : data.samples) {
    if (sample.rows() != nullptr) unequal.push_back(list_of(*sample.rows()));
    for (const ValueClass& one : rows_of(sample, has_classes))
      table.rows.push_back({sample.name(), has_classes ? Field(label_of(one)) : one.first, one.count});
    ends.push_back(static_cast<double>(table.rows.size()));
  }
  return List::create(
      Named("table") = columns_of(table), Named("ends") = ends, Named("unequal") = unequal,
      Named("layout") = utf8({data.layout}), Named("warnings") = utf8(data.warnings),
      Named("doubts") = utf8(data.doubts), Named("grouped") = data.grouped,
      Named("held") = Rcpp::XPtr<std::vector<Sample>>(new std::vector<Sample>(std::move(data.samples))));
}

SEXP weigh(const std::string& command, const List& call) {
  const auto numbers = Rcpp::as<Numbers>(call["numbers"]);
  const auto labels = Rcpp::as<Numbers>(call["labels"]);
  if (command == "weight_as_exposure") return Rcpp::wrap(reading::weight_as_exposure(numbers, labels));
  reading::HeldNumbers held{numbers, labels};
  take(call, "name", held.name);
  take(call, "label_name", held.label_name);
  take(call, "is_tally", held.is_tally);
  return command == "rivals" ? Rcpp::wrap(reading::rivals_of_observations(held))
                             : Rcpp::wrap(reading::weight_as_table(held));
}

Dataset dataset_of(const List& found) {
  Dataset data;
  take(found, "layout", data.layout);
  take(found, "doubts", data.doubts);
  take(found, "grouped", data.grouped);
  // A pointer that was saved and loaded again is null.
  if (found.containsElementNamed("held") && R_ExternalPtrAddr(found["held"]) != nullptr) {
    data.samples = *Rcpp::XPtr<std::vector<Sample>>(SEXP(found["held"]));
    return data;
  }
  for (SEXP entry : List(found["samples"])) {
    const List one(entry);
    const auto name = Rcpp::as<std::string>(one["name"]);
    if (one.containsElementNamed("rows")) {
      data.samples.push_back(Sample::from_rows(count_rows_of(one["rows"]), name));
      continue;
    }
    if (Rf_isString(one["values"]) == TRUE) {
      data.samples.push_back(
          Sample::from_classes(Rcpp::as<Words>(one["values"]), Rcpp::as<Numbers>(one["frequencies"]), name));
      continue;
    }
    const auto values = Rcpp::as<Numbers>(one["values"]);
    data.samples.push_back(Rf_isNull(one["frequencies"])
                               ? Sample::from_counts(values, name)
                               : Sample::from_frequencies(values, Rcpp::as<Numbers>(one["frequencies"]), name));
  }
  return data;
}

template <class Options, auto kAnalyse>
auto analysed(const List& call) {
  Dataset data = dataset_of(call["data"]);
  std::string column;
  take(call, "rises_with", column);
  for (Sample& sample : data.samples) {
    if (!column.empty()) sample.note_rise_with(column);
  }
  std::string source;
  take(List(call["data"]), "source", source);
  return kAnalyse(data, source, options_of<Options>(call));
}

/// Under a fit, a bar has a label, and the null that it belongs to.
void add_bars(const std::vector<RootogramBar>& bars, double mean, const std::optional<NullFit>& fit, Table& table) {
  table.columns = {"value", "observed", "expected", "low", "high", "mean", "outlier", "label", "null"};
  for (const RootogramBar& bar : bars) {
    table.rows.push_back({bar.first, bar.observed, bar.expected, bar.envelope_low, bar.envelope_high, mean,
                          bar.is_outlier ? 1.0 : 0.0, fit ? label_of(bar) : "", fit ? fit->null : ""});
  }
}

List run_test(const List& call) {
  const TestResult result = analysed<TestOptions, test_dataset>(call);
  const SampleResult& first = result.samples[0];
  Table bars;
  add_bars(rootogram(first, {.replicates = 199, .seed = result.seed, .outliers_apart = true}), first.sample.mean(),
           first.means ? NullFit() : first.fit, bars);
  List found = answer(result, bars);
  found["method"] = std::string(name_of(result.method));
  if (first.means) {
    Table pit{{"density", "low", "high"}};
    for (const PitBar& bar : first.means->pit) pit.rows.push_back({bar.density, bar.envelope_low, bar.envelope_high});
    found["pit"] = columns_of(pit);
    found["coefficients"] = columns_of(coefficient_table(result));
    if (!result.grouped) found["fitted"] = fitted_means(first);
  }
  if (!first.fit) return found;
  found["estimates"] = columns_of(to_table(FitResult{{{first.sample, {{*first.fit}}}}}));
  found["law"] = utf8({first.fit->name});
  return found;
}

List run_fit(const List& call) {
  const FitResult result = analysed<FitOptions, fit_dataset>(call);
  const SampleFits& first = result.samples[0];
  Table bars;
  for (const FitRow& row : first.rows)
    add_bars(rootogram(first.sample, row.fit, {}), row.fit.mu.value_or(0), row.fit, bars);
  return answer(result, bars);
}

Rcpp::LogicalVector are_classes(const Words& labels) {
  Rcpp::LogicalVector found(labels.size());
  std::transform(labels.begin(), labels.end(), found.begin(), reading::is_class);
  return found;
}

List run_power(const List& call) {
  std::string file;
  take(call, "study", file);
  Study study = file.empty() ? Study{"", {Block()}} : read_study(file);
  PowerOptions options{execution_of(call)};
  set_options(study, options, settings_of(call));
  for (Block& block : study.blocks) take_design(call, block.design);
  const PowerResult result = power(study, options);
  return answer(result, plot_points(result));
}

/// A saved result, in another format or style.
Rcpp::CharacterVector report_again(const List& call) {
  const Rcpp::RawVector bytes = call["saved"];
  AnyResult result = from_bytes(std::string(bytes.begin(), bytes.end()));
  const std::vector<Setting> style = settings_of(call);
  if (auto* study = std::get_if<PowerResult>(&result)) {
    set_options(study->study.style, style);
  } else if (!style.empty()) {
    throw InputError(style[0].name + " is for the result of a power study; leave it out");
  }
  const auto format = Rcpp::as<std::string>(call["format"]);
  return utf8({std::visit(
      [&](const auto& value) -> std::string {
        if (format != "svg") return report(value, parse_format(format));
        if constexpr (requires { plot_svg(value); }) return plot_svg(value);
        throw InputError("only the results of tests, fits and power studies have an SVG plot");
      },
      result)});
}

SEXP run(const std::string& command, const List& call) {
  if (command == "test") return run_test(call);
  if (command == "fit") return run_fit(call);
  if (command == "are_classes") return are_classes(Rcpp::as<Words>(call["labels"]));
  if (command == "are_apart") return Rcpp::wrap(reading::are_apart(Rcpp::as<Words>(call["labels"])));
  if (command == "read") return read_data(call);
  if (command == "rivals" || command.starts_with("weight_as_")) return weigh(command, call);
  if (command == "power") return run_power(call);
  if (command == "report") return report_again(call);
  if (command == "verify") return answer(verify(options_of<VerifyOptions>(call)));
  if (command == "pmf") return Rcpp::wrap(pmf_law(Rcpp::as<Numbers>(call["probabilities"])));
  if (command == "list")
    return columns_of(
        list_with(Rcpp::as<std::string>(call["topic"]), options_of<VerifyOptions>(call).execution.statistics));
  if (command == "critical") return answer(critical(options_of<CriticalOptions>(call)));
  if (command == "simulate") return answer(simulate(options_of<SimulateOptions>(call)));
  return answer(sample_size(options_of<SampleSizeOptions>(call)));
}

SEXP call_engine(SEXP command, SEXP call) {
  BEGIN_RCPP
  return run(Rcpp::as<std::string>(command), call);
  END_RCPP
}

}  // namespace
}  // namespace poissonity

extern "C" void R_init_poissonity(DllInfo* library) {  // NOLINT(readability-identifier-naming): the name is R's
  static const R_CallMethodDef routines[] = {{"call_engine", reinterpret_cast<DL_FUNC>(&poissonity::call_engine), 2},
                                             {nullptr, nullptr, 0}};
  R_registerRoutines(library, nullptr, routines, nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
