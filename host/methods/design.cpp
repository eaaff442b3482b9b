#include "host/methods/design.hpp"

#include <algorithm>

#include "host/experiment/family_null.hpp"
#include "host/methods/exact_power.hpp"
#include "host/methods/exact_test.hpp"
#include "host/methods/method.hpp"
#include "host/methods/sweep.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

void check_law(const Block& block, const std::vector<NullGroup>& groups, DesignLaw& entry) {
  if (const auto& design = groups[0].design) {
    entry.about_means = parse_row_alternative(entry.spec);
    entry.mean = design->rows.total / static_cast<double>(design->rows.fit.rows);
    entry.dispersion_index = design->dispersion_index(entry.about_means);
    if (entry.about_means.law == kernels::RowLaw::poisson && design->lie_in_model) entry.nulls = {groups[0].null};
    return;
  }
  const Law law = parse_law(entry.spec);
  const Hypothesis* null = groups[0].hypothesis.get();
  const std::shared_ptr<const PreparedLaw> whole = PreparedLaw::of(law);
  entry.law = PreparedLaw::of(law, null != nullptr ? null->start : 0);
  entry.mean = entry.law->mean();
  entry.dispersion_index = entry.law->dispersion_index();
  for (const NullGroup& group : groups) {
    entry.law->check_tail(static_cast<double>(std::ranges::max(block.n)), has_power_law_tail(group.null));
    if (null != nullptr ? whole->belongs_to(*null) : whole->belongs_to(group.null)) entry.nulls.push_back(group.null);
  }
  if (null != nullptr && null->open_from > null->last && entry.law->highest() > null->last) {
    refuse(
        "{} has counts above {}, which the null {} rules out. Use a law within that range, or end the classes with an "
        "open one.",
        quoted_text(entry.spec), null->last, null->spec());
  }
  rules_of(block.method).prepare_law(block, null, entry);
}

Calibration calibration_of(const Block& block, NullGroup group, bool combined, bool nested) {
  const MethodRules* rules = &rules_of(block.method);
  // Samples share a null only if their summaries settle its fit.
  bool can_share = group.hypothesis ? can_share_nulls(*group.hypothesis) : fit_to_mean(group.null, 1).has_value();
  if (group.design) can_share = group.design->rows.model->can_share_nulls();
  if (rules->traits().resamples && (nested || !can_share)) rules = &nested_rules();
  if (block.exact) rules = &exact_rules();
  Calibration made{.group = std::move(group),
                   .method = block.method,
                   .rules = rules,
                   .combined = combined,
                   .seed = block.seed,
                   .alphas = block.alpha};
  if (const std::int64_t usual = rules->traits().default_replicates; usual > 0)
    made.replicates = static_cast<std::uint64_t>(block.replicates.value_or(usual));
  made.targets = targets_of(made.group.tails, block.alpha);
  if (const std::optional<ColumnSpec> key = rules->key_column(made.group)) {
    std::vector<ColumnSpec> columns = made.group.battery->specs();
    columns.push_back(*key);
    made.key_battery = make_battery({*key});
    made.keyed_battery = make_battery(std::move(columns));
  }
  made.signature = text("{}|{}|{}|{}|{}|{}", name_of(block.method), made.replicates, block.seed,
                        comma_list(block.alpha), combined, comma_list(made.group.tests, &TestSpec::canonical));
  if (made.group.hypothesis) made.signature += "|" + made.group.hypothesis->canonical();
  if (made.group.design) made.signature += "|" + made.group.design->identity();
  if (made.group.hypothesis && made.key_battery && rules->traits().resamples)
    made.unshared = std::make_shared<const Calibration>(calibration_of(block, made.group, combined, true));
  return made;
}

}  // namespace

void check_method(Method method, const TestSpec& test) {
  if (test.combined && !rules_of(method).traits().resamples)
    refuse("combined is defined only for the methods bootstrap and conditional, and the method is {}", name_of(method));
  rules_of(method).check_test(test);
}

Design design_of(const Block& block, std::span<const Statistic> custom,
                 const std::shared_ptr<const TrueMeans>& true_means) {
  if (block.alternatives.empty())
    refuse("no alternative is given; name a law, as in --alternative '{}'",
           true_means ? "gamma_frailty(0.3)" : "negative_binomial(3,0.75)");
  if (block.n.empty()) refuse("no sample size is given; give n, as in --n 30,50");
  std::ranges::for_each(block.n, check_n);
  check_alphas(block.alpha);
  check_simulations("samples", block.samples);
  if (block.replicates) check_simulations("replicates", *block.replicates);
  if (block.lambda) check_lambda(*block.lambda);

  if (block.exact) check_exact(block.method);
  const SharedHypothesis null = hypothesis_of(block);
  if (true_means) check_plain_null(!null);
  if (true_means) rules_of(block.method).check_rows(*true_means->rows.model);
  if (null) rules_of(block.method).check_hypothesis(*null);
  const RowScope scope = true_means ? true_means->rows.scope() : RowScope();
  check_sweep(block);
  Design design{swept_tests(block, custom, null.get(), true_means ? &scope : nullptr), swept_laws(block)};
  for (const TestSpec& test : design.tests) check_method(block.method, test);
  if (block.exact) check_exact(design.tests, null.get(), true_means != nullptr);
  std::vector<NullGroup> groups = group_by_null(design.tests, null);
  groups[0].design = true_means;
  const bool combined = std::ranges::any_of(design.tests, &TestSpec::combined);
  if (combined && groups.size() > 1)
    refuse("combined needs tests that share a null, but these have {} different nulls; run each null's tests apart",
           groups.size());
  for (DesignLaw& law : design.laws) check_law(block, groups, law);
  for (NullGroup& group : rules_of(block.method).split(std::move(groups)))
    design.calibrations.push_back(calibration_of(block, std::move(group), combined, block.nested));
  if (block.exact) plan_exact(block, design);
  return design;
}

std::vector<std::string> unused_settings(const Block& block) {
  const Method method = block.method;
  const MethodTraits& traits = rules_of(method).traits();
  std::vector<std::string> warnings;
  const auto ignored = [&](const std::string& setting, std::string_view users) {
    warnings.push_back(text("{} is ignored under the method {}; it serves only {}", setting, name_of(method), users));
  };
  if (block.lambda && !traits.takes_lambda)
    ignored(text("lambda = {}", *block.lambda),
            "the method fixed. For tests of a claimed mean, give the null poisson(MEAN)");
  if (block.replicates && traits.default_replicates == 0)
    ignored(text("replicates = {}", *block.replicates), "the methods bootstrap, conditional and fixed");
  if (block.nested && !traits.resamples) ignored("nested", "the methods bootstrap and conditional");
  if (block.samples != Block().samples && !traits.draws_samples)
    ignored(text("samples = {}", block.samples), "the methods that simulate");
  if (block.exact && (block.replicates || block.nested || block.samples != Block().samples))
    warnings.emplace_back("exact draws nothing, so samples, replicates and nested are ignored");
  return warnings;
}

}  // namespace poissonity
