#include "host/methods/tail_ranks.hpp"

#include <algorithm>

#include "host/backends/cpu/host_processor.hpp"
#include "host/backends/cpu/ranked_null.hpp"

namespace poissonity {

/// One tail, as edge_of_extremes() reads a column.
class TailRanks::Column {
 public:
  Column(const Side& side, int sign, std::size_t defined) : kept_(side.kept), sign_(sign), defined_(defined) {}

  [[nodiscard]] std::size_t defined() const { return defined_; }
  double value_at(std::size_t position) {
    const std::size_t rank = sign_ > 0 ? defined_ - 1 - position : position;
    is_too_short = is_too_short || rank >= kept_.size();
    return is_too_short ? 0 : sign_ * kept_[rank].value;
  }

  bool is_too_short = false;

 private:
  const std::vector<Kept>& kept_;
  int sign_;
  std::size_t defined_;
};

TailRanks::TailRanks(RankObserved observed, std::size_t depth)
    : observed_(std::move(observed)), depth_(depth), engine_(fastest_engine()), sides_(observed_.tails.size()) {
  counted_.exceedances.resize(observed_.observed.size());
}

void TailRanks::trim(Side& side) const {
  if (side.kept.size() < depth_) return;
  std::ranges::nth_element(side.kept, side.kept.begin() + static_cast<std::ptrdiff_t>(depth_ - 1), std::greater(),
                           &Kept::value);
  side.kept.resize(depth_);
  side.cut = side.kept.back().value;
}

void TailRanks::add(const ValueMatrix& piece, std::uint64_t first) {
  const std::size_t tests = observed_.tails.size();
  const std::size_t skipped = first > piece.first ? std::min(first - piece.first, piece.count) : 0;
  const std::size_t count = piece.count - skipped;
  std::size_t most_defined = 0;
  for (std::size_t test = 0; test < tests; ++test) {
    const double* values = piece.column(test).data() + skipped;
    const std::size_t defined = engine_.split_at(values, count, kInfinity).up_to;
    most_defined = std::max(most_defined, defined);
    for (std::size_t i = test; i < observed_.observed.size(); i += tests) {
      Exceedances& sum = counted_.exceedances[i];
      sum.defined += defined;
      if (!kernels::is_defined(observed_.observed[i])) continue;
      sum.at_least += defined - engine_.split_at(values, count, lowest_tie(observed_.observed[i])).below;
      sum.at_most += engine_.split_at(values, count, highest_tie(observed_.observed[i])).up_to;
    }
    for (const int sign : {-1, 1}) {
      Side& side = sides_[test][sign > 0 ? 1 : 0];
      for (std::size_t i = 0; i < count && kernels::has_side(observed_.tails[test], sign); ++i) {
        const double value = sign * values[i];
        if (value <= side.cut || !kernels::is_defined(value)) continue;
        side.kept.push_back({value, piece.first + skipped + i});
        if (side.kept.size() == 2 * depth_) trim(side);
      }
    }
  }
  counted_.any_defined += count;
  for (std::size_t i = skipped; most_defined < count && i < piece.count; ++i) {
    std::size_t test = 0;
    while (test < tests && !kernels::is_defined(piece.at(i, test))) ++test;
    if (test == tests) --counted_.any_defined;
  }
}

void TailRanks::keep_only(const std::vector<bool>& stays) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < observed_.observed.size(); ++i) {
    if (!stays[i / observed_.tails.size()]) continue;
    observed_.observed[kept] = observed_.observed[i];
    counted_.exceedances[kept++] = counted_.exceedances[i];
  }
  observed_.observed.resize(kept);
  counted_.exceedances.resize(kept);
}

std::optional<Ranks> TailRanks::ranks() {
  const std::size_t tests = observed_.tails.size();
  for (std::array<Side, 2>& both : sides_) {
    for (Side& side : both) {
      trim(side);
      std::ranges::sort(side.kept, std::greater(), &Kept::value);
    }
  }
  Ranks ranks = counted_;
  for (std::size_t sample = 0; sample < observed_.samples(); ++sample) {
    const double p = smallest_p_value(observed_, ranks, sample);
    std::vector<std::uint64_t> extreme;
    for (std::size_t test = 0; test < tests; ++test) {
      const double observed = observed_.observed[sample * tests + test];
      const std::uint64_t defined = ranks.exceedances[test].defined;
      for (const int sign : {-1, 1}) {
        const Side& side = sides_[test][sign > 0 ? 1 : 0];
        Column column(side, sign, defined);
        const double edge = kernels::edge_of_extremes(column, observed_.tails[test], sign, p, observed,
                                                      defined + (kernels::is_defined(observed) ? 1 : 0));
        if (column.is_too_short || (!kernels::is_defined(edge) && side.kept.size() < defined)) return std::nullopt;
        for (const Kept& one : side.kept) {
          if (kernels::is_beyond(one.value, edge)) extreme.push_back(one.replicate);
        }
      }
    }
    std::ranges::sort(extreme);
    ranks.as_extreme.push_back(
        static_cast<std::uint64_t>(std::unique(extreme.begin(), extreme.end()) - extreme.begin()));
  }
  return ranks;
}

}  // namespace poissonity
