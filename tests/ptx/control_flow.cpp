// What the interpreter needs to know of a function's branches.
#include <algorithm>
#include <limits>

#include "tests/ptx/program.hpp"

namespace ptx {
namespace {

using Index = std::uint32_t;
constexpr Index kNone = std::numeric_limits<Index>::max();

std::vector<Index> successors(const Module& module, Index at) {
  const Instruction& instruction = module.code[at];
  if (instruction.flow == Flow::end) return {};
  if (instruction.flow != Flow::branch) return {at + 1};
  return instruction.is_guarded ? std::vector{instruction.target, at + 1} : std::vector{instruction.target};
}

/// The post-order of a search backwards from the function's end.
std::vector<Index> backward_post_order(const Module& module, const Function& function) {
  std::vector<std::vector<Index>> predecessors(function.end + 1);
  for (Index at = function.begin; at < function.end; ++at) {
    for (const Index next : successors(module, at)) predecessors[next].push_back(at);
  }
  std::vector<Index> order;
  std::vector<bool> seen(function.end + 1);
  for (std::vector<Index> path{function.end}; !path.empty();) {
    std::vector<Index>& untried = predecessors[path.back()];
    if (untried.empty()) {
      order.push_back(path.back());
      path.pop_back();
      continue;
    }
    if (!seen[untried.back()]) path.push_back(untried.back());
    seen[untried.back()] = true;
    untried.pop_back();
  }
  return order;
}

template <class Visit>
void for_each_register(Instruction& instruction, Visit visit) {
  if (instruction.is_guarded) visit(instruction.guard, false);
  // Inputs first: they are read before the outputs are written.
  for (unsigned i = instruction.size; i-- > 0;) {
    Operand& operand = instruction.operands[i];
    if (!operand.is_constant && operand.row >= kSpecials) visit(operand, i < instruction.outputs);
  }
}

struct Lifetime {
  Index block = kNone;
  Index last = 0;
  bool within_block = false;
  Index row = kNone;
};

std::vector<Lifetime> lifetimes(Module& module) {
  std::vector<bool> starts_block(module.code.size() + 1);
  for (Index at = 0; at < module.code.size(); ++at) {
    if (module.code[at].flow == Flow::branch) starts_block[module.code[at].target] = true;
    if (module.code[at].flow != Flow::next) starts_block[at + 1] = true;
  }
  std::vector<Lifetime> lives(module.registers);
  for (Index at = 0, block = 0; at < module.code.size(); ++at) {
    if (starts_block[at]) block = at;
    for_each_register(module.code[at], [&](const Operand& operand, bool is_output) {
      Lifetime& life = lives[operand.row];
      if (life.block == kNone) life = {block, at, is_output && !module.code[at].is_guarded};
      life.within_block = life.within_block && life.block == block;
      life.last = at;
    });
  }
  return lives;
}

}  // namespace

// Cooper, Harvey and Kennedy's iteration for dominators, on the reversed graph.
void find_joins(Module& module, const Function& function) {
  const std::vector<Index> order = backward_post_order(module, function);
  std::vector<Index> rank(function.end + 1);
  for (Index i = 0; i < order.size(); ++i) rank[order[i]] = i;
  std::vector<Index> join(function.end + 1, kNone);
  join[function.end] = function.end;
  const auto common = [&](Index a, Index b) {
    while (a != b) rank[a] < rank[b] ? a = join[a] : b = join[b];
    return a;
  };
  for (bool changed = true; changed;) {
    changed = false;
    for (auto at = order.rbegin() + 1; at != order.rend(); ++at) {
      Index found = kNone;
      for (const Index next : successors(module, *at)) {
        if (join[next] != kNone) found = found == kNone ? next : common(found, next);
      }
      changed = changed || join[*at] != found;
      join[*at] = found;
    }
  }
  for (Index at = function.begin; at < function.end; ++at) module.code[at].join = std::min(join[at], function.end);
}

void pack_registers(Module& module) {
  std::vector<Lifetime> lives = lifetimes(module);
  module.registers = kSpecials;
  std::vector<Index> free_rows;
  for (Index at = 0; at < module.code.size(); ++at) {
    std::vector<Index> ended;
    for_each_register(module.code[at], [&](Operand& operand, bool /*is_output*/) {
      Lifetime& life = lives[operand.row];
      if (life.row == kNone && life.within_block && !free_rows.empty()) {
        life.row = free_rows.back();
        free_rows.pop_back();
      }
      if (life.row == kNone) life.row = module.registers++;
      if (life.within_block && life.last == at && std::ranges::count(ended, life.row) == 0) ended.push_back(life.row);
      operand.row = life.row;
    });
    free_rows.insert(free_rows.end(), ended.begin(), ended.end());
  }
}

}  // namespace ptx
