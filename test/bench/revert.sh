#!/usr/bin/env bash
# The way back against the migration that it undoes, with a key and without.
# shellcheck source=test/bench/lib.bash
. "$(dirname "$0")/lib.bash"
export PGOPTIONS='-c client_min_messages=error'

ROWS=${ROWS:-1000000}
layer polygons "$ROWS" 10
sql 'CREATE SCHEMA source; ALTER TABLE polygons SET SCHEMA source'

# there_and_back TITLE ROWS [STATEMENT]. Each round migrates what the round before has reverted.
there_and_back() {
    sql "DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT * FROM source.polygons LIMIT $2; ${3:-}" -c 'VACUUM (FREEZE, ANALYZE) t'
    race $'CHECKPOINT\n'"CALL gkutm_migrate_database('rs_rgz_2017', schemas => '{public}')" \
        $'CHECKPOINT\nCALL gkutm_revert_database()'
    row "$2, $1" "$(ms "${MS[0]}")" "$(ms "${MS[1]}")" "$(ratio "${MS[1]}" "${MS[0]}")"
}

heading 'Polygons of 10 vertices' gkutm_migrate_database gkutm_revert_database Ratio
for rows in $((ROWS / 10)) "$ROWS"; do
    there_and_back 'with a key' "$rows" 'ALTER TABLE t ADD PRIMARY KEY (id)'
    there_and_back 'without a key' "$rows"
done
there_and_back 'without a key, all equal' $((ROWS / 10)) 'UPDATE t SET id = 1, geom = (SELECT geom FROM t LIMIT 1)'
