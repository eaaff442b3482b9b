// The instructions that work within one thread's registers, as the PTX manual defines them.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "tests/ptx/lanes.hpp"

namespace ptx {
namespace {

using std::uint32_t;
using std::uint64_t;

/// The instruction that applies a lambda in each lane. `Inputs` are the operands' types. A lambda with one
/// parameter more gets the instruction's variant there.
template <class... Inputs, class Operation>
Execute lanewise(Operation /*operation*/) {
  return [](const Instruction& instruction, const Lanes& lanes, Mask active) {
    [&]<std::size_t... kIndex>(std::index_sequence<kIndex...>) {
      const uint64_t* inputs[] = {lanes.in(instruction.operands[kIndex + 1]).data()...};
      uint64_t* output = lanes.out(instruction.operands[0]).data();
      [[maybe_unused]] const unsigned variant = instruction.variant;
      for_each_lane(active, [&](unsigned lane) {
        if constexpr (std::is_invocable_v<Operation, Inputs...>) {
          output[lane] = to_bits(Operation()(from_bits<Inputs>(inputs[kIndex][lane])...));
        } else {
          output[lane] = to_bits(Operation()(from_bits<Inputs>(inputs[kIndex][lane])..., variant));
        }
      });
    }
    (std::index_sequence_for<Inputs...>());
  };
}

/// Reads and writes only the high 32 bits, and flushes subnormals. The last bit varies, since a true quotient
/// would hide a fault in the Newton steps that follow.
double approximate_reciprocal(double x) {
  constexpr uint64_t kHighHalf = 0xFFFFFFFF00000000U;
  const auto flushed = [](double value) {
    return std::fpclassify(value) == FP_SUBNORMAL ? std::copysign(0.0, value) : value;
  };
  const uint64_t high = to_bits(flushed(x)) & kHighHalf;
  const double inverse = flushed(1 / from_bits<double>(high));
  const uint64_t wobble = std::isnormal(inverse) ? (high * 0x9E3779B97F4A7C15U) >> 63U << 32U : 0;
  return from_bits<double>((to_bits(inverse) & kHighHalf) + wobble);
}

template <class T>
Execute floating(std::string_view name) {
  if (name == "add.rn") return lanewise<T, T>([](T a, T b) { return a + b; });
  if (name == "sub.rn") return lanewise<T, T>([](T a, T b) { return a - b; });
  if (name == "mul.rn") return lanewise<T, T>([](T a, T b) { return a * b; });
  if (name == "div.rn") return lanewise<T, T>([](T a, T b) { return a / b; });
  if (name == "fma.rn") return lanewise<T, T, T>([](T a, T b, T c) { return std::fma(a, b, c); });
  if (name == "rcp.rn") return lanewise<T>([](T a) { return 1 / a; });
  if (name == "sqrt.rn") return lanewise<T>([](T a) { return std::sqrt(a); });
  if (name == "neg") return lanewise<T>([](T a) { return -a; });
  if (name == "abs") return lanewise<T>([](T a) { return std::abs(a); });
  if (name == "min") return lanewise<T, T>([](T a, T b) { return std::fmin(a, b); });
  if (name == "max") return lanewise<T, T>([](T a, T b) { return std::fmax(a, b); });
  if (name == "rcp.approx.ftz" && sizeof(T) == 8)
    return lanewise<double>([](double a) { return approximate_reciprocal(a); });
  return nullptr;
}

uint32_t permuted_bytes(uint32_t low, uint32_t high, uint32_t selectors) {
  const uint64_t bytes = uint64_t{high} << 32U | low;
  uint32_t result = 0;
  for (unsigned i = 0; i < 4; ++i, selectors >>= 4U) {
    const auto byte = static_cast<uint32_t>(bytes >> (8 * (selectors & 7U)) & 0xFFU);
    result |= ((selectors & 8U) == 0 ? byte : (byte >> 7U) * 0xFFU) << (8 * i);
  }
  return result;
}

/// Sums and products are made in 64 unsigned bits, which wrap as PTX's do.
template <class T>
Execute integral(std::string_view name) {
  using U = uint64_t;
  using Wide = std::conditional_t<std::is_signed_v<T>, __int128, unsigned __int128>;
  constexpr uint32_t kBits = 8 * sizeof(T);
  if (name == "add") return lanewise<U, U>([](U a, U b) { return static_cast<T>(a + b); });
  if (name == "sub") return lanewise<U, U>([](U a, U b) { return static_cast<T>(a - b); });
  if (name == "neg") return lanewise<U>([](U a) { return static_cast<T>(0 - a); });
  if (name == "mul.lo") return lanewise<U, U>([](U a, U b) { return static_cast<T>(a * b); });
  if (name == "mad.lo") return lanewise<U, U, U>([](U a, U b, U c) { return static_cast<T>(a * b + c); });
  if (name == "mul.wide") return lanewise<T, T>([](T a, T b) { return to_bits(a) * to_bits(b); });
  if (name == "mul.hi") return lanewise<T, T>([](T a, T b) { return static_cast<T>(Wide{a} * b >> kBits); });
  // A division by zero has no defined result, and does not trap.
  if (name == "div") return lanewise<T, T>([](T a, T b) { return static_cast<T>(b == 0 ? ~Wide{} : Wide{a} / b); });
  if (name == "rem") return lanewise<T, T>([](T a, T b) { return static_cast<T>(b == 0 ? ~Wide{} : Wide{a} % b); });
  if (name == "abs") return lanewise<T>([](T a) { return static_cast<T>(a > 0 ? to_bits(a) : 0 - to_bits(a)); });
  if (name == "min") return lanewise<T, T>([](T a, T b) { return std::min(a, b); });
  if (name == "max") return lanewise<T, T>([](T a, T b) { return std::max(a, b); });
  // Shift counts clamp.
  if (name == "shl")
    return lanewise<U, uint32_t>([](U a, uint32_t by) { return static_cast<T>(by < kBits ? a << by : 0); });
  if (name == "shr")
    return lanewise<T, uint32_t>([](T a, uint32_t by) { return static_cast<T>(Wide{a} >> (by < kBits ? by : kBits)); });
  if constexpr (std::is_unsigned_v<T>) {
    if (name == "not") return lanewise<U>([](U a) { return static_cast<T>(~a); });
    if (name == "popc") return lanewise<T>([](T a) { return std::popcount(a); });
    if (name == "clz") return lanewise<T>([](T a) { return std::countl_zero(a); });
    if (name == "brev") {
      return lanewise<U>([](U a) {
        U reversed = 0;
        for (uint32_t i = 0; i < kBits; ++i) reversed = reversed << 1U | (a >> i & 1U);
        return reversed;
      });
    }
  }
  return nullptr;
}

/// These need no type, since whatever reads their result takes only its own bits. A predicate is its lowest bit.
Execute bitwise(Opcode opcode) {
  using U = uint64_t;
  if (opcode.name == "and") return lanewise<U, U>([](U a, U b) { return a & b; });
  if (opcode.name == "or") return lanewise<U, U>([](U a, U b) { return a | b; });
  if (opcode.name == "xor") return lanewise<U, U>([](U a, U b) { return a ^ b; });
  if (opcode.name == "not" && opcode.type == "pred") return lanewise<U>([](U a) { return ~a; });
  if (opcode.name == "selp") return lanewise<U, U, U>([](U a, U b, U p) { return (p & 1U) != 0 ? a : b; });
  if (opcode.name == "prmt") {
    return lanewise<uint32_t, uint32_t, uint32_t>(
        [](uint32_t a, uint32_t b, uint32_t c) { return permuted_bytes(a, b, c); });
  }
  return nullptr;
}

Execute move(Opcode opcode, const Instruction& instruction) {
  if (instruction.size == 2) return lanewise<uint64_t>([](uint64_t a) { return a; });
  if (instruction.size != 3 || opcode.type != "b64") return nullptr;
  if (instruction.outputs == 1)
    return lanewise<uint32_t, uint32_t>([](uint32_t low, uint32_t high) { return uint64_t{high} << 32U | low; });
  return [](const Instruction& split, const Lanes& lanes, Mask active) {
    const Row& whole = lanes.in(split.operands[2]);
    Row& low = lanes.out(split.operands[0]);
    Row& high = lanes.out(split.operands[1]);
    for_each_lane(active, [&](unsigned lane) {
      low[lane] = static_cast<uint32_t>(whole[lane]);
      high[lane] = whole[lane] >> 32U;
    });
  };
}

/// The variant is the set of outcomes in which the comparison holds. `ne` on floats is ordered, and `neu` is not.
Execute comparison(std::string_view relation, std::string_view type, Instruction& instruction) {
  enum : std::uint8_t { kLess = 1, kEqual = 2, kGreater = 4, kUnordered = 8 };
  static const std::map<std::string_view, int> relations{
      {"lt", kLess},    {"le", kLess | kEqual},    {"eq", kEqual},      {"ne", kLess | kGreater},
      {"gt", kGreater}, {"ge", kGreater | kEqual}, {"nan", kUnordered}, {"num", kLess | kEqual | kGreater}};
  const bool or_unordered = relation.size() == 3 && relation.back() == 'u';
  const auto found = relations.find(or_unordered ? relation.substr(0, 2) : relation);
  if (found == relations.end() || instruction.outputs != 1) return nullptr;
  instruction.variant = static_cast<std::uint8_t>(found->second | (or_unordered ? kUnordered : 0));
  return with_type(type, []<class T>(T) {
    return lanewise<T, T>([](T a, T b, unsigned holds) {
      const uint64_t outcome = a < b ? kLess : (a == b ? kEqual : (a > b ? kGreater : kUnordered));
      return uint64_t{(holds & outcome) != 0};
    });
  });
}

enum Rounding : std::uint8_t { kAsCast, kToNearest, kToZero, kDown, kUp };

/// A conversion from a float to an integer saturates, and takes NaN to 0.
template <class To, class From>
To converted(From value, unsigned rounding) {
  if constexpr (std::is_floating_point_v<From>) {
    if (rounding == kToNearest) value = std::nearbyint(value);
    if (rounding == kToZero) value = std::trunc(value);
    if (rounding == kDown) value = std::floor(value);
    if (rounding == kUp) value = std::ceil(value);
    if constexpr (std::is_integral_v<To>) {
      using Limits = std::numeric_limits<To>;
      if (std::isnan(value)) return 0;
      if (value <= static_cast<From>(Limits::min())) return Limits::min();
      if (value >= static_cast<From>(Limits::max())) return Limits::max();
    }
  }
  return static_cast<To>(value);  // NOLINT(bugprone-signed-char-misuse): s8 extends by its sign
}

Execute conversion(Opcode opcode, Instruction& instruction) {
  static const std::map<std::string_view, Rounding> roundings{{"cvt", kAsCast},        {"cvt.rn", kAsCast},
                                                              {"cvt.rni", kToNearest}, {"cvt.rzi", kToZero},
                                                              {"cvt.rmi", kDown},      {"cvt.rpi", kUp}};
  const Opcode target(opcode.name);
  const auto found = roundings.find(target.name);
  if (found == roundings.end()) return nullptr;
  instruction.variant = found->second;
  instruction.is_double = instruction.is_double || target.type == "f64";
  return with_type(target.type, [&]<class To>(To) {
    return with_type(opcode.type, []<class From>(From) {
      return lanewise<From>([](From value, unsigned rounding) { return converted<To>(value, rounding); });
    });
  });
}

}  // namespace

Execute decode_arithmetic(Opcode opcode, Instruction& instruction) {
  if (opcode.name == "mov") return move(opcode, instruction);
  if (const Execute execute = bitwise(opcode)) return execute;
  instruction.is_double = opcode.type == "f64";
  if (opcode.name.starts_with("setp.")) return comparison(opcode.name.substr(5), opcode.type, instruction);
  if (opcode.name.starts_with("cvt.")) return conversion(opcode, instruction);
  // These two only change a sign bit, which a GPU does as part of the next instruction.
  if (opcode.name == "neg" || opcode.name == "abs") instruction.is_double = false;
  return with_type(opcode.type, [&]<class T>(T) -> Execute {
    if constexpr (std::is_floating_point_v<T>) {
      return floating<T>(opcode.name);
    } else if constexpr (sizeof(T) > 1) {
      return integral<T>(opcode.name);
    }
    return nullptr;
  });
}

}  // namespace ptx
