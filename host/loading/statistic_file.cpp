#include "host/loading/statistic_file.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <map>

#include "host/loading/compilation.hpp"
#include "host/support/text.hpp"

namespace poissonity {
namespace {

/// Never destroyed, like the code that its files point to.
std::shared_ptr<StatisticFile> file_for(const loading::SourceText& source) {
  static auto* const files = new std::map<std::string, std::shared_ptr<StatisticFile>>();
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  std::shared_ptr<StatisticFile>& file = (*files)[source.digest() + source.names[0]];
  if (!file) file = std::make_shared<StatisticFile>(source);
  return file;
}

Statistic statistic_of(const kernels::Offer& offer) {
  Statistic statistic{offer.name, parse_tail(offer.tail)};
  for (int i = 0; i < offer.parameter_count; ++i)
    statistic.parameters.push_back({offer.parameter_names[i], offer.defaults[i]});
  return statistic;
}

}  // namespace

std::vector<Statistic> StatisticFile::load(const loading::SourceText& source, const std::string& instruction_set,
                                           const Execution& execution) {
  const std::shared_ptr<StatisticFile> file = file_for(source);
  std::vector<loading::Target> targets{{"portable"}};
  if (instruction_set != "portable") targets.push_back({instruction_set});
  file->prepare(targets, execution);
  std::vector<Statistic> statistics = file->statistics_;
  if (statistics.empty()) {
    refuse("{} defines no statistic; name each after its type, as in POISSONITY_STATISTIC(mine, Mine, upper)",
           quoted_text(file->name()));
  }
  for (Statistic& statistic : statistics) statistic.file = file;
  return statistics;
}

std::string StatisticFile::prepare(std::vector<loading::Target> targets, const Execution& execution) {
  while (!mutex_.try_lock()) loading::pause(execution);
  const std::scoped_lock lock(std::adopt_lock, mutex_);
  std::erase_if(targets, [&](const loading::Target& target) { return std::ranges::count(prepared_, target.name) > 0; });
  if (targets.empty()) return caution_;
  const loading::Cache cache;
  caution_ = cache.caution();
  const std::vector<void*> libraries = libraries_of(source_, targets, cache, execution);
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const auto last_offer = reinterpret_cast<const kernels::Offer* (*)()>(::dlsym(libraries[i], "poissonity_offers"));
    adopt(targets[i], last_offer != nullptr ? last_offer() : nullptr);
    prepared_.push_back(targets[i].name);
  }
  return caution_;
}

// Each target sets entry points that no run has read yet, so runs under way need no lock.
void StatisticFile::adopt(const loading::Target& target, const kernels::Offer* last) {
  std::vector<const kernels::Offer*> offers;
  for (const kernels::Offer* offer = last; offer != nullptr; offer = offer->previous)
    offers.insert(offers.begin(), offer);
  if (prepared_.empty()) {
    for (const kernels::Offer* offer : offers) {
      statistics_.push_back(statistic_of(*offer));
      statistics_.back().compiled = &extensions_.emplace_back(offer->extension);
    }
    return;
  }
  if (!std::ranges::equal(offers, statistics_, {}, &kernels::Offer::name, &Statistic::name))
    refuse("{} defines other statistics for {} than for plain C++; define the same for all", quoted_text(name()),
           target.name);
  for (std::size_t i = 0; i < offers.size(); ++i) {
    const kernels::Extension& offered = offers[i]->extension;
    if (offered.launch != nullptr) extensions_[i].launch = offered.launch;
    for (int set = 0; set < kernels::kInstructionSets; ++set) {
      if (offered.lanes[set] != nullptr) extensions_[i].lanes[set] = offered.lanes[set];
    }
  }
}

}  // namespace poissonity
