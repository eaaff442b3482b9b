#include "host/inference/design.hpp"

#include <algorithm>

#include "host/inference/limit_laws.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::Family;

template <class Items, class Describe>
std::string listed(const Items& items, Describe describe) {
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const auto& item : items) parts.push_back(describe(item));
  return join(parts, ",");
}

template <class Items>
std::string listed(const Items& numbers) {
  return listed(numbers, [](auto number) { return text("{}", number); });
}

std::string filled(std::string pattern, const std::string& placeholder, const std::string& value) {
  for (std::size_t at = pattern.find(placeholder); at != std::string::npos;
       at = pattern.find(placeholder, at + value.size()))
    pattern.replace(at, placeholder.size(), value);
  return pattern;
}

std::vector<DesignLaw> expand_laws(const Block& block) {
  const std::string placeholder = block.sweep ? "{" + block.sweep->parameter + "}" : "";
  std::vector<DesignLaw> laws;
  bool swept = false;
  for (const Alternative& alternative : block.alternatives) {
    const std::string spec(trim(alternative.law));
    const std::string label = alternative.label.empty() ? spec : alternative.label;
    if (!block.sweep || spec.find(placeholder) == std::string::npos) {
      laws.push_back({spec, label, label});
      continue;
    }
    swept = true;
    for (const double value : block.sweep->values) {
      const std::string written = text("{}", value);
      const bool shows_value = label.find(placeholder) != std::string::npos;
      const std::string shown = shows_value ? filled(label, placeholder, written)
                                            : text("{}, {} = {}", label, block.sweep->parameter, written);
      laws.push_back(
          {filled(spec, placeholder, written), shown, filled(label, placeholder, block.sweep->parameter), value});
    }
  }
  if (block.sweep && (!swept || block.sweep->values.empty()))
    refuse("the sweep needs values, and an alternative that holds {}", quoted_text(placeholder));
  return laws;
}

void check_method(const Block& block, const TestSpec& test) {
  const Method method = block.method;
  if (test.combined && method != Method::bootstrap && method != Method::conditional) {
    refuse("combined is defined only for the methods bootstrap and conditional, and the method is {}", name_of(method));
  }
  if (method == Method::asymptotic) require_limit_law(test);
  if (method == Method::approximate) require_approximation(test);
  if (method == Method::conditional || method == Method::fixed)
    require_poisson_null(test, text("the method {}", name_of(method)));
}

void check_law(const Block& block, const std::vector<NullGroup>& groups, DesignLaw& entry) {
  const Law law = parse_law(entry.spec);
  entry.law = PreparedLaw::of(law);
  for (const NullGroup& group : groups) {
    entry.law->check_tail(static_cast<double>(std::ranges::max(block.n)), group.null == Family::stable);
    if (entry.law->belongs_to(group.null)) entry.nulls.push_back(group.null);
  }
  if (block.method == Method::approximate && law.id != LawId::poisson_rates) {
    refuse("the method approximate needs an alternative of the form poisson_rates(l1,...,lk), but was given {}",
           quoted_text(entry.spec));
  }
  if (block.method != Method::fixed) return;
  entry.lambda = block.lambda ? block.lambda : entry.law->mean();
  if (!entry.lambda || *entry.lambda <= 0)
    refuse("{} has no finite positive mean, so the method fixed needs lambda (--lambda) to be given",
           quoted_text(entry.spec));
}

Calibration calibration_of(const Block& block, NullGroup group, bool combined) {
  Calibration made{.group = std::move(group),
                   .method = block.method,
                   .combined = combined,
                   .seed = block.seed,
                   .alphas = block.alpha};
  const bool resampled = block.method == Method::bootstrap || block.method == Method::conditional;
  made.nested = resampled && (block.nested || made.group.null == Family::gamma || made.group.null == Family::stable);
  if (resampled || block.method == Method::fixed)
    made.replicates =
        static_cast<std::uint64_t>(block.replicates.value_or(made.nested ? 199 : (resampled ? 9'999 : 99'999)));
  made.targets = std::make_shared<const std::vector<Target>>(targets_of(made.group.tails, block.alpha));
  const bool by_classes =
      block.method == Method::asymptotic && made.group.tests[0].limit == LimitLaw::chi_square_classes;
  if (by_classes || (resampled && !made.nested)) {
    std::vector<ColumnSpec> columns = made.group.battery->specs();
    columns.push_back(by_classes ? class_count_column(made.group.tests[0]) : ColumnSpec{kernels::StatisticId::total});
    made.key_battery = make_battery({columns.back()});
    made.keyed_battery = make_battery(std::move(columns));
  }
  made.signature = text("{}|{}|{}|{}|{}|{}", name_of(block.method), made.replicates, block.seed, listed(block.alpha),
                        combined, listed(made.group.tests, [](const TestSpec& test) { return test.canonical(); }));
  return made;
}

