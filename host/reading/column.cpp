#include "host/reading/column.hpp"

#include <algorithm>
#include <unordered_set>

#include "host/reading/dates.hpp"
#include "host/reading/numbers.hpp"

namespace poissonity::reading {

Column::Column(Rows rows, std::size_t at, std::string_view name) : position(at), meaning(meaning_of(name)) {
  std::unordered_set<std::string_view> seen;
  std::size_t numeric = 0;
  std::size_t counts = 0;
  std::size_t moments = 0;
  for (const Record& row : rows) {
    const std::string_view field = row.at(at);
    if (is_missing(field) || is_total_label(field)) continue;
    ++present;
    seen.insert(field);
    if (const std::optional<double> number = number_in(field)) {
      if (!is_total_row(row)) numbers.push_back(*number);
      ++numeric;
      counts += may_be_count(field) ? 1U : 0U;
    } else if (looks_numeric(field)) {
      ++numeric;
      ++counts;
    } else {
      moments += is_moment(field) ? 1U : 0U;
    }
  }
  distinct = seen.size();
  const auto is_most = [&](std::size_t count) { return 2 * count >= present; };
  if (present == 0) return;
  if (is_most(numeric)) content = is_most(counts) ? Content::counts : Content::measurements;
  if (!is_most(numeric)) content = is_most(moments) ? Content::moments : Content::text;
}

bool Column::counts_up() const {
  return !numbers.empty() &&
         std::ranges::adjacent_find(numbers, [](double a, double b) { return b != a + 1; }) == numbers.end();
}

bool Column::holds_years() const {
  const double earliest = meaning == Meaning::year ? 1000 : 1800;
  return !numbers.empty() &&
         std::ranges::all_of(numbers, [&](double year) { return year >= earliest && year <= 2100; });
}

// A label stands in one of the first columns, and a matrix may have a million.
bool is_total_row(const Record& row) {
  return std::ranges::any_of(std::span(row.fields).first(std::min<std::size_t>(row.fields.size(), 8)), is_total_label);
}

bool is_datum(std::string_view field) { return looks_numeric(field) || is_moment(field); }

}  // namespace poissonity::reading
