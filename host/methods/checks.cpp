#include "host/methods/checks.hpp"

#include <algorithm>

#include "host/support/text.hpp"
#include "poissonity/sample.hpp"

namespace poissonity {

void check_n(std::int64_t n) {
  if (n < 1 || n > kMaxSampleSize) refuse("n is {}, but must be from 1 to the limit of 1,000,000,000 (1e9)", n);
}

void check_simulations(std::string_view name, std::int64_t count) {
  if (count < 1 || count > kMaxSimulations)
    refuse("{} is {}, but must be from 1 to the limit of 1,000,000,000,000 (1e12)", name, count);
}

void check_alphas(std::span<const double> alphas) {
  if (alphas.empty()) refuse("alpha is empty, but needs at least one level, such as 0.05");
  for (const double alpha : alphas) {
    if (!(alpha > 0 && alpha < 1)) refuse("alpha is {}, but must be in (0, 1), such as 0.05", alpha);
  }
}

void check_lambda(double lambda) {
  if (!(lambda > 0 && lambda <= static_cast<double>(kMaxCount)))
    refuse("lambda is {}, but must be above 0 and at most the limit on counts, 10,000,000 (1e7)", lambda);
}

void require_poisson_null(const TestSpec& test, std::string_view user) {
  if (test.null == kernels::Model::poisson) return;
  refuse("{} has a {} null, but {} simulates only Poisson nulls. Use the method bootstrap, or leave the test out.",
         test.name(), model_name(test.null), user);
}

void require_known_mean(const Hypothesis& null, std::string_view user) {
  if (!null.traits().mean) return;
  refuse(
      "{} simulates one law, so under truncation, classes or another null it needs a known mean, but the null is {}. "
      "Give one such as --null 'poisson(2)'; the method bootstrap takes every null.",
      user, null.spec());
}

void refuse_unequal_means(Method method) {
  refuse(
      "the method {} needs one mean for all counts. With unequal means use bootstrap, conditional, warp or asymptotic.",
      name_of(method));
}

void check_plain_null(bool is_plain) {
  if (!is_plain)
    refuse(
        "counts with unequal means are tested only against the Poisson law, with no claimed mean, truncation or "
        "classes; leave those out. For means that you claim, give them as the known means.");
}

std::vector<NullGroup> group_by_null(const std::vector<TestSpec>& tests, const SharedHypothesis& hypothesis) {
  std::vector<NullGroup> groups;
  for (std::size_t i = 0; i < tests.size(); ++i) {
    if (tests[i].combined) continue;
    auto group = std::ranges::find(groups, tests[i].null, &NullGroup::null);
    if (group == groups.end()) group = groups.insert(group, {tests[i].null});
    group->members.push_back(i);
    group->tests.push_back(tests[i]);
    group->tails.push_back(tests[i].tail);
  }
  for (NullGroup& group : groups) {
    group.battery = make_battery(columns_of(group.tests, hypothesis != nullptr));
    group.hypothesis = hypothesis;
  }
  return groups;
}

}  // namespace poissonity
