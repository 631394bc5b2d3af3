#!/usr/bin/env bash
# The regression tests of test/sql, or those in $REGRESS: under the C collation, and then under ICU's,
# which sorts text as most users' databases do. The output of the last run stays in build/results/.
# shellcheck source=test/system/pg_regress.bash
. "$(dirname "$0")/pg_regress.bash"
cluster_start regress

tests=(ISOLATION= ${REGRESS:+"REGRESS=setup $REGRESS"})
installcheck '' build "${tests[@]}"
if [[ ! -e $ROOT/build/regression.diffs ]]; then
    dropdb contrib_regression
    createdb -T template0 --locale-provider=icu --icu-locale=en-US contrib_regression
    installcheck ' (ICU)' build "${tests[@]}" EXTRA_REGRESS_OPTS=--use-existing
fi
