#!/usr/bin/env bash
# The regression tests, of what is committed, with the server under Valgrind and UBSan in gkutm.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
need_packages valgrind

git clone -q "$ROOT" tree
STAGE=$SCRATCH/sanitized
stage tree "$STAGE" PROFILE='-fsanitize=undefined -fno-sanitize-recover=all'
cat >wrapper <<EOF
#!/bin/sh
exec valgrind -q --num-callers=12 --error-markers=BEGIN_FINDING,END_FINDING $(command -v postgres) "\$@"
EOF
chmod 755 wrapper
cluster_start server 'jit = off' 'autovacuum = off'
cluster_ctl server stop
cluster_ctl server start -p "$SCRATCH/wrapper"

is 'the regression tests pass' \
    "$(make -s -C tree installcheck >output 2>&1 || cat output tree/build/regression.diffs)" ''
cluster_ctl server stop
is 'UBSan reports nothing' "$(grep 'runtime error' server/log)" ''
# The server itself writes and hashes uninitialised padding; those findings pass through no gkutm.
is 'Valgrind reports nothing in gkutm' "$(awk '
    /BEGIN_FINDING/ { finding = "" } { finding = finding $0 "\n" }
    /END_FINDING/ && finding ~ /gk_|gkutm|helmert_/ { print finding }' server/log)" ''
