#include "host/loading/toolkit.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <sstream>

#include "host/loading/process.hpp"
#include "host/support/atomic_file.hpp"
#include "host/support/environment.hpp"
#include "host/support/text.hpp"

namespace poissonity::loading {
namespace {

struct Named {
  std::string_view name;
  const char* text;
};

// Made by cmake/Toolkit.cmake.
#include "toolkit.inc"

std::vector<std::string> words_in(const std::string& line) {
  std::istringstream words(line);
  return {std::istream_iterator<std::string>(words), {}};
}

const char* variable_for(const Target& target) { return target.is_gpu() ? "CUDACXX" : "CXX"; }

std::string flags_for(const Target& target) {
  // Hidden symbols keep one version of a file from meeting another's in the same process.
  std::string flags = "-std=c++20 -O2 -shared -isystem include ";
  if (!target.is_gpu()) {
    return flags + text("-fPIC -fvisibility=hidden -Wl,-Bsymbolic,-z,defs -Werror=return-type {} {} main.cpp",
                        kKernelFlags, std::ranges::find(kInstructionSetFlags, target.name, &Named::name)->text);
  }
  // Without this --Werror, nvcc accepts a call to a host function from a kernel, and drops it.
  flags += text("-Xcompiler -fPIC,-fvisibility=hidden -Xlinker -Bsymbolic --Werror cross-execution-space-call {}",
                kNvccFlags);
  flags += " --generate-code=arch=compute_75,code=compute_75";
  for (const int architecture : target.architectures)
    flags += text(" --generate-code=arch=compute_75,code=sm_{}", architecture);
  if (const std::string host = environment_variable("CUDAHOSTCXX").value_or(""); !host.empty())
    flags += " -ccbin " + host;
  return flags + " -x cu main.cpp";
}

/// The variable may hold flags too, as it may for CMake.
std::vector<std::string> compiler_for(const Target& target) {
  const std::string chosen = environment_variable(variable_for(target)).value_or("");
  if (const std::string program = find_program(chosen); !program.empty()) return {program};
  if (std::vector<std::string> words = words_in(chosen); !words.empty()) {
    words[0] = find_program(words[0]);
    if (!words[0].empty()) return words;
    throw BackendError(text("the variable {} is {}, which is no program; correct it, or unset it", variable_for(target),
                            quoted_text(chosen)));
  }
  for (const std::string& name : words_in(target.is_gpu() ? "nvcc /usr/local/cuda/bin/nvcc" : "g++ clang++ c++")) {
    if (const std::string program = find_program(name); !program.empty()) return {program};
  }
  throw BackendError(target.is_gpu()
                         ? "no nvcc was found; install the CUDA toolkit, or name nvcc in the variable CUDACXX"
                         : "no C++ compiler was found; install g++ or clang++, or name one in the variable CXX");
}

void write_file(const std::filesystem::path& file, std::string_view contents) {
  std::error_code ignored;
  create_directories(file.parent_path(), ignored);
  if (!(std::ofstream(file, std::ios::binary) << contents << std::flush))
    throw OutputError(text("cannot write to the cache: {}", last_error()));
}

}  // namespace

std::string Target::recipe() const {
  return text("{}\n{}\n{}\n{}", kProcessor, kHeadersDigest, environment_variable(variable_for(*this)).value_or(""),
              flags_for(*this));
}

std::vector<std::string> Target::command() const {
  std::vector<std::string> words = compiler_for(*this);
  std::ranges::move(words_in(text("{} -o {}", flags_for(*this), name)), std::back_inserter(words));
  return words;
}

void write_sources(const SourceText& source, const std::filesystem::path& folder) {
  for (const Named& header : kHeaders) write_file(folder / "include" / header.name, header.text);
  for (std::size_t i = 0; i < source.contents.size(); ++i)
    write_file(folder / SourceText::copy_name(i), source.contents[i]);
  write_file(folder / "main.cpp", text("#include <kernels/loadable.hpp>\n#include \"{}\"\n", SourceText::copy_name(0)));
}

}  // namespace poissonity::loading
