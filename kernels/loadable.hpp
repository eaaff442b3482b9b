// What precedes a user's file that is compiled at run time. Each POISSONITY_STATISTIC joins a list, which the library
// finds through one exported function.
#pragma once

#include "poissonity/statistic.hpp"

namespace poissonity::kernels::inline POISSONITY_ISA {

inline const Offer* last_offer = nullptr;

template <class Definition>
struct Offered : Offer {
  Offered(const char* its_name, Tail its_tail, std::initializer_list<NamedDefault> parameters) {
    name = its_name;
    tail = its_tail == Tail::both ? "both" : (its_tail == Tail::lower ? "lower" : "upper");
    for (const NamedDefault& parameter : parameters) {
      parameter_names[parameter_count] = parameter.name;
      defaults[parameter_count++] = parameter.value;
    }
#if defined(__CUDACC__)
    extension.launch = launch_extension<Definition>;
#elif defined(POISSONITY_VECTOR)
    extension.lanes[static_cast<int>(InstructionSet::POISSONITY_ISA)] = evaluate_extension<Definition>;
#else
    extension = portable_extension<Definition>();
#endif
    previous = last_offer;
    last_offer = this;
  }
};

}  // namespace poissonity::kernels::inline POISSONITY_ISA

extern "C" [[gnu::visibility("default")]] const poissonity::kernels::Offer* poissonity_offers() {
  return poissonity::kernels::last_offer;
}

#undef POISSONITY_STATISTIC
#define POISSONITY_STATISTIC(name, Definition, tail_name, ...)                                                \
  static const poissonity::kernels::Offered<POISSONITY_WITH_ARGUMENTS(Definition, __VA_ARGS__)> name##_offer( \
      #name, poissonity::Tail::tail_name, {__VA_ARGS__});
