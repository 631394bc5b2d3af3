#!/usr/bin/env bash
# What a migration and its revert leave of a schema, as pg_dump sees it; and dumps of migrations.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
gkutm_cluster schema
sql -f "$ROOT/test/data/cadastre.sql"
export PGOPTIONS='-c search_path=cadastre,public -c client_min_messages=error'

schema() {
    pg_dump -s -n cadastre | grep -vE '^(--|\\|$)'
}

# The same without regard to the order of columns and of objects.
sorted() {
    sed 's/,$//' | sort
}

# rows COLUMN_OR_EXPRESSION: a digest of both tables, down to the stored bytes.
rows() {
    sql "SELECT md5(string_agg(stored_bytes($1)::text, '' ORDER BY id)) FROM parcels" \
        -c "SELECT md5(string_agg(stored_bytes($1)::text, '' ORDER BY id)) FROM marks"
}

sql "CREATE FUNCTION public.stored_bytes(geometry) RETURNS bytea LANGUAGE internal STRICT AS 'byteasend'"
before=$(schema)
original=$(rows geom)
converted=$(rows "gk_to_utm(geom, 'rs_rgz_2017')")
expected=$(sorted <<<"${before//,6316)/,32634)}")

# round_trip ROLE ARGUMENTS
round_trip() {
    local how="$1, $2" table
    for table in parcels marks; do sql "CALL gkutm_migrate('$table', 'geom', 'rs_rgz_2017', $2)" -U "$1"; done
    is "$how: rows are converted" "$(rows geom)" "$converted"
    is "$how: only the SRID and the kept column differ" \
        "$(diff <(schema | grep -v geom_gk | sorted) <(echo "$expected"))" ''
    is "$how: the materialized view is refreshed, and the other is not" \
        "$(sql "SELECT count(*), min(ST_SRID(shape)), NOT (SELECT relispopulated FROM pg_class WHERE relname = 'unfilled') FROM sizes")" \
        '150|32634|t'

    for table in parcels marks; do sql "CALL gkutm_revert('$table', 'geom')" -U "$1"; done
    is "$how: revert gives the original bytes" "$(rows geom)" "$original"
    is "$how: revert gives the original schema" "$(diff <(schema) <(echo "$before"))" ''
    is "$how: no trigger or rule saw an edit" "$(sql 'TABLE edits')" ''
    is "$how: every index is valid" "$(sql 'SELECT count(*) FROM pg_index WHERE NOT indisvalid')" 0
}

for role in surveyor postgres; do
    round_trip $role 'batch_size => NULL'
    round_trip $role 'batch_size => 70'
done

for table in parcels marks; do
    sql "CALL gkutm_migrate('$table', 'geom', 'rs_rgz_2017', batch_size => 70, swap => false)" -U surveyor
done
is 'geometry_columns works meanwhile' \
    "$(sql "SELECT srid, coord_dimension FROM geometry_columns WHERE (f_table_name, f_geometry_column) = ('parcels', 'geom')")" '6316|2'
for table in parcels marks; do sql "CALL gkutm_abandon('$table', 'geom')" -U surveyor; done
is 'abandon gives the original schema' "$(diff <(schema) <(echo "$before"))" ''
is 'abandon leaves the original bytes' "$(rows geom)" "$original"

# One finished and one half-done migration go through a dump, with gkutm and PostGIS off the path.
unset PGOPTIONS
createdb source
createdb -O surveyor copy
sql -d source 2>/dev/null <<'SQL'
CREATE SCHEMA gis; CREATE EXTENSION postgis SCHEMA gis;
CREATE SCHEMA "G K%s"; CREATE EXTENSION gkutm SCHEMA "G K%s";
GRANT USAGE ON SCHEMA gis, "G K%s" TO PUBLIC;
GRANT CREATE ON SCHEMA public TO surveyor;
SET ROLE surveyor;
CREATE TABLE done AS SELECT i AS id, gis.ST_GeomFromText(
        format('CIRCULARSTRING(%s 4960000, 7450100 4960100, 7450200 4960000)', 7450000 - i), 6316) AS geom
    FROM generate_series(1, 100) AS i;
ALTER TABLE done ADD PRIMARY KEY (id);
CREATE INDEX ON done USING gist (geom);
CREATE TABLE half (LIKE done INCLUDING ALL); INSERT INTO half TABLE done;
CREATE TABLE viewed (LIKE done INCLUDING ALL); INSERT INTO viewed TABLE done;
CREATE TABLE dropped AS TABLE done;
CALL "G K%s".gkutm_migrate('done', 'geom', 'rs_rgz_2017');
CALL "G K%s".gkutm_migrate('dropped', 'geom', 'rs_rgz_2017');
CALL "G K%s".gkutm_migrate('half', 'geom', 'rs_rgz_2017', batch_size => 30, swap => false);
DO $$ BEGIN PERFORM "G K%s".gkutm_create_view('viewed', 'geom', 'utm', 'rs_rgz_2017'); END $$;
DROP TABLE dropped;
ALTER TABLE done RENAME TO finished;
ALTER TABLE half RENAME TO halfway;
SQL
is 'a dump can leave the records out' "$(pg_dump source --exclude-table-data='*.gkutm_migrations' | grep -c 'COPY .*gkutm_migrations')" 0
pg_dump -U surveyor source | sql -d copy >/dev/null
export PGDATABASE=copy PGUSER=surveyor PGOPTIONS='-c client_min_messages=error'
is 'the records are restored' \
    "$(sql 'SELECT tbl, table_name, state, migrated_by FROM "G K%s".gkutm_migrations ORDER BY started_at' | xargs)" \
    'finished|public.done|done|surveyor halfway|public.half|running|surveyor'
sql <<'SQL'
UPDATE halfway SET geom = (SELECT geom FROM viewed WHERE id = 2) WHERE id = 1;
UPDATE utm SET geom = (SELECT geom FROM utm WHERE id = 2) WHERE id = 1;
CALL "G K%s".gkutm_migrate('halfway', 'geom', 'rs_rgz_2017', batch_size => 30);
CALL "G K%s".gkutm_revert('finished', 'geom');
SQL
is 'a restored migration resumes, and a restored view writes' \
    "$(sql 'SELECT count(*) FROM halfway AS a JOIN utm AS b USING (id) WHERE gis.ST_AsEWKT(a.geom, 6) = gis.ST_AsEWKT(b.geom, 6)')" 100
is 'a restored migration reverts' \
    "$(sql 'SELECT count(*) FROM finished AS a JOIN viewed AS b USING (id) WHERE a.geom::bytea = b.geom::bytea')" 99
