// What the user is told when another reading of a file weighs more than the one taken.
#pragma once

#include "host/reading/readings.hpp"

namespace poissonity::reading {

struct Doubts {
  std::vector<std::string> warnings{};
  std::vector<std::string> remarks{};  ///< too slight for a warning, or about what the flags chose
};

/// The flags that fit a file, as sentences that each start with a space.
std::string fitting_flags(const Opening& opening, const Header& header, const ReadOptions& options);

/// Before the file is read. Refuses a reading that is surely wrong.
void doubt_layout(const Opening& opening, const Layout& layout, const ReadOptions& options, Doubts& doubts);
/// After it is read. `rows` are some from all over the file.
void doubt_contents(const Contents& contents, const Layout& layout, Rows rows, const ReadOptions& options,
                    Doubts& doubts);

}  // namespace poissonity::reading
