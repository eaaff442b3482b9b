// The exceptions that the library throws. It also lets std::bad_alloc through, and whatever a callback throws.
#pragma once

#include <stdexcept>

namespace poissonity {

/// The base of them all.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A bad option, spec, data file, study file or checkpoint. The message names the value and what is required.
class InputError : public Error {
 public:
  using Error::Error;
};

/// The back end is not usable, failed, or disagreed with the CPU.
class BackendError : public Error {
 public:
  using Error::Error;
};

/// A file could not be written. What was there before is unchanged.
class OutputError : public Error {
 public:
  using Error::Error;
};

/// Execution::cancelled returned true. A checkpoint, if one was asked for, has been saved.
class Cancelled : public Error {
 public:
  using Error::Error;
};

}  // namespace poissonity
