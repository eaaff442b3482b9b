// The public API as the package's Python code calls it. Conveniences live there, and statistics in the library.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <poissonity/in_memory.hpp>
#include <poissonity/poissonity.hpp>
#include <poissonity/saved.hpp>
#include <sstream>

namespace nb = nanobind;

namespace poissonity {
namespace {

using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

struct Result {
  AnyResult value;
};

std::span<const double> span_of(const Numbers& numbers) { return {numbers.data(), numbers.size()}; }

std::vector<double> vector_of(const Numbers& numbers) { return {numbers.data(), numbers.data() + numbers.size()}; }

/// Each is a name, its values and its levels.
using Columns = std::vector<std::tuple<std::string, Numbers, std::vector<std::string>>>;

std::vector<Covariate> covariates_of(const Columns& columns) {
  std::vector<Covariate> covariates;
  for (const auto& [name, values, levels] : columns) covariates.push_back({name, vector_of(values), levels});
  return covariates;
}

void make_rows(CountRows* rows, const Numbers& counts, const std::vector<Numbers>& scales, const Columns& strata,
               const Columns& covariates, bool intercept, std::vector<std::string> names,
               std::vector<std::int64_t> numbers) {
  new (rows) CountRows{vector_of(counts),
                       vector_of(scales.at(0)),
                       vector_of(scales.at(1)),
                       vector_of(scales.at(2)),
                       covariates_of(strata),
                       covariates_of(covariates),
                       intercept,
                       std::move(names),
                       std::move(numbers),
                       "row"};
}

/// A design that the call gives as rows takes the place of any other.
void take_design(const nb::dict& call, RowsDesign& design) {
  if (call.contains("design") && !call["design"].is_none())
    design = {.rows = std::make_shared<const CountRows>(nb::cast<CountRows>(call["design"]))};
}

/// Each is a name, its values and their labels.
using Written = std::vector<std::tuple<std::string, std::vector<std::string>, std::vector<std::string>>>;

std::vector<Setting> settings_of(const Written& written) {
  std::vector<Setting> settings;
  for (const auto& [name, values, labels] : written) settings.push_back({name, values, labels});
  return settings;
}

// The callbacks borrow their Python objects from the call's arguments, so they can be copied without the GIL.
Statistic statistic_of(nb::handle own) {
  const auto call = [own](const Histograms& histograms) {
    const nb::gil_scoped_acquire lock;
    const nb::ndarray<nb::numpy, const std::int64_t> view(histograms.counts, {histograms.samples, histograms.width},
                                                          nb::handle());
    return vector_of(
        nb::cast<Numbers>(own.attr("_evaluate")(nb::cast(view, nb::rv_policy::copy), histograms.arguments)));
  };
  Statistic made{nb::cast<std::string>(own.attr("name")), parse_tail(nb::cast<std::string>(own.attr("tail"))), call};
  for (const auto& [name, fallback] : nb::cast<std::vector<std::pair<std::string, double>>>(own.attr("_parameters")))
    made.parameters.push_back({name, fallback});
  return made;
}

/// What a call holds besides its settings.
Execution execution_of(const nb::dict& call) {
  Execution execution{.keep_gpu_ready = true};
  for (const nb::handle own : call["statistics"]) execution.statistics.push_back(statistic_of(own));
  execution.cancelled = [] {
    const nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return false;
  };
  if (const nb::handle show = call["progress"]; !show.is_none()) {
    execution.progress = [show](const Progress& progress) {
      const nb::gil_scoped_acquire lock;
      show(progress.done, progress.total, progress.seconds_left);
    };
  }
  if (const nb::handle say = call["notify"]; !say.is_none()) {
    execution.notify = [say](const std::string& wait) {
      const nb::gil_scoped_acquire lock;
      say(wait);
    };
  }
  return execution;
}

/// Without the GIL, since a file of statistics may have to be compiled.
template <class... Options>
void apply_settings(const nb::dict& call, Options&... options) {
  const std::vector<Setting> settings = settings_of(nb::cast<Written>(call["settings"]));
  const nb::gil_scoped_release release;
  set_options(options..., settings);
}

template <class Options>
Options options_of(const nb::dict& call) {
  Options options{.execution = execution_of(call)};
  apply_settings(call, options);
  if constexpr (requires { options.design; }) take_design(call, options.design);
  return options;
}

template <class Run>
Result without_gil(Run run) {
  const nb::gil_scoped_release release;
  return {run()};
}

using DatasetParts =
    std::tuple<std::vector<Sample>, std::string, std::vector<std::string>, std::vector<std::string>, bool>;

/// The file of this name, unless its contents are given.
DatasetParts read_data(const std::string& name, const std::optional<std::string>& contents, const Written& flags) {
  ReadOptions options;
  set_options(options, settings_of(flags));
  const nb::gil_scoped_release release;
  std::istringstream text(contents.value_or(""));
  Dataset data = contents ? read_samples(text, name, options) : read_samples(name, options);
  return {std::move(data.samples), data.layout, data.warnings, data.doubts, data.grouped};
}

template <class Options, auto kAnalyse>
Result run_on_data(const DatasetParts& parts, const std::string& source, const nb::dict& call) {
  const auto options = options_of<Options>(call);
  const auto& [samples, layout, warnings, doubts, grouped] = parts;
  const Dataset data{samples, layout, warnings, doubts, grouped};
  return without_gil([&] { return kAnalyse(data, source, options); });
}

template <auto kWeigh>
auto weigh(const Numbers& numbers, const Numbers& labels, const std::string& name, const std::string& label_name,
           bool is_tally) {
  return kWeigh({span_of(numbers), span_of(labels), name, label_name, is_tally});
}

Result run_power(const std::string& file, const nb::dict& call) {
  Study study = file.empty() ? Study{"", {Block()}} : read_study(file);
  PowerOptions options{execution_of(call)};
  apply_settings(call, study, options);
  for (Block& block : study.blocks) take_design(call, block.design);
  return without_gil([&] { return power(study, options); });
}

template <class Options, auto kRun>
Result run(const nb::dict& call) {
  const auto options = options_of<Options>(call);
  return without_gil([&] { return kRun(options); });
}

auto parts_of(Table table) { return std::pair(std::move(table.columns), std::move(table.rows)); }

/// The bars, and their labels if they need any.
auto parts_of(const std::vector<RootogramBar>& bars, bool is_labelled) {
  std::pair<std::vector<std::tuple<std::int64_t, std::int64_t, double, double, double, bool>>, std::vector<std::string>>
      parts;
  for (const RootogramBar& bar : bars) {
    parts.first.emplace_back(bar.first, bar.observed, bar.expected, bar.envelope_low, bar.envelope_high,
                             bar.is_outlier);
    if (is_labelled) parts.second.push_back(label_of(bar));
  }
  return parts;
}

nb::bytes saved(const AnyResult& result) {
  const std::string bytes = to_bytes(result);
  return nb::bytes(bytes.data(), bytes.size());
}

AnyResult restored(const nb::bytes& bytes) { return from_bytes({bytes.c_str(), bytes.size()}); }

Result restyled(const Result& result, const Written& style) {
  PowerResult copy = std::get<PowerResult>(result.value);
  set_options(copy.study.style, settings_of(style));
  return {std::move(copy)};
}

std::string svg_of(const Result& result) {
  return std::visit(
      [](const auto& value) -> std::string {
        if constexpr (requires { plot_svg(value); }) return plot_svg(value);
        throw InputError("only the results of test, fit and power have an SVG plot; use plot()");
      },
      result.value);
}

void bind_result(nb::module_& module) {
  nb::class_<Result>(module, "Result")
      .def("__getstate__", [](const Result& result) { return saved(result.value); })
      .def("__setstate__", [](Result& result, const nb::bytes& bytes) { new (&result) Result{restored(bytes)}; })
      .def("restyled", restyled)
      .def("svg", svg_of)
      .def("table",
           [](const Result& result) {
             return parts_of(std::visit([](const auto& value) { return to_table(value); }, result.value));
           })
      .def("report",
           [](const Result& result, std::string_view format) {
             return std::visit([&](const auto& value) { return report(value, parse_format(format)); }, result.value);
           })
      .def("warnings",
           [](const Result& result) {
             return std::visit([](const auto& value) { return value.run.warnings; }, result.value);
           })
      .def("verdict",
           [](const Result& result, std::size_t sample) {
             if (const auto* fitted = std::get_if<FitResult>(&result.value))
               return verdict(fitted->samples.at(sample), fitted->alpha);
             const auto& tested = std::get<TestResult>(result.value);
             return verdict(tested.samples.at(sample), tested.alpha);
           })
      .def("rootogram",
           [](const Result& result, std::size_t sample) {
             const auto& tested = std::get<TestResult>(result.value);
             const SampleResult& one = tested.samples.at(sample);
             return parts_of(rootogram(one, {.seed = tested.seed, .outliers_apart = true}), one.fit || one.means);
           })
      .def("rootogram_of_fit",
           [](const Result& result, std::size_t row) {
             const SampleFits& first = std::get<FitResult>(result.value).samples.at(0);
             return parts_of(rootogram(first.sample, first.rows.at(row).fit, {}), true);
           })
      .def("estimates",
           [](const Result& result, std::size_t sample) {
             const SampleResult& one = std::get<TestResult>(result.value).samples.at(sample);
             return parts_of(one.fit ? to_table(FitResult{{{one.sample, {{*one.fit}}}}}) : Table());
           })
      .def("coefficients",
           [](const Result& result) { return parts_of(coefficient_table(std::get<TestResult>(result.value))); })
      .def("fitted_means",
           [](const Result& result, std::size_t sample) {
             return fitted_means(std::get<TestResult>(result.value).samples.at(sample));
           })
      .def("pit",
           [](const Result& result) {
             std::vector<std::tuple<double, double, double>> bars;
             for (const PitBar& bar : std::get<TestResult>(result.value).samples.at(0).means.value_or(MeanFit()).pit)
               bars.emplace_back(bar.density, bar.envelope_low, bar.envelope_high);
             return bars;
           })
      .def("typed_names",
           [](const Result& result) {
             return std::visit([](const auto& value) { return typed_names(value); }, result.value);
           })
      .def("plot_points",
           [](const Result& result) { return parts_of(plot_points(std::get<PowerResult>(result.value))); });
}

}  // namespace
}  // namespace poissonity

