#!/usr/bin/env bash
# clang-format, shellcheck and pyflakes.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
need_packages clang-format shellcheck python3-pyflakes
cd "$ROOT"
shopt -s nullglob globstar

is clang-format "$(clang-format --dry-run src/**/*.[ch] test/*/*.[ch] 2>&1)" ''

mapfile -t scripts < <(grep -rlIE '^(#!.*sh$|# shellcheck shell)' .ci scripts src test)
is shellcheck "$(shellcheck -x "${scripts[@]}" 2>&1)" ''

is pyflakes "$(/usr/bin/python3 -m pyflakes scripts/registry/* 2>&1)" ''
