// The reductions that need whole nulls. Only critical values and counts come back.
#include "host/backends/cuda/reducer.hpp"

namespace poissonity::gpu {

void Reducer::select_critical_values(cuda::HeldNulls nulls, std::span<const Request> requests) {
  const auto& asked = std::get<SelectCriticalValues>(*requests[0].reduction);
  const std::size_t tests = asked.tails.size();
  std::vector<kernels::Side> sides;
  std::vector<cuda::SideLevel> targets;
  for (const Target& target : targets_of(asked.tails, asked.alphas)) {
    const kernels::Side side{static_cast<int>(target.test), target.sign};
    if (std::ranges::count(sides, side) == 0) sides.push_back(side);
    targets.push_back({static_cast<int>(std::ranges::find(sides, side) - sides.begin()), target.level});
  }
  const std::size_t per_null = kLevels * (targets.size() + (asked.combined ? asked.alphas.size() * tests * 2 : 0));
  const std::size_t array_count = requests.size() * (asked.combined ? tests + 1 : sides.size());
  const cuda::Arrays arrays = arrays_for(nulls, static_cast<int>(array_count));
  auto* cuts = list_.reserve<double>(array_count);
  auto* sizes = scratch_.reserve<cuda::Count>(array_count);
  outputs_.clear();
  const auto defined = outputs_.add<cuda::Count>(requests.size() * (tests + 1));
  const auto critical_values = outputs_.add<double>(requests.size() * per_null);
  outputs_.allocate(stream_);

  cuda::Selection selection;
  inputs_.send(stream_, [&](Packer& packer) {
    nulls.tails = packer.add(std::span(asked.tails));
    selection = {nulls,
                 packer.add<kernels::Side>(sides),
                 packer.add<cuda::SideLevel>(targets),
                 packer.add(std::span(asked.alphas)),
                 outputs_.on_device(defined),
                 outputs_.on_device(critical_values),
                 static_cast<int>(sides.size()),
                 static_cast<int>(targets.size()),
                 static_cast<int>(per_null)};
  });
  check(asked.combined ? cuda::launch_combined_selection(selection, arrays, stream_.handle())
                       : cuda::launch_selection(selection, arrays, sizes, cuts, stream_.handle()),
        "a kernel launch");
  outputs_.fetch(stream_);

  for (std::size_t null = 0; null < requests.size(); ++null) {
    auto& result = requests[null].result->as<CriticalValues>();
    const std::span<const double> values = outputs_.fetched(critical_values).subspan(null * per_null, per_null);
    result.set(values, targets.size());
    result.defined.resize(tests);
    for (std::size_t test = 0; test < tests; ++test)
      result.defined[test] = outputs_.fetched(defined)[test * requests.size() + null];
  }
}

void Reducer::rank_observed(cuda::HeldNulls nulls, std::span<const Request> requests, const cuda::Budget& budget) {
  const auto& first = std::get<RankObserved>(*requests[0].reduction);
  const std::size_t tests = first.tails.size();
  std::vector<double> observed;
  std::vector<int> null_of;
  for (std::size_t null = 0; null < requests.size(); ++null) {
    const auto& asked = std::get<RankObserved>(*requests[null].reduction);
    observed.insert(observed.end(), asked.observed.begin(), asked.observed.end());
    null_of.insert(null_of.end(), asked.samples(), static_cast<int>(null));
  }
  const cuda::Arrays arrays = arrays_for(nulls, nulls.columns * nulls.nulls);
  double* edges = first.combined ? list_.reserve<double>(2 * observed.size()) : nullptr;
  outputs_.clear();
  const auto defined = outputs_.add<cuda::Count>(requests.size() * tests);
  const auto exceedances = outputs_.add<cuda::Count>(2 * observed.size());
  const auto as_extreme = outputs_.add<cuda::Count>(null_of.size());
  const auto any_defined = outputs_.add<cuda::Count>(requests.size());
  outputs_.allocate(stream_);

  cuda::Ranking ranking;
  inputs_.send(stream_, [&](Packer& packer) {
    nulls.tails = packer.add(std::span(first.tails));
    ranking = {nulls,
               packer.add<double>(observed),
               packer.add<int>(null_of),
               outputs_.on_device(defined),
               outputs_.on_device(exceedances),
               edges,
               outputs_.on_device(as_extreme),
               outputs_.on_device(any_defined),
               static_cast<int>(null_of.size())};
  });
  constexpr double kInstructionsPerValue = 200;
  const double at_once = budget.per_batch / (kInstructionsPerValue * nulls.pitch * nulls.columns);
  check(cuda::launch_ranking(ranking, arrays, static_cast<int>(std::max(at_once, 1.0)), stream_.handle()),
        "a kernel launch");
  outputs_.fetch(stream_);

  const cuda::Count* counts = outputs_.fetched(exceedances).data();
  for (std::size_t sample = 0; sample < null_of.size(); ++sample) {
    const auto null = static_cast<std::size_t>(null_of[sample]);
    auto& ranks = requests[null].result->as<Ranks>();
    for (std::size_t test = 0; test < tests; ++test, counts += 2)
      ranks.exceedances.push_back({counts[0], counts[1], outputs_.fetched(defined)[test * requests.size() + null]});
    if (first.combined) ranks.as_extreme.push_back(outputs_.fetched(as_extreme)[sample]);
    ranks.any_defined = outputs_.fetched(any_defined)[null];
  }
}

}  // namespace poissonity::gpu