NB_MODULE(_core, module) {  // NOLINT: nanobind's macro
  using namespace poissonity;
  const nb::exception<Error> error(module, "Error", PyExc_RuntimeError);
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  nb::class_<CountRows>(module, "Rows").def("__init__", make_rows);
  nb::class_<Sample>(module, "Sample")
      .def("__getstate__", [](const Sample& sample) { return saved(TestResult{{{sample}}}); })
      .def("__setstate__",
           [](Sample& sample, const nb::bytes& bytes) {
             new (&sample) Sample(std::get<TestResult>(restored(bytes)).samples.at(0).sample);
           })
      .def_static("from_rows", Sample::from_rows)
      .def("note_rise_with", &Sample::note_rise_with)
      .def_static("from_counts", [](const Numbers& counts,
                                    std::string name) { return Sample::from_counts(span_of(counts), std::move(name)); })
      .def_static("from_frequencies",
                  [](const Numbers& values, const Numbers& frequencies, std::string name) {
                    return Sample::from_frequencies(span_of(values), span_of(frequencies), std::move(name));
                  })
      .def_static("from_classes",
                  [](const std::vector<std::string>& labels, const Numbers& frequencies, std::string name) {
                    return Sample::from_classes(labels, span_of(frequencies), std::move(name));
                  })
      .def("classes",
           [](const Sample& sample) {
             std::vector<std::pair<std::int64_t, std::string>> labels;
             for (const ValueClass& one : sample.classes()) labels.emplace_back(one.first, label_of(one));
             return labels;
           })
      .def("name", [](const Sample& sample) { return sample.name(); })
      .def("frequencies", [](const Sample& sample) {
        std::vector<std::pair<std::int64_t, std::int64_t>> pairs;
        for (const auto& [value, count] : sample.frequencies()) pairs.emplace_back(value, count);
        return pairs;
      });
  bind_result(module);
  module.def("read", read_data, nb::arg(), nb::arg().none(), nb::arg());
  module.def("weight_as_table", weigh<reading::weight_as_table>);
  module.def("rivals", weigh<reading::rivals_of_observations>);
  module.def("weight_as_exposure", [](const Numbers& counts, const Numbers& other) {
    return reading::weight_as_exposure(span_of(counts), span_of(other));
  });
  module.def("factor", [](const std::vector<std::string>& labels) {
    Covariate made = Covariate::factor("", labels);
    return std::pair(std::move(made.values), std::move(made.levels));
  });
  module.def("are_apart", reading::are_apart);
  module.def("is_class", reading::is_class);
  module.def("test", run_on_data<TestOptions, test_dataset>);
  module.def("fit", run_on_data<FitOptions, fit_dataset>);
  module.def("power", run_power);
  module.def("critical", run<CriticalOptions, critical>);
  module.def("sample_size", run<SampleSizeOptions, sample_size>);
  module.def("simulate", run<SimulateOptions, simulate>);
  module.def("verify", run<VerifyOptions, verify>);
  module.def("pmf_law", pmf_law);
  module.def("catalogue", [](std::string_view topic, const nb::dict& call) {
    return parts_of(list_with(topic, options_of<VerifyOptions>(call).execution.statistics));
  });
  module.def("version", version);
}
