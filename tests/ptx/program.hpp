// A PTX module, decoded for an interpreter that runs the 32 threads of a warp in lock step.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace ptx {

constexpr unsigned kWarpSize = 32;
using Mask = std::uint32_t;
/// One register of a whole warp. A narrower value is kept extended to 64 bits, as its type says.
using Row = std::array<std::uint64_t, kWarpSize>;

/// PTX that this interpreter does not know, or a fault that a GPU would report.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// These take the first rows of every warp's registers.
enum SpecialRegister : std::uint8_t {
  kTid,
  kNtid,
  kCtaid,
  kNctaid,
  kLaneId,
  kLanesBelow,
  kLanesFrom,
  kZero,
  kSpecials
};

/// Parameters count as local memory.
enum class Space : std::uint8_t { generic, local, shared, constant, global };

struct Operand {
  std::uint32_t row = kZero;
  bool is_constant = false;  ///< whether the row is among the module's constants, or the warp's registers
};

struct Instruction;
struct Lanes;
using Execute = void (*)(const Instruction& instruction, const Lanes& lanes, Mask active);

/// `yield` lets other warps run, where a kernel may be waiting for one of them.
enum class Flow : std::uint8_t { next, yield, barrier, branch, call, end };

struct Instruction {
  Execute execute = nullptr;
  std::array<Operand, 6> operands{};  ///< the outputs, then the inputs
  Operand guard{};
  std::int64_t offset = 0;   ///< of an address from its operand
  std::uint32_t target = 0;  ///< a branch's instruction, or a call's place in Module::calls
  std::uint32_t join = 0;    ///< a branch's immediate post-dominator
  Flow flow = Flow::next;
  Space space = Space::generic;
  std::uint8_t outputs = 0;
  std::uint8_t size = 0;     ///< the number of operands
  std::uint8_t variant = 0;  ///< a comparison, a rounding, or the like
  bool is_guarded = false;
  bool guard_is_negated = false;
  bool is_double = false;  ///< whether it occupies a double-precision unit
};

/// A part of a thread's local memory.
struct Slice {
  std::size_t offset = 0;
  std::size_t size = 0;
};

struct Function {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;  ///< an instruction of Flow::end, to which every `ret` branches
  std::vector<Slice> parameters{};
  std::vector<Slice> results{};
};

struct Call {
  const Function* callee = nullptr;
  std::vector<Slice> arguments{};
  std::vector<Slice> results{};
};

/// Kernels do not recurse, so each function has registers and local memory at fixed places.
struct Module {
  int version = 0;  ///< as in compute_75
  std::vector<Instruction> code{};
  std::map<std::string, Function> functions{};
  std::vector<Call> calls{};
  std::vector<Row> constants{};
  std::vector<std::byte> constant_memory{};
  std::uint32_t registers = kSpecials;
  std::size_t local_bytes = 0;
  std::size_t shared_bytes = 0;  ///< static; the dynamic part follows
};

/// In functions whose name holds `function`, each opcode `from` is read as `to`.
struct Mutation {
  std::string function{};
  std::string from{};
  std::string to{};
};

/// Throws Fault at anything that it does not know.
Module parse(const std::string& source, const Mutation& mutation = {});

// In control_flow.cpp.
void find_joins(Module& module, const Function& function);
/// Renumbers the registers, so that those which live within one basic block share a few rows and stay in the cache.
void pack_registers(Module& module);

}  // namespace ptx
