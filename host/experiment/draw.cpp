#include "host/experiment/draw.hpp"

#include <algorithm>
#include <cmath>

#include "host/support/overloaded.hpp"
#include "host/support/text.hpp"
#include "kernels/models/models.hpp"

namespace poissonity {
namespace {

using kernels::Model;
using kernels::PoissonModel;

int poisson_span(double mean) { return PoissonModel::span(PoissonModel::of_mean(mean)); }

int stream_tag(Model model) { return static_cast<int>(model); }

}  // namespace

kernels::StreamKey stream_key(std::uint64_t seed, double n, std::string_view role) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const char letter : text("{}|{}|{}", seed, static_cast<std::int64_t>(n), role))
    hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001B3U;
  hash = (hash ^ (hash >> 30U)) * 0xBF58476D1CE4E5B9U;
  hash = (hash ^ (hash >> 27U)) * 0x94D049BB133111EBU;
  hash ^= hash >> 31U;
  return {static_cast<std::uint32_t>(hash), static_cast<std::uint32_t>(hash >> 32U)};
}

kernels::StreamKey nested_key(const PreparedLaw& law, double n, std::uint64_t seed, Model null) {
  return stream_key(seed, n, text("nested|{}|{}", stream_tag(null), law.canonical()));
}

Draw Draw::alternative(std::shared_ptr<const PreparedLaw> law, double n, std::uint64_t seed, Model null) {
  law->check_tail(n, has_power_law_tail(null));
  const kernels::StreamKey key = stream_key(seed, n, "sample|" + law->canonical());
  return {FromLaw{std::move(law), has_power_law_tail(null)}, n, key};
}

Draw Draw::warp(std::shared_ptr<const PreparedLaw> law, double n, std::uint64_t seed, Model null) {
  const Refit refit{null, stream_key(seed, n, text("replicate|{}|{}", stream_tag(null), law->canonical()))};
  Draw draw = alternative(std::move(law), n, seed, null);
  draw.refit = refit;
  return draw;
}

Draw Draw::null(Model model, kernels::Parameters<double> parameters, double n, std::uint64_t seed) {
  Draw draw{FromModel{model, parameters}, n,
            stream_key(seed, n, text("null|{}|{}|{}", stream_tag(model), parameters.first, parameters.second))};
  if (kernels::with_model(model, [&]<class M>(M) { return M::is_drawn_from_a_table(parameters, n); }))
    draw.source = FromLaw{PreparedLaw::of(law_of(model, parameters))};
  return draw;
}

Draw Draw::poisson(double mean, double n, std::uint64_t seed) {
  return null(Model::poisson, PoissonModel::of_mean(mean), n, seed);
}

Draw Draw::conditional(double total, double n, std::uint64_t seed) {
  return {GivenTotal{total}, n, stream_key(seed, n, text("conditional|{}", total))};
}

Draw Draw::observed(std::vector<double> pairs, double n) { return {Observed{std::move(pairs)}, n}; }

std::string stream_role_of(const Hypothesis& null) {
  return text("family|{}|{}", static_cast<int>(null.family), null.canonical());
}

Draw Draw::under(SharedHypothesis null) const {
  Draw draw = *this;
  draw.hypothesis = std::move(null);
  return draw;
}

kernels::StreamKey Draw::key_for(std::string_view role) const {
  return stream_key(std::uint64_t{key.high} << 32U | key.low, n, role);
}

Draw Draw::with_replicates() const {
  Draw draw = *this;
  draw.refit = Refit{Model::poisson, key_for("replicate")};
  return draw;
}

Member Draw::typical_member() const {
  if (const auto* from = std::get_if<FromMember>(&source)) return from->member;
  if (const auto* given = std::get_if<GivenSummary>(&source)) return given->member;
  const auto* from = std::get_if<FromLaw>(&source);
  return hypothesis->member_like(std::max(typical_mean(), 1.0),
                                 from != nullptr && typical_mean() > 0 ? from->law->dispersion_index().value_or(1) : 1);
}

kernels::SampleRange Draw::range(std::uint64_t first, std::uint32_t count) const {
  using kernels::ClassSource;
  using kernels::Source, kernels::SourceKind;
  kernels::ClassDraw by_class;
  if (hypothesis) by_class = {ClassSource::range, hypothesis->view(), {}};
  kernels::RowDraw by_row;
  const Source plain = match(
      source,
      [&](const FromRows& from) {
        by_row = {from.source, from.law.law, static_cast<int>(from.numbers->size()), from.law.argument,
                  from.numbers->data()};
        return Source();
      },
      [&](const FromMember& from) {
        by_class = {ClassSource::member, by_class.null, from.member};
        return Source();
      },
      [&](const GivenSummary& given) {
        by_class = {ClassSource::given_total, by_class.null, given.member, given.total, given.zeros};
        return Source();
      },
      [](const Listed& listed) {
        return Source{.kind = SourceKind::listed,
                      .number_count = static_cast<int>(listed.list->size()),
                      .numbers = listed.list->data()};
      },
      [](const FromLaw& from) { return from.law->source(from.power_law_tests); },
      [](const FromModel& from) { return kernels::source_of(from.model, from.parameters); },
      [](const GivenTotal& given) { return Source{.kind = SourceKind::conditional, .total = given.total}; },
      [](const Observed& sample) {
        return Source{.kind = SourceKind::given,
                      .number_count = static_cast<int>(sample.pairs.size()),
                      .numbers = sample.pairs.data()};
      });
  const Refit replicate = refit.value_or(Refit());
  return {plain,
          key,
          n,
          first,
          count,
          parent.has_value(),
          refit.has_value(),
          replicate.model,
          parent.value_or(0),
          replicate.key,
          by_class,
          by_row};
}

int Draw::span() const {
  const int of_samples = match(
      source, [&](const FromLaw& from) { return from.law->span(n); },
      [](const FromModel& from) {
        return kernels::with_model(from.model, [&]<class M>(M) { return M::span(from.parameters); });
      },
      [](const Listed& listed) { return static_cast<int>((*listed.list)[1]); }, [](const FromRows&) { return 1; },
      [](const FromMember&) { return 1; }, [](const GivenSummary&) { return 1; },
      [&](const GivenTotal& given) { return poisson_span(given.total / n); },
      [](const Observed& sample) {
        return static_cast<int>(std::min(sample.pairs[sample.pairs.size() - 2] - sample.pairs[0], 1e9)) + 1;
      });
  if (!refit) return of_samples;
  const auto* from = std::get_if<FromLaw>(&source);
  if (from == nullptr || refit->model != Model::poisson) return kernels::kUnknownSpan;
  const double mean = from->law->mean().value_or(kernels::kUnknownSpan);
  return std::max(of_samples, poisson_span(mean + 3 * std::sqrt(mean * from->law->dispersion_index().value_or(1) / n)));
}

double Draw::typical_mean() const {
  return match(
      source, [](const FromLaw& from) { return from.law->typical_mean(); },
      [](const FromModel& from) {
        return kernels::with_model(from.model, [&]<class M>(M) { return M::mean(from.parameters); });
      },
      [](const Listed& listed) { return listed.mean; }, [](const FromRows&) { return 0.0; },
      [](const FromMember& from) { return from.member.mean; },
      [&](const GivenSummary& given) { return given.total / n; },
      [&](const GivenTotal& given) { return given.total / n; }, [](const Observed& sample) { return sample.pairs[0]; });
}

}  // namespace poissonity
