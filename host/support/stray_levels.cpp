#include "host/support/stray_levels.hpp"

#include <algorithm>
#include <unordered_map>

#include "host/support/count_rows.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

struct LevelUse {
  std::size_t rows = 0;
  std::size_t first = 0;
};

std::string stray_level_words(const CountRows& rows, const Covariate& factor, std::span<const std::size_t> positions) {
  std::vector<LevelUse> uses(factor.levels.size());
  for (const std::size_t i : positions) {
    LevelUse& use = uses[static_cast<std::size_t>(factor.values[i])];
    if (use.rows++ == 0) use.first = i;
  }
  const auto named = [&](std::size_t level) {
    return text("{} ({})", quoted_text(factor.levels[level]), place_of(rows, uses[level].first));
  };
  std::unordered_map<std::string, std::size_t> spellings;
  for (std::size_t level = 0; level < uses.size(); ++level) {
    if (uses[level].rows == 0) continue;
    const std::string& label = factor.levels[level];
    const auto [other, is_new] =
        spellings.try_emplace(lowercase(label.substr(0, label.find_last_not_of(". ") + 1)), level);
    // Aa and AA are genotypes.
    if (!is_new && label.size() > 2)
      return text("{} has the levels {} and {}, which were kept apart. If they are one, spell them alike",
                  quoted_text(factor.name), named(other->second), named(level));
  }
  // Among other rare levels, a lone row is no surprise.
  const auto is_rare = [](const LevelUse& use) { return use.rows > 0 && use.rows < 4; };
  const auto lone = std::ranges::find(uses, 1U, &LevelUse::rows);
  if (lone == uses.end() || std::ranges::count_if(uses, is_rare) > 1) return "";
  return text("{} has the level {} in one row only, which is then fitted exactly. If it is misspelt, correct it",
              quoted_text(factor.name), named(static_cast<std::size_t>(lone - uses.begin())));
}

}  // namespace

std::vector<std::string> stray_level_warnings(const CountRows& rows, std::span<const std::size_t> positions) {
  std::vector<std::string> warnings;
  for (const std::vector<Covariate>* factors : {&rows.strata, &rows.covariates}) {
    for (const Covariate& factor : *factors) {
      if (factor.levels.empty()) continue;
      if (std::string words = stray_level_words(rows, factor, positions); !words.empty())
        warnings.push_back(std::move(words));
    }
  }
  return warnings;
}

}  // namespace poissonity
