// The catalogue as tables.
#include <array>

#include "host/backends/choice.hpp"
#include "host/catalogue/row_model.hpp"
#include "host/loading/statistic_file.hpp"
#include "host/support/text.hpp"
#include "poissonity/table.hpp"

namespace poissonity {
namespace {

std::string ranges_of(const std::vector<Parameter>& parameters) {
  std::vector<std::string> ranges;
  ranges.reserve(parameters.size());
  for (const Parameter& parameter : parameters)
    ranges.push_back(text("{}{} {}", parameter.name,
                          parameter.fallback.empty() ? ":" : text(" = {}:", parameter.fallback), parameter.range()));
  return join(ranges, "; ");
}

Table list_tests() {
  Table table{{"test", "family", "tail", "null", "asymptotic", "description", "arguments", "alias"}};
  for (const TestInfo& info : test_catalogue()) {
    std::string alias;
    for (const NamedList& candidate : test_aliases()) {
      if (parse_call(candidate.tests, "the alias").name == info.name) alias = candidate.name;
    }
    table.rows.push_back({std::string(info.name), std::string(info.family), std::string(name_of(info.tail)),
                          std::string(model_name(info.null)), info.limit == LimitLaw::none ? "no" : "yes",
                          std::string(info.summary), ranges_of(info.parameters), alias});
  }
  return table;
}

Table list_batteries() {
  Table table{{"battery", "tests"}};
  for (const NamedList& battery : test_batteries()) table.rows.push_back({std::string(battery.name), battery.tests});
  return table;
}

Table list_laws() {
  Table table{{"law", "parameters", "description"}};
  for (const LawInfo& info : law_catalogue())
    table.rows.push_back({info.signature(), ranges_of(info.parameters), std::string(info.summary)});
  return table;
}

Table list_departures() {
  Table table{{"departure", "parameters", "description"}};
  for (const RowLawInfo& info : row_law_catalogue())
    table.rows.push_back({info.signature(), ranges_of(info.parameters), std::string(info.summary)});
  return table;
}

Table list_nulls() {
  Table table{{"null", "parameters", "description"}};
  for (const NullInfo& info : null_catalogue())
    table.rows.push_back({info.signature(), ranges_of(info.parameters), std::string(info.summary)});
  return table;
}

Table list_backends() {
  const GpuSurvey gpus = survey_gpus();
  std::vector<std::string> devices;
  for (const std::string& name : gpus.names) devices.push_back(text("{}: {}", devices.size(), name));
  return {
      {"backend", "available", "details"},
      {{"cuda", devices.empty() ? "no" : "yes", devices.empty() ? gpus.problem : join(devices, "; ")},
       {"cpu", "yes", text("{}; {}", counted(available_threads(), "thread"), join(usable_instruction_sets(), ", "))},
       {"reference", "yes", "literal formulas in long double; slow"}}};
}

}  // namespace

Table list(std::string_view topic) {
  constexpr std::array kListers{list_tests, list_batteries, list_laws, list_departures, list_nulls, list_backends};
  return kListers.at(choose("the topic", topic, {"tests", "batteries", "laws", "departures", "nulls", "backends"}))();
}

Table list_with(std::string_view topic, const std::vector<Statistic>& statistics) {
  Table table = list(topic);
  if (topic != "tests") return table;
  for (const Statistic& own : statistics) {
    std::vector<std::string> parameters;
    for (const StatisticParameter& one : own.parameters)
      parameters.push_back(one.fallback ? text("{} = {}", one.name, *one.fallback) : one.name);
    table.rows.push_back({own.name, "own", std::string(name_of(own.tail)), "poisson", "no",
                          own.file ? "From " + own.file->name() : "Your own", join(parameters, "; "), ""});
  }
  return table;
}

}  // namespace poissonity
