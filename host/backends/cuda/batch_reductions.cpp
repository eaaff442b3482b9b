// The reductions whose results merge, so that any batch of samples will do.
#include "host/backends/cuda/reducer.hpp"

namespace poissonity::gpu {
namespace {

using Counts = Outputs::Array<cuda::Count>;

void add_fetched(std::vector<std::uint64_t>& sums, std::span<const cuda::Count> counts) {
  sums.resize(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i) sums[i] += counts[i];
}

}  // namespace

void Reducer::keep_values(const cuda::BatchValues& batch, std::span<const Part> parts) {
  std::size_t size = 0;
  for (const Part& part : parts) size += part.columns * part.request.count;
  auto* packed = list_.reserve<double>(size);
  std::vector<cuda::RangePacking> ranges;
  double* next = packed;
  for (const Part& part : parts) {
    ranges.push_back({next, part.request.count, static_cast<int>(part.columns)});
    next += part.columns * part.request.count;
  }
  const cuda::RangePacking* on_device = nullptr;
  inputs_.send(stream_, [&](Packer& packer) { on_device = packer.add<cuda::RangePacking>(ranges); });
  check(cuda::launch_packing(batch, on_device, stream_.handle()), "a kernel launch");
  auto values = stream_.fetch(fetched_, packed, size).begin();
  for (const Part& part : parts) {
    const auto end = values + static_cast<std::ptrdiff_t>(part.columns * part.request.count);
    part.request.result->as<ValuePieces>().pieces.push_back({part.request.first, part.request.count, {values, end}});
    values = end;
  }
}

std::span<const cuda::KeptValue> Reducer::fetch_list(std::size_t size, std::size_t parts, std::size_t windows) {
  if (size == 0) return {};
  const std::span<const cuda::KeptValue> list = stream_.fetch(fetched_, list_.reserve<cuda::KeptValue>(size), size);
  for (const cuda::KeptValue& one : list) {
    if (one.range >= parts || static_cast<std::size_t>(one.window) >= windows)
      throw BackendError(text("GPU {} gathered a value for a window that does not exist", stream_.device()));
  }
  return list;
}

// Neighbouring parts of one size are sorted together. A value that is added twice does no harm.
void Reducer::find_distinct(const cuda::BatchValues& batch, std::span<const Part> parts) {
  while (!parts.empty()) {
    const std::uint32_t count = parts[0].request.count;
    const std::span alike(parts.begin(),
                          std::ranges::find_if(parts, [&](const Part& part) { return part.request.count != count; }));
    const cuda::HeldNulls columns{batch.values + parts[0].slot,       nullptr,
                                  static_cast<int>(slots_for(count)), static_cast<int>(count),
                                  static_cast<int>(alike.size()),     1};
    cuda::Arrays sorted = arrays_for(columns, columns.nulls);
    auto* list = list_.reserve<cuda::KeptValue>(alike.size() * count);
    outputs_.clear();
    const Counts defined = outputs_.add<cuda::Count>(alike.size());
    const Counts listed = outputs_.add<cuda::Count>(1);
    outputs_.allocate(stream_);
    check(cuda::launch_sorting_columns(columns, sorted, outputs_.on_device(defined), stream_.handle()),
          "a kernel launch");
    check(cuda::launch_listing_distinct(sorted, outputs_.on_device(defined), list, outputs_.on_device(listed),
                                        stream_.handle()),
          "a kernel launch");
    outputs_.fetch(stream_);
    for (const cuda::KeptValue& one : fetch_list(outputs_.fetched(listed)[0], alike.size(), 1))
      alike[one.range].request.result->as<DistinctValues>().values.add({&one.value, 1});
    parts = parts.subspan(alike.size());
  }
}

void Reducer::count_rejections(const cuda::BatchValues& batch, std::span<const Part> parts) {
  std::vector<std::pair<Counts, Counts>> counters;
  outputs_.clear();
  for (const Part& part : parts) {
    const Counts defined = outputs_.add<cuda::Count>(part.columns);
    counters.emplace_back(defined,
                          outputs_.add<cuda::Count>(std::get<CountRejections>(*part.request.reduction).counts()));
  }
  outputs_.allocate(stream_);
  const cuda::RangeCounting* on_device = nullptr;
  inputs_.send(stream_, [&](Packer& packer) {
    std::vector<cuda::RangeCounting> ranges;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const auto& counting = std::get<CountRejections>(*parts[i].request.reduction);
      kernels::Rules rules = counting.rules();
      rules.sides = packer.add(std::span(counting.sides));
      rules.starts = packer.add(std::span(counting.starts));
      rules.thresholds = packer.add(std::span(counting.thresholds));
      rules.keys = packer.add(std::span(counting.keys));
      ranges.push_back({.rules = rules,
                        .defined = outputs_.on_device(counters[i].first),
                        .rejections = outputs_.on_device(counters[i].second),
                        .samples = parts[i].request.count,
                        .columns = static_cast<int>(parts[i].columns)});
    }
    on_device = packer.add<cuda::RangeCounting>(ranges);
  });
  check(cuda::launch_counting(batch, on_device, nullptr, stream_.handle()), "a kernel launch");
  outputs_.fetch(stream_);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    auto& result = parts[i].request.result->as<Rejections>();
    add_fetched(result.defined, outputs_.fetched(counters[i].first));
    add_fetched(result.counts, outputs_.fetched(counters[i].second));
  }
}

