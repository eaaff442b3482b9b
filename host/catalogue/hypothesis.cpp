#include "host/catalogue/hypothesis.hpp"

#include <algorithm>

#include "host/support/classes.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

using kernels::Family;

[[noreturn]] void refuse_unknown_null(const std::string& name) {
  std::vector<std::string> ids;
  std::vector<std::string> signatures;
  for (const NullInfo& info : null_catalogue()) {
    ids.emplace_back(kernels::traits_of(info.family).id);
    signatures.push_back(info.signature());
  }
  std::string hint = short_form_hint(name, {{"nb nbinom negbin negbinom negativebinomial", "negative_binomial"},
                                            {"zip zeroinflated zeroinflatedpoisson", "zero_inflated_poisson"},
                                            {"geom", "geometric"},
                                            {"binom", "binomial(M)"}});
  if (name.find("trunc") != std::string::npos || name == "ztp") hint = " For truncated counts, give --zero-truncated.";
  refuse("there is no null {}.{} The nulls are {}.", quoted_text(name), hint.empty() ? suggestion(name, ids) : hint,
         join_with(signatures, "and"));
}

/// `classes` rise, and do not overlap. What lies outside the null's values is cut off.
void add_classes(Hypothesis& null, std::span<const ValueClass> classes) {
  for (const ValueClass& one : classes) {
    const double first = std::max(static_cast<double>(one.first), null.start);
    const double last = std::min(one.last ? static_cast<double>(*one.last) : kernels::kInfinity, null.last);
    if (first >= last) continue;
    if (one.last) {
      null.groups.insert(null.groups.end(), {first, last});
    } else {
      null.open_from = first;
    }
  }
  const int needed = null.traits().estimated() + 2;
  if (null.class_count() >= needed) return;
  refuse(
      "the counts can fall in only {}, but a test of the {} law needs at least {}: with fewer, its fit is perfect "
      "whatever the data. Use finer classes{}",
      null.class_count() == 1 ? "1 class" : text("{} classes", null.class_count()), null.name(), needed,
      needed > 2 ? ", or a null with fewer parameters to estimate, such as poisson(MEAN)" : "");
}

}  // namespace

kernels::ClassNull Hypothesis::view() const {
  return {family, known_mean, {start, last, open_from, groups.data(), static_cast<int>(groups.size() / 2)}};
}

std::string Hypothesis::spec() const {
  if (known_mean == 0 && last == kernels::kInfinity) return traits().id;
  return text("{}({})", traits().id, known_mean > 0 ? known_mean : last);
}

std::string Hypothesis::name() const {
  return text("{}{}{}", start == 0 ? "" : (start == 1 ? "zero-truncated " : "truncated "), traits().name,
              spec().substr(std::string_view(traits().id).size()));
}

std::string Hypothesis::canonical() const {
  std::string words = start > 0 ? text("{} from {}", spec(), start) : spec();
  for (std::size_t i = 0; i < groups.size(); i += 2) words += text(", {}-{}", groups[i], groups[i + 1]);
  return open_from < kernels::kInfinity ? text("{}, {}+", words, open_from) : words;
}

double Hypothesis::class_count() const {
  double count = std::min(last, open_from) - start + 1;
  for (std::size_t i = 0; i < groups.size(); i += 2) count -= groups[i + 1] - groups[i];
  return count;
}

Member Hypothesis::member_like(double mean, double index) const {
  return kernels::with_family(
      family, [&]<class F>(F) { return F::match_moments(view(), std::min(mean, last * (1 - 1e-9)), index - 1); });
}

SharedHypothesis unless_plain(Hypothesis hypothesis) {
  return hypothesis.is_plain() ? nullptr : std::make_shared<const Hypothesis>(std::move(hypothesis));
}

std::string NullInfo::signature() const {
  return kernels::traits_of(family).id + (parameters.empty() ? "" : text("({})", parameters[0].name));
}

