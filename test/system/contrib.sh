#!/usr/bin/env bash
# gkutm shares a schema with all contrib extensions at once, created before it and after it. Their
# operators can be better matches than PostgreSQL's own, as those of intarray are for integer[].
# test/release/contrib_each.sh tries them one by one.
# shellcheck source=test/system/contrib.bash
. "$(dirname "$0")/contrib.bash"
gkutm_cluster contrib
mapfile -t extensions < <(contrib_extensions)
contains 'the list has intarray' " ${extensions[*]} " ' intarray '

# stores_and_uses DATABASE: sets, grids, views, migrations and reverts.
stores_and_uses() {
    cat "$ROOT"/test/upgrade/*.store.sql "$ROOT"/test/upgrade/*.use.sql | sql_without_warnings -d "$1"
}

createdb -T postgres --maintenance-db=template1 alone
alone=$(stores_and_uses alone)

is 'all of them install after gkutm' "$(create_statements "${extensions[@]}" | sql 2>&1)" ''
is 'and gkutm installs after all of them' "$(sql 'DROP EXTENSION gkutm; CREATE EXTENSION gkutm' 2>&1)" ''
is 'it passes its self-test' "$(sql 'SELECT bool_and(passed) FROM gkutm_selftest()')" t
is 'and works as it does alone' "$(diff <(echo "$alone") <(stores_and_uses postgres))" ''
