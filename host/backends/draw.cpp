#include "host/backends/draw.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/text.hpp"
#include "kernels/random/null_fit.hpp"
#include "kernels/sample/window.hpp"
#include "kernels/simd/sparse_path.hpp"

namespace poissonity {
namespace {

using kernels::Family;
using kernels::SourceKind;

int poisson_span(double mean) {
  return static_cast<int>(std::min(mean + 7 * std::sqrt(mean) + 10, 1e9)) - kernels::window_start(mean);
}

}  // namespace

kernels::Key stream_key(std::uint64_t seed, double n, std::string_view role) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const char letter : text("{}|{}|{}", seed, static_cast<std::int64_t>(n), role))
    hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001B3U;
  hash = (hash ^ (hash >> 30U)) * 0xBF58476D1CE4E5B9U;
  hash = (hash ^ (hash >> 27U)) * 0x94D049BB133111EBU;
  hash ^= hash >> 31U;
  return {static_cast<std::uint32_t>(hash), static_cast<std::uint32_t>(hash >> 32U)};
}

Draw Draw::alternative(std::shared_ptr<const PreparedLaw> law, double n, std::uint64_t seed, Family null) {
  law->check_tail(n, null == Family::stable);
  const kernels::Key key = stream_key(seed, n, "sample|" + law->canonical());
  return {.law = std::move(law), .power_law_tests = null == Family::stable, .n = n, .key = key};
}

Draw Draw::warp(std::shared_ptr<const PreparedLaw> law, double n, std::uint64_t seed, Family null) {
  Draw draw = alternative(std::move(law), n, seed, null);
  draw.refit = null;
  draw.refit_key = stream_key(seed, n, text("replicate|{}|{}", static_cast<int>(null), draw.law->canonical()));
  return draw;
}

Draw Draw::null(Family family, double a, double b, double n, std::uint64_t seed) {
  Draw draw{.family = family,
            .a = a,
            .b = b,
            .n = n,
            .key = stream_key(seed, n, text("null|{}|{}|{}", static_cast<int>(family), a, b))};
  // From a table this law costs no more at large n. Beyond this range the table would pass the limit on counts.
  constexpr double kWidestUniformTable = 5e6;
  if (family == Family::uniform && a <= kWidestUniformTable && a < 1000 * n)
    draw.law = PreparedLaw::of({LawId::poisson_uniform, {a}});
  return draw;
}

Draw Draw::conditional(double total, double n, std::uint64_t seed) {
  return {
      .kind = SourceKind::conditional, .a = total, .n = n, .key = stream_key(seed, n, text("conditional|{}", total))};
}

Draw Draw::observed(std::vector<double> pairs, double n) {
  return {.kind = SourceKind::given, .given = std::move(pairs), .n = n};
}

kernels::Segment Draw::segment(std::uint64_t first, std::uint32_t count) const {
  kernels::Source source = law ? law->source(power_law_tests) : kernels::source_of(family, {a, b});
  if (!law) {
    source.kind = kind;
    source.numbers = given.data();
    source.number_count = static_cast<int>(given.size());
  }
  return {source, key, n, first, count, of_replicates, parent, refit, refit_key};
}

int Draw::span() const {
  constexpr int kUnknown = 1 << 20;
  if (law) {
    if (refit == Family::none) return law->span(n);
    const double mean = law->mean().value_or(kUnknown);
    const double highest_mean = mean + 3 * std::sqrt(mean * law->dispersion_index().value_or(1) / n);
    return refit == Family::poisson ? std::max(law->span(n), poisson_span(highest_mean)) : kUnknown;
  }
  if (kind == SourceKind::given) return static_cast<int>(given[given.size() - 2] - given[0]) + 1;
  if (kind == SourceKind::conditional) return poisson_span(a / n);
  if (family == Family::gamma)
    return static_cast<int>(std::min<double>(a + 7 * std::sqrt(a * (1 + b)) + 10 * (1 + b), kUnknown));
  return family == Family::poisson ? poisson_span(a) : kUnknown;
}

HistogramSampler::Drawn HistogramSampler::sample(const kernels::Segment& segment, std::uint64_t item, Family fitted) {
  return draw(segment, segment.source, segment.key, item, fitted);
}

HistogramSampler::Drawn HistogramSampler::replicate(const kernels::Segment& segment, std::uint64_t item,
                                                    const Drawn& parent) {
  return draw(segment, kernels::source_of(segment.refit, {parent.null_a, parent.null_b}), segment.refit_key, item,
              Family::none);
}

HistogramSampler::Drawn HistogramSampler::draw(const kernels::Segment& segment, const kernels::Source& source,
                                               kernels::Key key, std::uint64_t item, Family fitted) {
  for (;; memory_.resize(4 * memory_.size())) {
    const auto drawn =
        kernels::draw_sparse(segment, source, key, item, fitted, memory_.data(), static_cast<int>(memory_.size() / 2));
    if (drawn.rows >= 0)
      return {{memory_.begin(), memory_.begin() + 2L * drawn.rows}, drawn.capped, drawn.null_a, drawn.null_b};
  }
}

}  // namespace poissonity
