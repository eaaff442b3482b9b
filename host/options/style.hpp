// What a table's style must keep to. It is checked before a study runs, and not only when it is printed.
#pragma once

#include <algorithm>

#include "host/support/text.hpp"
#include "poissonity/power.hpp"

namespace poissonity {

inline void check_style(const TableStyle& style) {
  if (!style.table.empty() && style.table != "tests-down" && style.table != "tests-across")
    refuse("table is {}, but must be tests-down or tests-across", quoted_text(style.table));
  if (style.digits && (*style.digits < (style.percent ? 0 : 1) || *style.digits > 8))
    refuse("digits is {}, but must be from 1 to 8, or 0 for percentages", *style.digits);
  const auto is_plain = [](unsigned char letter) {
    return (letter < 0x80 && std::isalnum(letter) != 0) || letter == ':' || letter == '.' || letter == '-' ||
           letter == '_';
  };
  if (!std::ranges::all_of(style.table_label, is_plain))
    refuse("the table's label is {}, but may hold only letters, digits and : . - _", quoted_text(style.table_label));
}

}  // namespace poissonity
