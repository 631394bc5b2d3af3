#!/usr/bin/env bash
# test/system/registry.sh for every system and every set, where that takes a sample.
EVERY=1 exec bash "$(dirname "$0")/../system/registry.sh"
