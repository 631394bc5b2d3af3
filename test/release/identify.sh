#!/usr/bin/env bash
# test/system/identify.sh for every definition, where that takes a sample.
EVERY=1 exec bash "$(dirname "$0")/../system/identify.sh"