/// A test whose limit law depends on its number of classes is keyed by that number, and so stands alone.
std::vector<NullGroup> split_by_classes(const NullGroup& whole) {
  std::vector<NullGroup> groups(1);
  for (std::size_t t = 0; t < whole.tests.size(); ++t) {
    NullGroup& group = whole.tests[t].limit == LimitLaw::chi_square_classes ? groups.emplace_back() : groups[0];
    group.members.push_back(whole.members[t]);
    group.tests.push_back(whole.tests[t]);
    group.tails.push_back(whole.tails[t]);
  }
  if (groups[0].tests.empty()) groups.erase(groups.begin());
  for (NullGroup& group : groups) group.battery = make_battery(columns_of(group.tests));
  return groups;
}

}  // namespace

Design design_of(const Block& block, std::span<const Statistic> custom) {
  if (block.alternatives.empty())
    refuse("no alternative is given; name a law, as in --alternative 'negative_binomial(3,0.75)'");
  if (block.n.empty()) refuse("no sample size is given; give n, as in --n 30,50");
  std::ranges::for_each(block.n, check_n);
  check_alphas(block.alpha);
  check_simulations("samples", block.samples);
  if (block.replicates) check_simulations("replicates", *block.replicates);
  if (block.lambda) check_lambda(*block.lambda);

  Design design{parse_tests(block.tests, custom), expand_laws(block)};
  for (const TestSpec& test : design.tests) check_method(block, test);
  std::vector<NullGroup> groups = group_by_null(design.tests);
  const bool combined = std::ranges::any_of(design.tests, &TestSpec::combined);
  if (combined && groups.size() > 1)
    refuse("combined needs tests that share a null, but these have {} different nulls; run each null's tests apart",
           groups.size());
  for (DesignLaw& law : design.laws) check_law(block, groups, law);
  if (block.method == Method::asymptotic) groups = split_by_classes(groups[0]);
  for (NullGroup& group : groups) design.calibrations.push_back(calibration_of(block, std::move(group), combined));
  return design;
}

std::vector<std::string> unused_settings(const Block& block) {
  const Method method = block.method;
  const bool resampled = method == Method::bootstrap || method == Method::conditional;
  std::vector<std::string> warnings;
  const auto ignored = [&](const std::string& setting, std::string_view users) {
    warnings.push_back(text("{} is ignored under the method {}; it serves only {}", setting, name_of(method), users));
  };
  if (block.lambda && method != Method::fixed) ignored(text("lambda = {}", *block.lambda), "the method fixed");
  if (block.replicates && !resampled && method != Method::fixed)
    ignored(text("replicates = {}", *block.replicates), "the methods bootstrap, conditional and fixed");
  if (block.nested && !resampled) ignored("nested", "the methods bootstrap and conditional");
  if (block.samples != Block().samples && method == Method::approximate)
    ignored(text("samples = {}", block.samples), "the methods that simulate");
  return warnings;
}

std::vector<Setting> identity_of(const Study& study, const std::vector<Design>& designs) {
  std::vector<Setting> settings{{"the number of blocks", text("{}", designs.size())}};
  for (std::size_t i = 0; i < designs.size(); ++i) {
    const Block& block = study.blocks[i];
    const Design& design = designs[i];
    const auto add = [&](std::string_view name, std::string value) {
      settings.push_back({text("{} in block {}", name, i + 1), std::move(value)});
    };
    add("alternative", listed(design.laws, [](const DesignLaw& law) { return law.law->canonical(); }));
    add("n", listed(block.n));
    add("tests", listed(design.tests, [](const TestSpec& test) { return test.canonical(); }));
    add("method", text("{}{}", name_of(block.method), block.nested ? ", nested" : ""));
    add("alpha", listed(block.alpha));
    add("samples", text("{}", block.samples));
    add("replicates",
        listed(design.calibrations, [](const Calibration& calibration) { return text("{}", calibration.replicates); }));
    add("lambda", block.method == Method::fixed && block.lambda ? text("{}", *block.lambda) : "the default");
    add("seed", text("{}", block.seed));
  }
  return settings;
}

}  // namespace poissonity
