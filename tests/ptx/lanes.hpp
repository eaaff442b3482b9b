// What an instruction sees of its warp, and how opcodes become functions over the active lanes.
#pragma once

#include <bit>
#include <span>
#include <string_view>
#include <type_traits>

#include "tests/ptx/program.hpp"

namespace ptx {

struct Lanes {
  Row* registers = nullptr;
  const Row* constants = nullptr;
  std::byte* local = nullptr;  ///< lane i's memory starts at i x local_bytes
  std::size_t local_bytes = 0;
  std::span<std::byte> shared{};
  std::span<std::byte> constant_memory{};
  Mask launched = 0;
  int device = 0;

  [[nodiscard]] const Row& in(Operand operand) const {
    return (operand.is_constant ? constants : registers)[operand.row];
  }
  [[nodiscard]] Row& out(Operand operand) const { return registers[operand.row]; }
};

template <class Visit>
[[gnu::always_inline]] inline void for_each_lane(Mask active, Visit visit) {
  if (active == ~Mask{0}) {
    // An output may be an input's row, but no lane reads another's.
#if !defined(__clang__)
#pragma GCC ivdep
#endif
    for (unsigned lane = 0; lane < kWarpSize; ++lane) visit(lane);
    return;
  }
  for (; active != 0; active &= active - 1) visit(static_cast<unsigned>(std::countr_zero(active)));
}

/// The lanes of `active` in which a predicate holds.
inline Mask where(const Row& predicate, Mask active) {
  Mask holds = 0;
  for_each_lane(active, [&](unsigned lane) { holds |= static_cast<Mask>(predicate[lane] & 1U) << lane; });
  return holds;
}

/// An operand takes its instruction's type by its bits.
template <class T>
T from_bits(std::uint64_t bits) {
  if constexpr (std::is_floating_point_v<T>) {
    return std::bit_cast<T>(static_cast<std::conditional_t<sizeof(T) == 8, std::uint64_t, std::uint32_t>>(bits));
  } else {
    return static_cast<T>(bits);
  }
}

template <class T>
std::uint64_t to_bits(T value) {
  if constexpr (std::is_floating_point_v<T>) {
    return std::bit_cast<std::conditional_t<sizeof(T) == 8, std::uint64_t, std::uint32_t>>(value);
  } else {
    return static_cast<std::uint64_t>(value);  // NOLINT(bugprone-signed-char-misuse): s8 extends by its sign
  }
}

/// Calls visit(T{}) for the C++ type of a PTX type. Null if there is none.
template <class Visit>
Execute with_type(std::string_view type, Visit visit) {
  if (type == "f64") return visit(double{});
  if (type == "f32") return visit(float{});
  if (type == "s64") return visit(std::int64_t{});
  if (type == "s32") return visit(std::int32_t{});
  if (type == "s16") return visit(std::int16_t{});
  if (type == "s8") return visit(std::int8_t{});
  if (type == "u64" || type == "b64") return visit(std::uint64_t{});
  if (type == "u32" || type == "b32") return visit(std::uint32_t{});
  if (type == "u16" || type == "b16") return visit(std::uint16_t{});
  if (type == "u8" || type == "b8") return visit(std::uint8_t{});
  return nullptr;
}

/// "ld.global.v2.u32" has the name "ld.global.v2" and the type "u32".
struct Opcode {
  std::string_view name;
  std::string_view type;

  explicit Opcode(std::string_view whole)
      : name(whole.substr(0, whole.rfind('.'))), type(whole.substr(whole.rfind('.') + 1)) {}
};

// Each completes an instruction whose operands are set, and gives null for an opcode that is not its own.
Execute decode_arithmetic(Opcode opcode, Instruction& instruction);
Execute decode_memory(Opcode opcode, Instruction& instruction);
Execute decode_collective(Opcode opcode, Instruction& instruction);

}  // namespace ptx
