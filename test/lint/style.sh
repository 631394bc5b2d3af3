#!/usr/bin/env bash
# clang-format, shellcheck, and the direction of the includes.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
cd "$ROOT"
shopt -s nullglob

is clang-format "$(clang-format --dry-run src/*/*.[ch] test/*/*.[ch] 2>&1)" ''

mapfile -t scripts < <(grep -rlIE '^(#!.*sh$|# shellcheck shell)' .ci scripts src test)
is shellcheck "$(shellcheck -x "${scripts[@]}" 2>&1)" ''

is 'core includes only core' "$(grep -n '#include "' src/core/* -I | grep -v '"core/')" ''
is 'formats includes only formats and core' \
    "$(grep -n '#include "' src/formats/* -I | grep -vE '"(core|formats)/')" ''
