#!/usr/bin/env bash
# The regression tests with ASan and UBSan in the server. The server is Debian's, so ASan sees the
# library's stack and globals and the ends of memory contexts' blocks, not each palloc.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"

git clone -q "$ROOT" tree
STAGE=$SCRATCH/sanitized
stage tree "$STAGE" PROFILE='-fsanitize=address,undefined -fno-sanitize-recover=all'
cluster_start server
# PostGIS's C++ libraries throw exceptions, which ASan must find the means for when it starts.
LD_PRELOAD="$(gcc -print-file-name=libasan.so) libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0 \
    cluster_ctl server restart
contains 'the regression tests pass' "$(make -s -C tree installcheck 2>&1 || cat tree/build/regression.diffs)" 'tests passed'
is 'the sanitizers report nothing' "$(grep -A20 -E 'Sanitizer|runtime error' server/log)" ''
