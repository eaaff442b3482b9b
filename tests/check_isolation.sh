#!/usr/bin/env bash
# Usage: check_isolation.sh INSTRUCTION_SET OBJECT
# A function that a vector build shares with other builds could be linked in for a CPU that cannot run it.
set -euo pipefail
shared=$(nm --demangle --defined-only --extern-only "$2" | grep -E ' [TW] ' | grep -vE "::$1(::|\()|hwy::N_" || true)
if [[ -n $shared ]]; then
  printf 'The %s build defines functions outside its namespace:\n%s\n' "$1" "$shared"
  exit 1
fi
