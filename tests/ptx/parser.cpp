// From the text of a PTX module to instructions.
#include <unordered_map>

#include "tests/ptx/lanes.hpp"
#include "tests/ptx/memory.hpp"
#include "tests/ptx/tokens.hpp"

namespace ptx {
namespace {

constexpr std::size_t kWidestAlignment = 16;

std::size_t aligned(std::size_t offset) {
  return (offset + kWidestAlignment - 1) / kWidestAlignment * kWidestAlignment;
}

/// A register, or a variable, whose operand is its address.
struct Symbol {
  Operand operand;
  Slice slice{};
};

class Parser {
 public:
  Parser(const std::string& source, const Mutation& mutation) : tokens_(source), mutation_(mutation) {
    for (const auto& [name, row] : {std::pair("%tid.x", kTid),
                                    {"%ntid.x", kNtid},
                                    {"%ctaid.x", kCtaid},
                                    {"%nctaid.x", kNctaid},
                                    {"%laneid", kLaneId},
                                    {"%lanemask_lt", kLanesBelow},
                                    {"%lanemask_ge", kLanesFrom},
                                    {"%tid.y", kZero},
                                    {"%tid.z", kZero},
                                    {"%ctaid.y", kZero}}) {
      scopes_[0][name] = {{row}};
    }
    scopes_[0]["%nctaid.y"] = {constant(1)};
  }

  Module read_module() {
    // Where the dynamic shared memory starts is known only at the end.
    module_.constants.emplace_back();
    dynamic_shared_ = {static_cast<std::uint32_t>(module_.constants.size() - 1), true};
    while (!tokens_.peek().empty()) read_top_level();
    module_.constants[dynamic_shared_.row].fill(module_.shared_bytes);
    for (const auto& [name, function] : module_.functions) {
      if (function.end == 0) throw Fault("the PTX calls " + name + ", which it does not define");
      find_joins(module_, function);
    }
    pack_registers(module_);
    return std::move(module_);
  }

 private:
  void read_top_level() {
    const std::string_view word = tokens_.take();
    if (word == ".visible" || word == ".weak" || word == ".extern") return;
    if (word == ".entry" || word == ".func") return read_function();
    if (word == ".target") {
      module_.version = std::stoi(std::string(tokens_.take().substr(std::string_view("sm_").size())));
    } else if (word == ".version" || word == ".address_size") {
      tokens_.take();
    } else {
      read_variable(word);
      tokens_.expect(";");
    }
  }

  /// As in `.shared .align 16 .b8 name[4144]`, after the first word.
  Slice read_variable(std::string_view space) {
    if (tokens_.accept(".align")) tokens_.take();
    const std::size_t element = std::stoul(std::string(tokens_.take().substr(2))) / 8;
    if (tokens_.accept(".ptr") && tokens_.accept(".align")) tokens_.take();
    Symbol& symbol = scopes_.back()[std::string(tokens_.take())];
    std::size_t count = 1;
    if (tokens_.accept("[")) {
      count = tokens_.at_number() ? tokens_.take_number() : 0;
      tokens_.expect("]");
    }
    const auto place = [&](std::size_t& used) {
      symbol.slice = {used, count * element};
      symbol.operand = constant(used);
      used = aligned(used + symbol.slice.size);
    };
    if (space == ".param" || space == ".local") {
      place(module_.local_bytes);
    } else if (space == ".shared") {
      place(module_.shared_bytes);
      if (count == 0) symbol.operand = dynamic_shared_;
    } else if (space == ".const" || space == ".global") {
      std::size_t used = module_.constant_memory.size();
      place(used);
      module_.constant_memory.resize(used);
      if (space == ".global") symbol.operand = constant(generic_address(Space::constant, symbol.slice.offset));
      if (tokens_.accept("=")) read_initialiser(symbol.slice.offset, element);
    } else {
      throw Fault("unknown PTX directive " + std::string(space));
    }
    return symbol.slice;
  }

  void read_initialiser(std::size_t offset, std::size_t element) {
    const bool is_list = tokens_.accept("{");
    do {
      const std::uint64_t value = tokens_.take_number();
      for (std::size_t i = 0; i < element; ++i)
        module_.constant_memory.at(offset++) = static_cast<std::byte>(value >> (8 * i));
    } while (tokens_.accept(","));
    if (is_list) tokens_.expect("}");
  }

  /// A list in brackets, if one comes next.
  template <class Read>
  std::vector<Slice> read_list(Read read) {
    std::vector<Slice> slices;
    if (!tokens_.accept("(")) return slices;
    for (; !tokens_.accept(")"); tokens_.accept(",")) slices.push_back(read());
    return slices;
  }

  void read_function() {
    scopes_.emplace_back();
    const auto declared = [&] { return read_variable(tokens_.take()); };
    Function function{.begin = here(), .results = read_list(declared)};
    const std::string name(tokens_.take());
    function.parameters = read_list(declared);
    while (tokens_.peek() != "{" && tokens_.peek() != ";") tokens_.take();  // launch bounds
    if (tokens_.take() == "{") {
      is_mutated_ = !mutation_.from.empty() && name.find(mutation_.function) != std::string::npos;
      read_scope();
      labels_[kReturn] = function.end = here();
      module_.code.push_back({.flow = Flow::end});
      for (const auto& [branch, label] : branches_) module_.code[branch].target = labels_.at(label);
      branches_.clear();
      module_.functions[name] = std::move(function);
    }
    scopes_.pop_back();
  }

