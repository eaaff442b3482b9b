// Between the table's fields and their values as text.
#include <algorithm>

#include "host/backends/processor.hpp"
#include "host/catalogue/placeholders.hpp"
#include "host/loading/statistic_file.hpp"
#include "host/options/lists.hpp"
#include "host/options/style.hpp"
#include "host/options/table.hpp"
#include "host/support/overloaded.hpp"
#include "host/support/text.hpp"
#include "poissonity/load.hpp"

namespace poissonity {
namespace {

std::vector<int> devices_from(const std::string& name, const std::string& written) {
  std::vector<int> devices;
  if (written == "all") {
    for (std::size_t i = 0; i < std::max<std::size_t>(survey_gpus().names.size(), 1); ++i)
      devices.push_back(static_cast<int>(i));
    return devices;
  }
  for (const std::int64_t device : wholes_from(name, written)) {
    if (device < 0 || device > 1023) refuse("{} has {}, but a device's number must be from 0 to 1023", name, device);
    devices.push_back(static_cast<int>(device));
  }
  return devices;
}

int threads_from(const std::string& name, const std::string& written) {
  const std::int64_t threads = whole_from(name, written);
  if (threads < 0 || threads > 4096) refuse("{} is {}, but must be from 1 to 4096", name, threads);
  return static_cast<int>(threads);
}

Sweep sweep_from(const std::string& name, const std::string& written) {
  const std::size_t equals = written.rfind('=');
  if (equals == std::string::npos)
    refuse("{} is {}, but must be NAME=LIST, as in p=0.1:0.9:0.1", name, quoted_text(written));
  return {written.substr(0, equals), numbers_from(name, written.substr(equals + 1))};
}

/// A value with no label of its own may list several laws.
std::vector<Alternative> alternatives_from(const Setting& setting) {
  std::vector<Alternative> alternatives;
  for (std::size_t i = 0; i < setting.values.size(); ++i) {
    if (i < setting.labels.size() && !setting.labels[i].empty()) {
      alternatives.push_back({setting.values[i], setting.labels[i]});
      continue;
    }
    for (const std::string_view law : split_list(setting.values[i], "the alternative"))
      alternatives.push_back({std::string(law)});
  }
  return alternatives;
}

/// They join those that are there.
void add_labels(const Setting& setting, std::map<std::string, std::string>& labels) {
  for (std::size_t i = 0; i < setting.values.size(); ++i) {
    const std::string& value = setting.values[i];
    const std::size_t equals = value.find('=');
    if (i < setting.labels.size() && !setting.labels[i].empty()) {
      labels[setting.labels[i]] = value;
    } else if (equals == std::string::npos) {
      refuse("{} has {}, but must name a test or a law and then its label, as in ks=Kolmogorov", setting.name,
             quoted_text(value));
    } else {
      labels[std::string(trim(value.substr(0, equals)))] = trim(value.substr(equals + 1));
    }
  }
}

/// A file that is given twice counts once.
void add_statistics(const Setting& setting, Execution& execution) {
  for (const std::string& file : setting.values) {
    for (Statistic& statistic : load_statistics(file, execution)) {
      const auto is_the_same = [&](const Statistic& known) {
        return known.file && known.file->digest() == statistic.file->digest() && known.name == statistic.name;
      };
      if (std::ranges::none_of(execution.statistics, is_the_same)) execution.statistics.push_back(std::move(statistic));
    }
  }
}

void assign(const Option& option, OptionField field, const Setting& setting) {
  const std::string& name = setting.name;
  const std::string last = setting.values.empty() ? "" : setting.values.back();
  match(
      field, [](void*) {},
      [&](bool* is_on) {
        *is_on = choose(name, last, {"false", "true"}) == 1;
      },
      [&](int* threads) { *threads = threads_from(name, last); },
      [&](std::int64_t* whole) { *whole = whole_from(name, last); },
      [&](std::uint64_t* seed) { *seed = seed_from(last); },
      [&](double* number) {
        if (!option.why_only_one.empty() && numbers_from(name, last).size() > 1)
          refuse("{} is {}, but {}", name, quoted_text(last), option.why_only_one);
        *number = option.why_only_one.empty() ? number_from(name, last) : numbers_from(name, last)[0];
      },
      [&](std::optional<std::int64_t>* whole) { *whole = whole_from(name, last); },
      [&](std::optional<double>* number) { *number = number_from(name, last); },
      [&](std::string* words) {
        if (option.flag.repeats && setting.values.size() > 1)
          refuse("{} is given {} times, but this command takes one", name, setting.values.size());
        *words = last;
      },
      [&](std::filesystem::path* file) { *file = last; }, [&](Method* method) { *method = parse_method(last); },
      [&](Backend* backend) { *backend = parse_backend(last); },
      [&](std::optional<Sweep>* sweep) { *sweep = sweep_from(name, last); },
      [&](std::vector<int>* devices) { *devices = devices_from(name, last); },
      [&](std::vector<std::int64_t>* wholes) { *wholes = wholes_from(name, last); },
      [&](std::vector<double>* numbers) { *numbers = numbers_from(name, last); },
      [&](std::vector<std::string>* list) {
        *list = option.flag.value == "LAW" ? std::vector<std::string>() : setting.values;
        if (option.flag.value != "LAW") return;
        for (const Alternative& alternative : alternatives_from(setting)) list->push_back(alternative.law);
      },
      [&](std::vector<Alternative>* alternatives) { *alternatives = alternatives_from(setting); },
      [&](std::map<std::string, std::string>* labels) { add_labels(setting, *labels); },
      [&](Execution* execution) { add_statistics(setting, *execution); });
}

/// Sets whether the replicates are `auto`, and says so.
bool takes_auto(AnyOptions options, const Setting& setting) {
  const bool is_auto = !setting.values.empty() && lowercase(trim(setting.values.back())) == "auto";
  if (auto* const* testing = std::get_if<TestOptions*>(&options)) return (*testing)->auto_replicates = is_auto;
  if (is_auto) refuse("{} is auto, which only test takes; give a number", setting.name);
  return false;
}

std::string flag_name(std::string name) {
  std::ranges::replace(name, '_', '-');
  return name.starts_with("--") ? name.substr(2) : name;
}

template <class Options>
void apply_to_one(Options& options, const std::vector<Setting>& settings) {
  apply_settings(std::array{AnyOptions(&options)}, settings);
}

}  // namespace

std::string written_value(OptionField field) {
  return match(
      field, [](void*) { return std::string(); }, [](Execution*) { return std::string(); },
      [](Method* method) { return std::string(name_of(*method)); },
      [](Backend* backend) { return std::string(name_of(*backend)); },
      [](std::filesystem::path* file) { return file->string(); },
      [](std::optional<Sweep>* sweep) {
        return *sweep ? text("{}={}", (*sweep)->parameter, comma_list((*sweep)->values)) : "";
      },
      [](std::vector<Alternative>* alternatives) { return comma_list(*alternatives, &Alternative::law); },
      [](std::map<std::string, std::string>* labels) {
        return comma_list(*labels, [](const auto& one) { return one.first + "=" + one.second; });
      },
      []<class T>(std::vector<T>* list) { return comma_list(*list); },
      []<class T>(std::optional<T>* value) { return *value ? text("{}", **value) : ""; },
      []<class T>(T* value) { return text("{}", *value); });
}

std::vector<Flag> flags_of(std::string_view command, std::span<const AnyOptions> defaults) {
  std::vector<Flag> flags;
  for (const Option& option : option_table()) {
    const auto owner = std::ranges::find_if(defaults, [&](AnyOptions any) { return option.field(any).index() > 0; });
    if (owner == defaults.end()) continue;
    Flag& flag = flags.emplace_back(option.flag);
    if (const auto own = std::ranges::find(option.wordings, command, &Wording::command); own != option.wordings.end()) {
      flag.help = own->help;
      if (!own->value.empty()) flag.value = own->value;
      if (!own->choices.empty()) flag.choices = own->choices;
    }
    if (const std::size_t at = flag.help.find("({})"); at != std::string::npos)
      flag.help.replace(at + 1, 2, written_value(option.field(*owner)));
  }
  return flags;
}

void apply_settings(std::span<const AnyOptions> structs, const std::vector<Setting>& settings) {
  for (const Setting& setting : settings) {
    const std::string name = flag_name(setting.name);
    bool is_known = false;
    for (const Option& option : option_table()) {
      for (const AnyOptions any : structs) {
        if (option.flag.name != name || option.field(any).index() == 0) continue;
        if (name != "replicates" || !takes_auto(any, setting)) assign(option, option.field(any), setting);
        if (name == "method")
          std::visit(
              [](auto* options) {
                if constexpr (requires { options->keep_method; }) options->keep_method = true;
              },
              any);
        is_known = true;
      }
    }
    if (is_known) continue;
    std::vector<std::string> names;
    for (Flag& flag : flags_of("", structs)) std::ranges::replace(names.emplace_back(std::move(flag.name)), '-', '_');
    refuse("there is no option {} here.{} The options are {}.", quoted_text(setting.name),
           suggestion(setting.name, names), join(names, ", "));
  }
}

void set_options(ReadOptions& options, const std::vector<Setting>& settings) { apply_to_one(options, settings); }
void set_options(TestOptions& options, const std::vector<Setting>& settings) { apply_to_one(options, settings); }
void set_options(FitOptions& options, const std::vector<Setting>& settings) { apply_to_one(options, settings); }
void set_options(CriticalOptions& options, const std::vector<Setting>& settings) { apply_to_one(options, settings); }
void set_options(SampleSizeOptions& options, const std::vector<Setting>& settings) { apply_to_one(options, settings); }
void set_options(SimulateOptions& options, const std::vector<Setting>& settings) { apply_to_one(options, settings); }
void set_options(VerifyOptions& options, const std::vector<Setting>& settings) { apply_to_one(options, settings); }

void set_options(TableStyle& style, const std::vector<Setting>& settings) {
  apply_to_one(style, settings);
  check_style(style);
}

void set_options(Study& study, PowerOptions& options, const std::vector<Setting>& settings) {
  std::vector<AnyOptions> structs{&options, &study.style};
  for (Block& block : study.blocks) structs.emplace_back(&block);
  apply_settings(structs, settings);
  const auto sets = [&](std::string_view flag) {
    return std::ranges::any_of(settings, [&](const Setting& one) { return flag_name(one.name) == flag; });
  };
  if (sets("sweep") || !(sets("alternative") || sets("tests"))) return;
  for (Block& block : study.blocks) {
    if (!uses_its_sweep(block)) block.sweep.reset();
  }
}

}  // namespace poissonity
