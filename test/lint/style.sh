#!/usr/bin/env bash
# clang-format, shellcheck, pyflakes, ruff and actionlint. Scripts are found by their first line.
# shellcheck source=test/lint/tools.bash
. "$(dirname "$0")/tools.bash"
need_packages clang-format shellcheck python3-pyflakes
cd "$ROOT"
shopt -s nullglob globstar

is clang-format "$(clang-format --dry-run src/**/*.[ch] test/*/*.[ch] 2>&1)" ''

mapfile -t scripts < <(grep -rlIE '^(#!.*sh$|# shellcheck shell)' .ci scripts src test)
is shellcheck "$(shellcheck -x "${scripts[@]}" 2>&1)" ''

mapfile -t python < <({ grep -rlIiE '^#!.*python' scripts src test; find scripts src test -name '*.py'; } | sort -u)
is pyflakes "$(/usr/bin/python3 -m pyflakes "${python[@]}" 2>&1)" ''
lint_with ruff 0.16 check --quiet --no-cache --output-format=concise "${python[@]}"

lint_with actionlint 1.7 .github/workflows/*.yml