const std::vector<NullInfo>& null_catalogue() {
  constexpr auto kLimit = static_cast<double>(kMaxCount);
  static const std::vector<NullInfo> catalogue{
      {Family::poisson, "a Poisson law with any mean; the default"},
      {Family::known_poisson, "the Poisson law with this mean", {{"MEAN", '[', 1e-12, kLimit, ']'}}},
      {Family::geometric, "a geometric law on 0, 1, 2 and so on, with any mean"},
      {Family::binomial, "successes in M trials, with any probability", {{"M", '[', 1, kLimit, ']', true}}},
      {Family::negative_binomial, "Poisson counts whose rates vary by a gamma law: variance mu + k mu^2"},
      {Family::zero_inflated_poisson, "a Poisson law with an extra share pi of zeros"}};
  return catalogue;
}

std::int64_t start_of(std::int64_t start, bool zero_truncated) {
  if (start < 0 || start > kMaxCount)
    refuse("start is {}, but must be the smallest value that can be seen, from 0 to {}", start, grouped(kMaxCount));
  if (zero_truncated && start > 1)
    refuse("zero-truncated means that counts start at 1, but start is {}; leave one of them out", start);
  return zero_truncated ? 1 : start;
}

Hypothesis parse_null(std::string_view spec, std::int64_t start) {
  Call call = parse_call(spec, "the null");
  std::ranges::replace(call.name, '-', '_');
  const NullInfo* named = nullptr;
  for (const NullInfo& info : null_catalogue()) {
    if (kernels::traits_of(info.family).id != call.name) continue;
    if (named == nullptr || info.parameters.size() == call.arguments.size()) named = &info;
  }
  if (named == nullptr) refuse_unknown_null(call.name);
  if (named->parameters.size() != call.arguments.size()) {
    refuse(
        "the null is {}, but must be written {}{}", quoted_text(spec), named->signature(),
        named->parameters.empty() ? ": its parameters are estimated from the counts" : ", with M the number of trials");
  }
  Hypothesis null{.family = named->family, .start = static_cast<double>(start)};
  if (!call.arguments.empty())
    (null.family == Family::binomial ? null.last : null.known_mean) =
        named->parameters[0].parse(call.name, call.arguments[0]);
  if (null.traits().inflation && start > 0) {
    refuse(
        "zero inflation cannot be seen in counts that start at {}. Test the null poisson, or leave the truncation out",
        start);
  }
  if (null.start >= null.last) refuse("start is {}, but must be below the {} trials of the null", start, null.last);
  return null;
}

Hypothesis seen_as(Hypothesis null, const Sample& sample) {
  const Frequency& lowest = sample.frequencies().front();
  const auto around = std::ranges::find(sample.classes(), lowest.value, &ValueClass::first);
  const ValueClass lowest_class = around != sample.classes().end() ? *around : ValueClass{lowest.value, lowest.value};
  if (lowest_class.last && static_cast<double>(*lowest_class.last) < null.start) {
    refuse(
        "the value {} was seen {}, but the counts are said to start at {}. Leave out the truncation, or those counts",
        label_of(lowest_class), counted(lowest.count, "time"), null.start);
  }
  if (const std::int64_t highest = sample.frequencies().back().value; static_cast<double>(highest) > null.last) {
    refuse("there is a count of {}, but the null {} allows at most {}. Give the number of trials behind each count",
           highest, null.spec(), null.last);
  }
  std::span<const ValueClass> classes = sample.classes();
  // Empty classes hide nothing, so such counts keep all the tests of the plain Poisson null.
  const bool has_groups = !classes.empty() && classes.front().last;
  if (!sample.is_censored() && null.start == 0 && (null.family == Family::poisson || !has_groups)) classes = {};
  add_classes(null, classes);
  return null;
}

Hypothesis seen_through(Hypothesis null, std::string_view classes) {
  std::vector<LabelledCount> rows;
  for (const std::string_view item :
       trim(classes).empty() ? std::vector<std::string_view>() : split_list(classes, "the list of classes")) {
    const std::optional<ClassLabel> label = parse_class_label(item);
    if (!label) refuse("classes has {}, but {}", quoted_text(item), kClassForms);
    rows.push_back({*label});
  }
  std::vector<ValueClass> listed = resolved(rows);
  if (const auto overlap = find_overlap(listed)) {
    refuse("classes has {} and {}, which overlap; each value must be in one class", label_of(listed[overlap->first]),
           label_of(listed[overlap->second]));
  }
  std::ranges::sort(listed, {}, &ValueClass::first);
  listed.erase(std::unique(listed.begin(), listed.end()), listed.end());
  add_classes(null, listed);
  return null;
}

}  // namespace poissonity