  void read_scope() {
    scopes_.emplace_back();
    for (std::string_view word = tokens_.take(); word != "}"; word = tokens_.take()) {
      if (word == "{") {
        read_scope();
      } else if (tokens_.accept(":")) {
        labels_[word] = here();
      } else {
        word.starts_with(".") ? read_directive(word) : read_instruction(word);
        tokens_.expect(";");
      }
    }
    scopes_.pop_back();
  }

  void read_directive(std::string_view word) {
    if (word == ".pragma") {
      while (tokens_.peek() != ";") tokens_.take();
    } else if (word == ".reg") {
      tokens_.take();
      do {
        const std::string name(tokens_.take());
        scopes_.back()[name] = {{module_.registers++}};
        if (!tokens_.accept("<")) continue;
        for (std::uint64_t i = tokens_.take_number(); i-- > 0;)
          scopes_.back()[name + std::to_string(i)] = {{module_.registers++}};
        tokens_.expect(">");
      } while (tokens_.accept(","));
    } else {
      read_variable(word);
    }
  }

  void read_instruction(std::string_view opcode) {
    Instruction instruction;
    if (opcode == "@") {
      instruction.is_guarded = true;
      instruction.guard_is_negated = tokens_.accept("!");
      instruction.guard = read_symbol().operand;
      opcode = tokens_.take();
    }
    if (is_mutated_ && opcode == mutation_.from) opcode = mutation_.to;
    if (opcode == "bra" || opcode == "bra.uni" || opcode == "ret") {
      instruction.flow = Flow::branch;
      branches_.emplace_back(here(), opcode == "ret" ? kReturn : tokens_.take());
    } else if (opcode == "call" || opcode == "call.uni") {
      read_call(instruction);
    } else {
      read_operands(instruction);
      decode(opcode, instruction);
    }
    module_.code.push_back(instruction);
  }

  void read_call(Instruction& instruction) {
    const auto named = [&] { return read_symbol().slice; };
    Call call{.results = read_list(named)};
    tokens_.accept(",");
    call.callee = &module_.functions[std::string(tokens_.take())];
    tokens_.accept(",");
    call.arguments = read_list(named);
    instruction.flow = Flow::call;
    instruction.target = static_cast<std::uint32_t>(module_.calls.size());
    module_.calls.push_back(std::move(call));
  }

  /// Vectors and `d|p` are flattened. What stands before the first comma is output, unless it is an address.
  void read_operands(Instruction& instruction) {
    const auto read_one = [&] {
      instruction.operands.at(instruction.size++) =
          tokens_.at_number() ? constant(tokens_.take_number()) : read_symbol().operand;
    };
    for (bool first = true; tokens_.peek() != ";"; first = false, tokens_.accept(",")) {
      if (tokens_.accept("[")) {
        read_one();
        if (tokens_.accept("+")) instruction.offset = static_cast<std::int64_t>(tokens_.take_number());
        tokens_.expect("]");
        continue;
      }
      const bool is_vector = tokens_.accept("{");
      do {
        read_one();
      } while (tokens_.accept(is_vector ? "," : "|"));
      if (is_vector) tokens_.expect("}");
      if (first) instruction.outputs = instruction.size;
    }
  }

  static void decode(std::string_view opcode, Instruction& instruction) {
    if (opcode == "bar.sync" || opcode == "nanosleep.u32" || opcode.starts_with("membar.")) {
      instruction.flow = opcode == "bar.sync" ? Flow::barrier : Flow::yield;
      instruction.outputs = 0;
      return;
    }
    for (const auto decoder : {decode_memory, decode_collective, decode_arithmetic}) {
      instruction.execute = decoder(Opcode(opcode), instruction);
      if (instruction.execute != nullptr) return;
    }
    throw Fault("unknown PTX instruction " + std::string(opcode) + "; tests/ptx/ must learn it");
  }

  const Symbol& read_symbol() {
    const std::string name(tokens_.take());
    for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
      if (const auto found = scope->find(name); found != scope->end()) return found->second;
    }
    throw Fault("unknown name in PTX: " + name);
  }

  Operand constant(std::uint64_t bits) {
    const auto [entry, is_new] = constants_.try_emplace(bits, module_.constants.size());
    if (is_new) module_.constants.emplace_back().fill(bits);
    return {entry->second, true};
  }

  [[nodiscard]] std::uint32_t here() const { return static_cast<std::uint32_t>(module_.code.size()); }

  static constexpr std::string_view kReturn = "the end of the function";

  Tokens tokens_;
  const Mutation& mutation_;
  bool is_mutated_ = false;
  Module module_;
  Operand dynamic_shared_;
  std::vector<std::unordered_map<std::string, Symbol>> scopes_{1};
  std::unordered_map<std::uint64_t, std::uint32_t> constants_;
  std::unordered_map<std::string_view, std::uint32_t> labels_;
  std::vector<std::pair<std::uint32_t, std::string_view>> branches_;
};

}  // namespace

Module parse(const std::string& source, const Mutation& mutation) { return Parser(source, mutation).read_module(); }

}  // namespace ptx
