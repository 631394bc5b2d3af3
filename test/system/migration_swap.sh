#!/usr/bin/env bash
# The last step of an online migration rewrites nothing, and keeps the indexes.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster swap
export PGOPTIONS='-c client_min_messages=warning'

sql <<'SQL'
CREATE TABLE places AS
    SELECT id, ST_Point(7450000 + id, 4960000, 6316)::geometry(Point, 6316) AS geom FROM generate_series(1, 5000) AS id;
ALTER TABLE places ADD PRIMARY KEY (id), ADD CHECK (ST_IsValid(geom));
CREATE INDEX ON places USING gist (geom);
SQL

# call ARGUMENTS
call() {
    sql "CALL gkutm_migrate('places', 'geom', 'rs_rgz_2017', $1)" 2>&1
}

PGOPTIONS='' call 'batch_size => 1000, swap => false' | sed -n 's/^HINT: .* run: //p' | sql
twin=$(sql "SELECT oid FROM pg_class WHERE relname ~ '^gkutm_.{8}_.{16}$'")
sql 'CREATE INDEX late ON places (ST_X(geom))'
filenode="SELECT pg_relation_filenode('places')"
file=$(sql "$filenode")
is 'the swap does not rewrite the table' "$(call 'batch_size => 1000')$(sql "$filenode")" "$file"
is 'an index that was built concurrently is adopted' "$(sql "SELECT $twin::regclass")" places_geom_idx
contains 'and one that came late is carried over' "$(sql "SELECT pg_get_indexdef('late'::regclass)")" '(st_x(geom))'
