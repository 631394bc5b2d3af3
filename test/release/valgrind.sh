#!/usr/bin/env bash
# The regression tests, of what is committed, with the server under Valgrind and UBSan in gkutm.
# All of them take long, so each is judged as soon as it ends, and a run can be made in pieces:
#
#   test/release/valgrind.sh [NAME...]    only these tests of test/sql
#
# A packaged server does not tell Valgrind where each piece from palloc ends, so an overrun within one
# of its blocks goes unseen. The unit tests and the fuzzers, under ASan, look for those.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
need_packages valgrind

git clone -q "$ROOT" tree
STAGE=$SCRATCH/sanitized
stage tree "$STAGE" PROFILE='-fsanitize=undefined -fno-sanitize-recover=all'
cat >wrapper <<END
#!/bin/sh
exec valgrind -q --num-callers=20 --error-limit=no --error-markers=BEGIN_FINDING,END_FINDING $(command -v postgres) "\$@"
END
chmod 755 wrapper

# regress NAME [OPTION]: prints nothing if the test passes.
regress() {
    make -s -C tree installcheck ISOLATION= REGRESS="$1" EXTRA_REGRESS_OPTS="${2:-}" >output 2>&1 ||
        cat output tree/build/regression.diffs
}

# The set-up only creates the extensions, and under Valgrind PostGIS would take minutes for that.
cluster_start server 'jit = off' 'autovacuum = off'
is 'the set-up passes' "$(regress setup)" ''
cluster_ctl server stop
cluster_ctl server start -t 600 -p "$SCRATCH/wrapper"

(($#)) || set -- tree/test/sql/*.sql
for name; do
    name=$(basename "$name" .sql)
    [[ $name != setup ]] || continue
    : >server/log
    started=$SECONDS
    is "$name passes" "$(regress "$name" --use-existing)" ''
    is "$name: UBSan reports nothing" "$(sed -n '/runtime error/p' server/log)" ''
    # The server itself writes and hashes uninitialised padding; those findings pass through no gkutm.
    # Valgrind also takes the memmove in the server's cache of regular expressions for a memcpy.
    is "$name: Valgrind reports nothing in gkutm" "$(awk '
        /BEGIN_FINDING/ { finding = "" } { finding = finding $0 "\n" }
        /END_FINDING/ && finding ~ /gk_|gkutm|helmert_/ &&
            finding !~ /overlap in memcpy_chk[^\n]*\n[^\n]*\n[^\n]*RE_compile_and_cache/ { print finding }' server/log)" ''
    echo "# $name took $((SECONDS - started)) s"
done
