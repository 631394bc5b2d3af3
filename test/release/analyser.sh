#!/usr/bin/env bash
# The type checks, with the depth of analysis that is clang's default.
ANALYSER_NODES=225000 exec bash "$(dirname "$0")/../lint/types.sh"
