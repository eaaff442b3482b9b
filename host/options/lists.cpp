#include "host/options/lists.hpp"

#include <charconv>
#include <cmath>

#include "host/catalogue/spec.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

constexpr double kLongestRange = 10'000;

std::int64_t as_whole(std::string_view setting, std::string_view written, double number) {
  if (number != std::floor(number)) refuse("{} is {}, but must be a whole number", setting, quoted_text(written));
  if (std::abs(number) > 9e15)
    refuse("{} is {}, which is past its limit: n may be up to 1e9, and samples and replicates up to 1e12", setting,
           quoted_text(written));
  return static_cast<std::int64_t>(number);
}

void append_range(std::string_view setting, std::string_view item, std::vector<double>& numbers) {
  const std::size_t first = item.find(':');
  const std::size_t second = item.find(':', first + 1);
  const double from = number_from(setting, item.substr(0, first));
  const double to = number_from(setting, item.substr(first + 1, second - first - 1));
  const double step = second == std::string_view::npos ? 1 : number_from(setting, item.substr(second + 1));
  const double steps = std::floor((to - from) / step + 1e-9);
  if (!(step > 0 && steps >= 0 && steps + static_cast<double>(numbers.size()) < kLongestRange)) {
    refuse("{} has the range {}, but FROM:TO:STEP must rise, in fewer than 10,000 steps", setting, quoted_text(item));
  }
  // Rounded, so that 0.1:0.3:0.1 ends at 0.3 and not at 0.30000000000000004.
  for (int i = 0; i <= steps; ++i) numbers.push_back(number_from(setting, text("{:.12g}", from + i * step)));
}

}  // namespace

double number_from(std::string_view setting, std::string_view written) {
  std::string digits(written);
  std::erase(digits, '_');
  const std::optional<double> number = parse_number(digits);
  if (!number) refuse("{} is {}, but must be a finite number", setting, quoted_text(written));
  return *number;
}

std::int64_t whole_from(std::string_view setting, std::string_view written) {
  return as_whole(setting, written, number_from(setting, written));
}

std::uint64_t seed_from(std::string_view written) {
  std::uint64_t seed = 0;
  const char* end = written.data() + written.size();
  const auto [stop, error] = std::from_chars(written.data(), end, seed);
  if (error != std::errc() || stop != end)
    refuse("seed is {}, but must be a whole number from 0 to 18446744073709551615", quoted_text(written));
  return seed;
}

std::vector<double> numbers_from(std::string_view setting, std::string_view written) {
  std::vector<double> numbers;
  for (const std::string_view item : split_list(written, setting)) {
    item.find(':') == std::string_view::npos ? numbers.push_back(number_from(setting, item))
                                             : append_range(setting, item, numbers);
  }
  return numbers;
}

std::vector<std::int64_t> wholes_from(std::string_view setting, std::string_view written) {
  std::vector<std::int64_t> wholes;
  for (const double number : numbers_from(setting, written)) wholes.push_back(as_whole(setting, written, number));
  return wholes;
}

}  // namespace poissonity
