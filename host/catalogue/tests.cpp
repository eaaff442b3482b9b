#include "host/catalogue/tests.hpp"

#include <algorithm>
#include <cmath>

#include "host/catalogue/class_tests.hpp"
#include "host/catalogue/row_tests.hpp"
#include "host/support/text.hpp"
#include "kernels/extension.hpp"

namespace poissonity {
namespace {

constexpr std::size_t kMostTests = 1000;

template <class Entry>
const Entry* find_named(std::span<const Entry> entries, std::string_view name) {
  const auto found = std::ranges::find_if(entries, [&](const Entry& entry) { return entry.name == name; });
  return found == entries.end() ? nullptr : &*found;
}

std::vector<std::string> built_in_names() {
  std::vector<std::string> names{"combined"};
  for (const TestInfo& info : test_catalogue()) names.emplace_back(info.name);
  for (const NamedList& alias : test_aliases()) names.emplace_back(alias.name);
  for (const NamedList& battery : test_batteries()) names.emplace_back(battery.name);
  return names;
}

/// People also know a test by the words that open its description, as with kolmogorov.
std::string hint_for(std::string_view word, const std::vector<std::string>& names) {
  std::string known = short_form_hint(word, {{"ad andersondarling", "anderson_darling"},
                                             {"chisq chi2 chisquare chisquared chisqtest x2 gof goodfit", "pearson"},
                                             {"kstest kolmogorovsmirnov", "ks"},
                                             {"cramer cramervonmises w2", "cvm"},
                                             {"g g2 gtest lr lrt likelihood", "likelihood_ratio"},
                                             {"vmr index variance vt fisher fano overdispersion disp id", "dispersion"},
                                             {"zero zeros zi zip zeroinflation vandenbroek score", "zero_score"},
                                             {"energy mtest poissonmtest", "energy_m"},
                                             {"etest poissonetest", "energy_e"},
                                             {"cr cressieread", "power_divergence"},
                                             {"bh pgf", "baringhaus_henze"},
                                             {"neyman", "smooth"},
                                             {"default", "recommended"}});
  if (!known.empty()) return known;
  const std::string wanted = letters_of(word);
  for (const TestInfo& info : test_catalogue()) {
    if (wanted.size() > 3 && letters_of(info.summary).starts_with(wanted))
      return text(" Did you mean '{}'?", info.name);
  }
  return suggestion(word, names);
}

void check_custom(std::span<const Statistic> custom) {
  if (custom.empty()) return;
  std::vector<std::string> taken = built_in_names();
  // Programs may have given these names to statistics of their own, which then take precedence.
  for (const char* name :
       {"dispersion_score", "mean_score", "every", "potthoff_whittinghill", "cameron_trivedi", "zero_count",
        "largest_residual", "pit", "puig_weiss_1", "puig_weiss_2", "puig_weiss_sup", "stein_chen"})
    std::erase(taken, name);
  for (const Statistic& statistic : custom) {
    const std::string& name = statistic.name;
    if (name.empty() || trim(name) != name || name.find_first_of(",():") != std::string::npos) {
      refuse("a statistic is named {}, but a name must not be empty, hold any of , ( ) : or have a space at an end",
             quoted_text(name));
    }
    if (std::ranges::find(taken, name) != taken.end())
      refuse("the name {} is taken; give the statistic another", quoted_text(name));
    if (static_cast<bool>(statistic.vectorised) == (statistic.compiled != nullptr)) {
      refuse("the statistic {} must have either a vectorised function or compiled code", quoted_text(name));
    }
    if (statistic.compiled != nullptr && std::ssize(statistic.parameters) > kernels::kMostOwnArguments)
      refuse("the statistic {} has {} parameters, but a compiled one takes at most 4", quoted_text(name),
             statistic.parameters.size());
    taken.push_back(name);
  }
}

TestSpec built_in_spec(const TestInfo& info, const Call& call) {
  if (call.arguments.size() > info.parameters.size()) {
    refuse("{} takes {} argument{}, but was given {}", info.name, info.parameters.size(),
           info.parameters.size() == 1 ? "" : "s", call.arguments.size());
  }
  TestSpec spec{
      .label = std::string(info.name), .id = info.id, .tail = info.tail, .null = info.null, .limit = info.limit};
  std::vector<std::string> shown;
  for (std::size_t i = 0; i < info.parameters.size(); ++i) {
    const bool given = i < call.arguments.size();
    const std::string_view written = given ? call.arguments[i] : info.parameters[i].fallback;
    spec.arguments.at(i) = info.parameters[i].parse(info.name, written);
    if (given || (i == 0 && info.parameters[i].is_in_label)) shown.emplace_back(written);
  }
  if (!shown.empty()) spec.label += "(" + join(shown, ",") + ")";
  if (spec.id == kernels::StatisticId::baringhaus_henze && spec.arguments[0] > 0)
    spec.id = kernels::StatisticId::weighted_baringhaus_henze;
  return spec;
}

TestSpec custom_spec(const Statistic& own, const Call& call) {
  if (call.arguments.size() > own.parameters.size()) {
    refuse("{} takes {}, but was given {}", printable(own.name), counted(std::ssize(own.parameters), "argument"),
           call.arguments.size());
  }
  TestSpec spec{.label = own.name, .tail = own.tail, .custom = &own};
  for (const StatisticParameter& parameter : own.parameters) {
    if (const std::size_t i = spec.own_arguments.size(); i < call.arguments.size()) {
      spec.own_arguments.push_back(
          Parameter{parameter.name, '(', -Parameter::kUnbounded}.parse(own.name, call.arguments[i]));
    } else if (parameter.fallback) {
      spec.own_arguments.push_back(*parameter.fallback);
    } else {
      refuse("{0} has no default for {1}, so give it, as in {0}({2})", printable(own.name), printable(parameter.name),
             comma_list(own.parameters, &StatisticParameter::name));
    }
  }
  if (!call.arguments.empty()) spec.label += "(" + comma_list(call.arguments) + ")";
  return spec;
}

void append_tests(std::string_view item, std::span<const Statistic> custom, const Hypothesis* null,
                  const RowScope* rows, std::vector<TestSpec>& specs) {
  const std::size_t colon = item.rfind(':');
  const std::string_view body = trim(item.substr(0, colon));
  const Call call = parse_call(body, "the test");
  const std::size_t first = specs.size();
  const NamedList* list = find_named<NamedList>(test_batteries(), call.name);
  if (list == nullptr) list = find_named<NamedList>(test_aliases(), call.name);

  if (const Statistic* own = find_named(custom, trim(body.substr(0, body.find('('))))) {
    specs.push_back(custom_spec(*own, call));
  } else if (const auto* info = find_named<TestInfo>(test_catalogue(), call.name)) {
    specs.push_back(built_in_spec(*info, call));
    if (call.arguments.empty()) specs.back().typed = info->name;
  } else if (list == nullptr && call.name != "combined") {
    std::vector<std::string> names = built_in_names();
    for (const Statistic& statistic : custom) names.push_back(statistic.name);
    refuse("there is no test or battery {}.{} `poissonity list tests` names them all.{}", quoted_text(call.name),
           hint_for(call.name, names),
           custom.empty() ? " For one of your own, give its file, as in --statistics mine.cpp." : "");
  } else if (!call.arguments.empty()) {
    refuse("{} takes no arguments, but was written {}", call.name, quoted_text(body));
  } else if (list != nullptr) {
    const bool is_every = list->name == "every";
    const bool follows_the_null = (null != nullptr || rows != nullptr) && (list->name == "recommended" || is_every);
    std::string members = list->tests;
    if (follows_the_null) members = rows != nullptr ? tests_for(*rows, is_every) : tests_under(*null, is_every);
    for (const std::string_view member : split_list(members, "the battery"))
      append_tests(member, {}, null, rows, specs);
    const bool is_alias = find_named<NamedList>(test_aliases(), call.name) != nullptr;
    for (std::size_t i = first; i < specs.size(); ++i) {
      if (is_alias || !follows_the_null) specs[i].typed = is_alias ? list->name : "";
    }
  } else {
    if (colon != std::string_view::npos) refuse("combined takes no tail, but was written {}", quoted_text(item));
    specs.push_back({.label = "combined", .tail = Tail::lower, .combined = true});
  }
  if (colon == std::string_view::npos) return;
  const Tail tail = parse_tail(lowercase(trim(item.substr(colon + 1))));
  for (std::size_t i = first; i < specs.size(); ++i) specs[i].tail = tail;
}

}  // namespace

std::string TestSpec::canonical() const {
  const std::string name = label.substr(0, label.find('('));
  if (custom != nullptr) {
    const bool has_defaults = std::ranges::equal(
        own_arguments, custom->parameters,
        [](double given, const StatisticParameter& one) { return given == one.fallback || std::isnan(given); });
    return text("{}{}:{}", name, has_defaults ? "" : "(" + comma_list(own_arguments) + ")", name_of(tail));
  }
  const bool has_optional_power = id == kernels::StatisticId::rueda || id == kernels::StatisticId::baringhaus_henze;
  const bool plain = name.size() == label.size() || (has_optional_power && arguments[0] == 0);
  const std::string second = id == kernels::StatisticId::power_divergence ? text(",{}", arguments[1]) : "";
  return text("{}{}:{}", name, plain ? "" : text("({}{})", arguments[0], second), name_of(tail));
}

std::vector<TestSpec> parse_tests(std::string_view list, std::span<const Statistic> custom, const Hypothesis* null,
                                  const RowScope* rows) {
  check_custom(custom);
  if (trim(list).empty()) refuse("the list of tests is empty; name at least one, or a battery such as recommended");
  std::vector<TestSpec> specs;
  for (const std::string_view item : split_list(list, "the list of tests")) {
    append_tests(item, custom, null, rows, specs);
    if (specs.size() > kMostTests) refuse("the list of tests has more than {} members, which is the limit", kMostTests);
  }
  if (std::ranges::all_of(specs, &TestSpec::combined))
    refuse("combined needs tests to combine, as in recommended,combined");
  for (TestSpec& test : specs) {
    if (test.combined) continue;
    if (rows != nullptr) adapt_to(*rows, test);
    if (rows == nullptr && test.custom == nullptr) check_for_equal_means(test);
    if (null != nullptr) adapt_to(*null, test);
    if (null == nullptr && test.custom == nullptr && test.label == "mean_score") {
      refuse(
          "mean_score tests a claimed mean, but here the mean is estimated from the counts. Give the null "
          "poisson(MEAN), "
          "or use its nearest kin, dispersion_score.");
    }
  }
  return specs;
}

std::vector<TestSpec> parse_single_tests(std::string_view list, std::span<const Statistic> custom,
                                         std::string_view command, const Hypothesis* null, const RowScope* rows) {
  std::vector<TestSpec> specs = parse_tests(list, custom, null, rows);
  if (std::ranges::any_of(specs, &TestSpec::combined))
    refuse("combined has no statistic of its own, so {} cannot use it; leave it out of the tests", command);
  return specs;
}

}  // namespace poissonity
