#include "host/reading/vocabulary.hpp"

#include <algorithm>

#include "host/support/text.hpp"

namespace poissonity::reading {
namespace {

/// `list` has a space on either side of each word.
bool is_listed(std::string_view word, std::string_view list) {
  if (word.empty() || word.find(' ') != std::string_view::npos) return false;
  for (std::size_t at = 0; (at = list.find(word, at + 1)) != std::string_view::npos;) {
    if (list[at - 1] == ' ' && list[at + word.size()] == ' ') return true;
  }
  return false;
}

/// Also split at a capital after a small letter, as in callId.
std::vector<std::string> words_of_name(std::string_view name) {
  std::vector<std::string> words(1);
  char before = ' ';
  for (const char letter : name.substr(0, 100)) {
    const bool is_capital = letter >= 'A' && letter <= 'Z';
    const bool is_letter = is_capital || (letter >= 'a' && letter <= 'z') || static_cast<unsigned char>(letter) >= 0x80;
    if ((!is_letter || (is_capital && before >= 'a' && before <= 'z')) && !words.back().empty()) words.emplace_back();
    if (is_letter) words.back() += letter;
    before = letter;
  }
  if (words.back().empty()) words.pop_back();
  for (std::string& word : words) word = lowercase(word);
  return words;
}

}  // namespace

Meaning meaning_of(std::string_view name) {
  const std::string whole = lowercase(name.substr(0, 100));
  if (whole.empty() || is_listed(whole, " rownames row.names row_names rowname ...1 # ") ||
      whole.starts_with("unnamed: 0"))
    return Meaning::index;
  if (is_listed(whole, " freq frequency frequencies freq. freqs ")) return Meaning::frequency;
  const std::vector<std::string> words = words_of_name(name);
  if (words.empty()) return Meaning::unknown;
  const auto has = [&](std::string_view list) {
    return std::ranges::any_of(words, [&](const std::string& word) { return is_listed(word, list); });
  };
  if (has(" cumulative cumul cum cumsum running accumulated odometer ytd ")) return Meaning::running_total;
  if (has(" per of ")) return Meaning::count;
  const std::string& last = words.back();
  if (is_listed(last, " id serial ticket uuid zip zipcode ")) return Meaning::identifier;
  if (is_listed(last, " year yr jahr annee année año anno ano rok season ")) return Meaning::year;
  if (is_listed(last, " date datum day week month quarter hour minute second time timestamp datetime period interval "))
    return Meaning::time;
  if (is_listed(
          last,
          " site plot quadrat transect plate sample gene name label unit row index subject patient group treatment "
          "dose "
          "block batch station region district county town city country team location species match trial run "
          "replicate obs observation start end length "))
    return Meaning::label;
  if (words.size() == 1 && is_listed(last, " value values k x var bin class ")) return Meaning::value;
  return has(" count counts n number num size total cases colonies events observed occurrences freq frequency anzahl ")
             ? Meaning::count
             : Meaning::unknown;
}

bool is_no_count_mark(std::string_view field) {
  const std::string words = join(words_of_name(field), "_");
  return is_listed(words,
                   " tntc tmtc tftc tnc n_d bdl tbd nil several confluent overgrown no_data not_counted not_done "
                   "not_recorded ") ||
         words.starts_with("too_many") || words.starts_with("too_numerous");
}

bool is_remark(std::string_view field) {
  // As in "3 or so" and "about 40".
  const std::size_t digit = field.find_first_of("0123456789");
  if (digit != std::string_view::npos &&
      (digit == 0 || is_listed(lowercase(trim(field.substr(0, digit))), " ~ about approx approx. ca ca. c. ")))
    return true;
  return is_listed(join(words_of_name(field), "_"),
                   " nd ng lod loq many few lots lost contaminated lawn unknown absent zero one two "
                   "three error pending closed broken ");
}

}  // namespace poissonity::reading
