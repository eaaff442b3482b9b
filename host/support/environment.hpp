#pragma once

#include <cstdlib>
#include <optional>
#include <string>

namespace poissonity {

inline std::optional<std::string> environment_variable(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets any
  return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
}

}  // namespace poissonity
