#!/usr/bin/env bash
# A view that version 0.2.0 made gets exact edits, and the default for its identity column, from the update.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/../system/lib.bash"
stage_release da21917
STAGE=$SCRATCH/da21917.stage gkutm_cluster old
sql >/dev/null <<'SQL'
CREATE TABLE lots (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, geom geometry(Polygon, 31467));
INSERT INTO lots (geom) VALUES (ST_MakeEnvelope(3512000.123, 5403000.456, 3512040.123, 5403040.456, 31467));
SELECT gkutm_create_view('lots', 'geom', 'lots_utm', 'de_epsg_1776');
SQL

# Prints the new row's key, and whether it has the bits of the first row.
copy_row() {
    sql 'INSERT INTO lots_utm (geom) SELECT geom FROM lots_utm WHERE id = 1'
    sql 'SELECT id, geom = (SELECT geom FROM lots WHERE id = 1) FROM lots ORDER BY id DESC LIMIT 1'
}

is 'with 0.2.0 a copy shifts' "$(copy_row)" '2|f'
sql 'DELETE FROM lots WHERE id = 2'
cluster_configure old
cluster_ctl old restart
sql 'SET client_min_messages = error; ALTER EXTENSION gkutm UPDATE'
is 'after the update it does not' "$(copy_row)" '3|t'
is 'and the key has a default for QGIS to see' "$(sql "
    SELECT column_default FROM information_schema.columns WHERE (table_name, column_name) = ('lots_utm', 'id')")" \
    '_gkutm_next_identity()'
sql "SELECT gkutm_drop_view('lots_utm')" >/dev/null
is 'the view takes its index along' "$(sql "SELECT to_regclass('lots_utm_idx') IS NULL")" t
