#!/usr/bin/env bash
# A cluster with sets, a grid, views, an index and migrations goes through pg_upgrade. Both clusters
# have the same server version: what fails in such an upgrade is the dump of the extension's objects.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"

gkutm_cluster old
cat "$ROOT"/test/upgrade/*.store.sql | sql >/dev/null
createdb -T postgres --maintenance-db=template1 copy
expected=$(cat "$ROOT"/test/upgrade/*.use.sql | sql_without_warnings -d copy)
dropdb copy
cluster_ctl old stop

cluster_start new
cluster_ctl new stop
bin=$("$PG_CONFIG" --bindir)
# On PostgreSQL 18 pg_upgrade looks for the library only in the server's own directory. A copy of the
# server finds its directories beside itself.
if (($(postgres_version) >= 18)); then
    cp -r "$STAGE" server
    cp -r "$bin"/* "server$bin"
    for directory in "$("$PG_CONFIG" --pkglibdir)" "$("$PG_CONFIG" --sharedir)"; do
        cp -rs --update=none "$directory"/* "server$directory"
    done
    bin=$SCRATCH/server$bin
fi
contains 'pg_upgrade succeeds' "$(as_server env -C "$SCRATCH/new" pg_upgrade --no-sync -U postgres -b "$bin" -B "$bin" \
    -d "$SCRATCH/old/data" -D "$SCRATCH/new/data" 2>&1 ||
    grep -rh -A5 ERROR "$SCRATCH/new/data/pg_upgrade_output.d")" 'Upgrade Complete'

cluster_ctl new start
cluster_use new
is 'the self-test passes' "$(sql 'SELECT bool_and(passed) FROM gkutm_selftest()')" t
is 'all that was stored works as before' \
    "$(diff <(echo "$expected") <(cat "$ROOT"/test/upgrade/*.use.sql | sql_without_warnings))" ''
