#include "host/support/classes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// A label with # for each number, no spaces, and one spelling of each sign.
struct LabelShape {
  std::string pattern;
  std::vector<std::int64_t> numbers;
};

LabelShape shape_of(std::string_view label) {
  std::string words = lowercase(label);
  constexpr std::pair<std::string_view, std::string_view> kSigns[] = {{"\xE2\x89\xA5", ">="},
                                                                      {"\xE2\x89\xA7", ">="},
                                                                      {"\xE2\xA9\xBE", ">="},
                                                                      {"\xE2\x89\xA4", "<="},
                                                                      {"\xE2\x89\xA6", "<="},
                                                                      {"\xE2\xA9\xBD", "<="},
                                                                      {"\xE2\x80\x93", "-"},
                                                                      {"\xE2\x80\x94", "-"},
                                                                      {"\xE2\x80\x91", "-"},
                                                                      {"\xE2\x88\x92", "-"},
                                                                      {"\xE2\x80\xAF", " "},
                                                                      {"\xE2\x80\x89", " "},
                                                                      {"\xC2\xA0", " "},
                                                                      {"\x96", "-"},
                                                                      {"\x97", "-"},
                                                                      {"\xA0", " "},
                                                                      {"&", "and"}};
  for (const auto& [from, to] : kSigns) {
    for (std::size_t at = 0; (at = words.find(from, at)) != std::string::npos;) words.replace(at, from.size(), to);
  }
  const auto digits_at = [&](std::size_t at) {
    return std::min(words.find_first_not_of("0123456789", at), words.size()) - at;
  };
  const bool is_interval = words.starts_with('[') || words.starts_with('(');
  LabelShape shape;
  // A leading apostrophe keeps a spreadsheet from making a date of a range.
  for (std::size_t at = words.starts_with('\'') ? 1 : 0; at < words.size();) {
    if (digits_at(at) == 0) {
      if (words[at] != ' ') shape.pattern += words[at] == '#' ? '?' : words[at];
      ++at;
      continue;
    }
    std::int64_t number = 0;
    for (; at < words.size() && (digits_at(at) > 0 || (words[at] == ',' && !is_interval && digits_at(at + 1) == 3));
         ++at) {
      if (words[at] != ',') number = std::min(10 * number + (words[at] - '0'), 10 * kMaxCount);
    }
    if (words.compare(at, 2, ".0") == 0 && digits_at(at + 1) == 1) at += 2;
    shape.pattern += '#';
    shape.numbers.push_back(number);
  }
  return shape;
}

std::optional<ClassLabel> label_with(const LabelShape& shape) {
  const auto is_among = [&](std::string_view patterns) {
    return text(" {} ", patterns).find(text(" {} ", shape.pattern)) != std::string::npos;
  };
  if (is_among("more ormore andover over above higher mehr undmehr")) return ClassLabel{};
  if (shape.numbers.empty()) return std::nullopt;
  const std::int64_t a = shape.numbers.front();
  const std::int64_t b = shape.numbers.back();
  if (is_among("#")) return ClassLabel{a, a};
  if (is_among("#+ >=# =># #ormore #andmore #andover #orover #andabove #orabove #orhigher #andhigher #orgreater #andup "
               "#plus atleast# #undmehr #odermehr #... [#,inf) [#,inf]"))
    return ClassLabel{a};
  if (is_among("># over# above# morethan# greaterthan# (#,inf) (#,inf]")) return ClassLabel{a + 1};
  if (is_among("<=# =<# #orless #orfewer #andunder #orunder #andbelow #orbelow atmost# upto# (-inf,#] [-inf,#] (-#,#]"))
    return ClassLabel{0, b};
  if (is_among("<# under# below# lessthan# fewerthan# (-inf,#) [-inf,#)")) return ClassLabel{0, a - 1};
  if (is_among("#-# #--# #to# #..# #bis# [#,#]") || (is_among("#or#") && b == a + 1)) return ClassLabel{a, b};
  if (is_among("[#,#) #-<# #to<#")) return ClassLabel{a, b - 1};
  if (is_among("(#,#]")) return ClassLabel{a + 1, b};
  return std::nullopt;
}

std::int64_t end_of(const ValueClass& one) { return one.last.value_or(2 * kMaxCount); }

}  // namespace

std::optional<ClassLabel> parse_class_label(std::string_view label) {
  if (label.size() > 60) return std::nullopt;
  const std::optional<ClassLabel> found = label_with(shape_of(trim(label)));
  if (!found || !found->first) return found;
  const std::int64_t last = found->last.value_or(*found->first);
  return *found->first <= last && last <= kMaxCount ? found : std::nullopt;
}

std::vector<ValueClass> resolved(std::span<const LabelledCount> rows) {
  std::int64_t beyond = 0;
  for (const LabelledCount& row : rows) beyond = std::max(beyond, row.label.last.value_or(-1) + 1);
  std::vector<ValueClass> classes;
  classes.reserve(rows.size());
  for (const auto& [label, count] : rows) classes.push_back({label.first.value_or(beyond), label.last, count});
  return classes;
}

std::optional<std::pair<std::size_t, std::size_t>> find_overlap(std::span<const ValueClass> classes) {
  std::vector<std::size_t> order(classes.size());
  std::iota(order.begin(), order.end(), 0);
  const auto ends = [&](std::size_t i) { return std::pair(classes[i].first, -end_of(classes[i])); };
  std::ranges::stable_sort(order, {}, ends);
  for (std::size_t i = 1; i < order.size(); ++i) {
    if (ends(order[i - 1]) != ends(order[i]) && classes[order[i]].first <= end_of(classes[order[i - 1]]))
      return std::pair(order[i - 1], order[i]);
  }
  return std::nullopt;
}

std::string label_of(const ValueClass& one) {
  if (!one.last) return text("{}+", one.first);
  return one.first == *one.last ? text("{}", one.first) : text("{}-{}", one.first, *one.last);
}

}  // namespace poissonity