void Reducer::keep_windows(const cuda::BatchValues& batch, std::span<const Part> parts) {
  const auto windows_of = [&](std::size_t i) {
    return std::span(std::get<KeepWindows>(*parts[i].request.reduction).windows);
  };
  std::vector<std::pair<Counts, Counts>> counters;
  std::size_t most_windows = 0;
  outputs_.clear();
  const auto kept = outputs_.add<cuda::Counter>(1);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Counts defined = outputs_.add<cuda::Count>(parts[i].columns);
    counters.emplace_back(defined, outputs_.add<cuda::Count>(windows_of(i).size()));
    most_windows = std::max(most_windows, windows_of(i).size());
  }
  outputs_.allocate(stream_);
  const cuda::RangeCounting* on_device = nullptr;
  inputs_.send(stream_, [&](Packer& packer) {
    std::vector<cuda::RangeCounting> ranges;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      ranges.push_back({.windows = packer.add(windows_of(i)),
                        .defined = outputs_.on_device(counters[i].first),
                        .above = outputs_.on_device(counters[i].second),
                        .samples = parts[i].request.count,
                        .window_count = static_cast<int>(windows_of(i).size()),
                        .columns = static_cast<int>(parts[i].columns)});
    }
    on_device = packer.add<cuda::RangeCounting>(ranges);
  });
  check(cuda::launch_counting(batch, on_device, outputs_.on_device(kept), stream_.handle()), "a kernel launch");
  outputs_.fetch(stream_);

  const std::size_t size = outputs_.fetched(kept)[0];
  if (size > 0) {
    cuda::ScratchAllocator scratch(
        &scratch_, [](void* buffer, std::size_t bytes) { return static_cast<DeviceBuffer*>(buffer)->reserve(bytes); });
    check(cuda::gather_kept(batch, on_device, static_cast<int>(most_windows), list_.reserve<cuda::KeptValue>(size),
                            scratch, stream_.handle()),
          "thrust::copy_if");
  }
  std::vector<std::vector<double>> inside(parts.size() * most_windows);
  for (const cuda::KeptValue& one : fetch_list(size, parts.size(), most_windows))
    inside[one.range * most_windows + static_cast<std::size_t>(one.window)].push_back(one.value);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    auto& result = parts[i].request.result->as<WindowContents>();
    result.make_room(parts[i].columns, windows_of(i).size());
    add_fetched(result.defined, outputs_.fetched(counters[i].first));
    add_fetched(result.above, outputs_.fetched(counters[i].second));
    for (std::size_t window = 0; window < windows_of(i).size(); ++window)
      result.inside[window].add(inside[i * most_windows + window]);
  }
}

}  // namespace poissonity::gpu
