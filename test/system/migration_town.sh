#!/usr/bin/env bash
# A town's whole move: plan, declare, migrate, verify, dump and restore, and revert.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster town
SET="'de_epsg_1776'"

new_case < <(echo 'DROP TABLE wells;'; cat "$ROOT/test/data/town.sql")
schema_before=$(schema_dump) rows_before=$(rows_dump)
function=$(sql "SELECT oid, proowner, prosecdef, proconfig FROM pg_proc WHERE proname = 'fill_lon_lat'")

is 'the plan begins with a summary, and only reads' \
    "$(sql 'BEGIN READ ONLY' -c "SELECT item, coalesce(row_count::text, detail) FROM gkutm_plan_database($SET) LIMIT 4" | paste -sd,)" \
    'verdict|It cannot run.,tables|6,rows|94,refusals|1'
is 'the fixes exclude the bad table, and declare the label, the angles, the setting and the function' \
    "$(sql "SELECT statement FROM gkutm_fixes($SET, 25832)" | sed 's/^SELECT public.gkutm_declare_//' | LC_ALL=C sort)" \
    "angle('land.parcels', 'label_angle', 'degree', 'true', 'geom')
angle('water.hydrants', 'rotation', 'radian', 'true', 'geom')
excluded('land.parcels_1998', 'geom')
function('water.fill_lon_lat()')
position('land.parcels', 'label_x', 'label_y')
srid('land.settings', 'value', 'value::text ~* ''^(epsg:)?[0-9]+\$''')"
is 'once the rows convert, the plan names the contacts and the geometries that turn invalid' \
    "$(sql BEGIN -c "SELECT FROM gkutm_declare_excluded('land.parcels_1998')" -c "SELECT topic, tbl, row_count FROM gkutm_plan_database($SET, 25832)
        WHERE action = 'warn' AND topic IN ('contacts', 'validity')" | xargs)" \
    'validity|land.buildings|5 contacts|land.buildings|10 contacts|land.parcels|12 contacts|water.mains|36'
is 'two rounds of the fixes, run with \gexec, leave nothing to fix or to warn of' "$(
    sql <<SQL | grep .
BEGIN;
SELECT statement FROM gkutm_fixes($SET, 25832) \gexec
SELECT statement FROM gkutm_fixes($SET, 25832) \gexec
SELECT count(*) FROM gkutm_plan_database($SET, 25832) WHERE action IN ('refuse', 'warn');
SQL
)" 0

sql -f "$ROOT/test/data/town_declarations.sql" -c 'ALTER TABLE land.settings RENAME name TO key' -c 'ALTER FUNCTION water.fill_lon_lat RENAME TO filler' >/dev/null
dump_and_restore
sql 'ALTER TABLE land.settings RENAME key TO name' -c 'ALTER FUNCTION water.filler RENAME TO fill_lon_lat'
function=$(sql "SELECT oid, proowner, prosecdef, proconfig FROM pg_proc WHERE proname = 'fill_lon_lat'")
is 'the declarations follow renames and a restore, and the plan shows the changed line' \
    "$(findings "action IN ('refuse', 'warn') OR topic = 'function'" detail "$SET")" \
    'NEW.lon_lat := ST_AsText(ST_Transform(ST_SetSRID(NEW.geom, 25832), 4326), 3);'

sql "CREATE FUNCTION count_rewrite() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN RAISE WARNING ''%'', pg_event_trigger_table_rewrite_oid()::regclass; END';
    CREATE EVENT TRIGGER rewrites ON table_rewrite EXECUTE FUNCTION count_rewrite()"
hydrants=$(sql 'SELECT lon_lat FROM water.hydrants ORDER BY id')
is 'the call rewrites each table once, and has no warning of its own' "$(said "CALL gkutm_migrate_database($SET)" | sed 's/WARNING: //' | sort | xargs)" \
    'land.buildings land.parcels land.settings water.connections water.hydrants water.mains'
sql 'DROP FUNCTION count_rewrite CASCADE'

is 'the labels stand 5 m inside their parcels, in whole millimetres' \
    "$(sql 'SELECT count(*), round(min(ST_Distance(l.geom, ST_Boundary(p.geom)))::numeric, 1), round(max(ST_Distance(l.geom, ST_Boundary(p.geom)))::numeric, 1),
        bool_and(ST_XMin(p.geom) = round(ST_XMin(p.geom)::numeric, 3)::float8) FROM land.labels AS l JOIN land.parcels AS p USING (id) WHERE l.geom IS NOT NULL')" '12|5.0|5.0|t'
# PROJ turns a line to the north by this much.
turn="(SELECT ST_Azimuth(ST_Transform(p, 25832), ST_Transform(ST_Translate(p, 0, 10), 25832)) - 2 * pi() FROM ST_Point(4468300, 5333400, 31468) AS p)"
at_most 'angles turn as PROJ turns a line, and stay in their range' "$(sql "SELECT max(abs(label_angle
    - mod((CASE WHEN id % 3 = 0 THEN id ELSE 0 END + 360 + degrees($turn))::numeric, 360))) FROM land.parcels")" 0.011
at_most 'counterclockwise radians turn the other way, around zero' "$(sql "SELECT max(abs(rotation - (-pi() + id - 1 - $turn))) FROM water.hydrants")" 0.0002
is 'the settings that were declared change' "$(sql 'SELECT value FROM land.settings ORDER BY name' | xargs)" '25832 31468 25832 EPSG:25832'
is 'the function keeps its OID, owner and settings, and its other numbers' \
    "$(sql "SELECT oid, proowner, prosecdef, proconfig FROM pg_proc WHERE proname = 'fill_lon_lat' AND prosrc ~ '314680, and sheet 4.31468'")" "$function"
is 'no trigger fired, and the trigger and the function work in the new system' \
    "$(sql 'SELECT lon_lat FROM water.hydrants ORDER BY id' -c BEGIN -c 'SELECT water.add_from_gps(11.57, 48.14)' -c ROLLBACK)" "$hydrants"$'\nPOINT(11.57 48.14)'
is 'all connections touch their main' "$(sql 'TABLE water.network')" 36
is 'an inserted vertex has the Z and the M of its edge' \
    "$(sql 'SELECT ST_NPoints(geom), ST_Z(ST_PointN(geom, 2)), ST_M(ST_PointN(geom, 2)) FROM water.mains WHERE id = 1')" '11|499.6|40'
is 'the parcels have no gaps and no overlaps, and the buildings are valid' \
    "$(sql 'SELECT (SELECT count(*) FROM land.parcels AS a JOIN land.parcels AS b ON a.id < b.id AND ST_Overlaps(a.geom, b.geom)),
        max(ST_NumGeometries(u) + ST_NumInteriorRings(u)), (SELECT bool_and(ST_IsValid(geom)) FROM land.buildings)
        FROM (SELECT ST_Union(geom) AS u FROM land.parcels GROUP BY block) AS blocks')" '0|1|t'
is 'the archive stays' "$(sql 'SELECT DISTINCT ST_SRID(geom) FROM land.archive')" 31468
contains 'an old label position is rejected' "$(said 'UPDATE land.parcels SET label_x = 4468000, label_y = 5333000')" 'label_x_must_not_hold_old_coordinates'

dump_and_restore
is 'every test passes, after a restore and in a transaction that only reads' \
    "$(sql 'BEGIN READ ONLY' -c 'SELECT test, count(*), bool_and(passed IS TRUE) FROM gkutm_verify() GROUP BY test ORDER BY test COLLATE "C"' | paste -sd,)" \
    'PROJ|6|t,area|6|t,contacts|4|t,conversion|9|t,old SRID|1|t,rows|9|t,validity|5|t'

# fails TEST TABLE DAMAGE
fails() {
    contains "the test $1 fails after: $3" \
        "$(quietly BEGIN -c "$3" -c "SELECT test || ' of ' || coalesce(tbl::text, '-') FROM gkutm_verify() WHERE NOT passed")" "$1 of $2"
}
fails rows land.buildings 'DELETE FROM land.buildings WHERE id = 1'
fails conversion land.buildings 'UPDATE land.buildings SET id = -id; UPDATE land.buildings SET id = 11 + id'
fails conversion land.parcels 'UPDATE land.parcels SET label_angle = 7 WHERE id = 1'
fails conversion water.connections 'UPDATE gkutm_originals.water_connections_geom SET geom = ST_Translate(geom, 0.01, 0)'
fails PROJ water.hydrants 'UPDATE water.hydrants SET geom = ST_Translate(geom, 0.003, 0) WHERE id = 3'
fails validity land.buildings 'UPDATE land.buildings SET geom = ST_MakePolygon(ST_ExteriorRing(geom), ARRAY[ST_Translate(ST_InteriorRingN(geom, 1), 0, 35)]) WHERE id = 2'
fails contacts water.mains 'UPDATE water.connections SET geom = ST_Translate(geom, 0, 0.001) WHERE ctid = (SELECT min(ctid) FROM water.connections)'
fails area water.hydrants 'UPDATE water.hydrants SET geom = ST_Translate(geom, -3e5, 0)'
fails 'old SRID' - "CREATE FUNCTION late() RETURNS integer LANGUAGE plpgsql AS 'BEGIN RETURN 31468; END'"
fails 'old SRID' land.parcels_1998 "DELETE FROM gkutm_declarations WHERE kind = 'excluded'"
is 'without originals, the tests that need them say so' \
    "$(quietly BEGIN -c 'CALL gkutm_drop_originals()' -c "SELECT DISTINCT test COLLATE \"C\" FROM gkutm_verify() WHERE passed IS NULL AND detail ~ 'originals' ORDER BY 1" | xargs)" \
    'PROJ contacts conversion'

report=$(sql BEGIN -c 'ALTER TABLE land.buildings RENAME TO "<script>kuće & ""x"""' -c 'SELECT gkutm_report()')
contains "the report keeps users' names as text" "$report" '&lt;script&gt;ku&#263;e &amp; &quot;&quot;x'
is 'it has no script and no link' "$(grep -ciE '<script|href|src=|https?:' <<<"$report")" 0
contains 'it has the area before' "$report" '<td>before</td><td>36</td><td>0</td><td>4468000.12 to 4468700.12</td><td>5332970.46 to 5333430.46</td><td>6960.00</td><td>72000.00</td>'
contains 'and after' "$report" "<td>$(sql 'SELECT round(sum(ST_Area(geom))::numeric, 2) FROM land.parcels')</td>"
contains 'and the map' "$report" '<path class="arrow"'

is 'the plan of the revert finds every value unedited' "$(sql "SELECT DISTINCT action, topic FROM gkutm_plan_revert() WHERE action IN ('refuse', 'warn') OR topic = 'rows' ORDER BY 1" | xargs)" 'restore|rows'
is 'edited values are converted back' "$(quietly BEGIN -c 'UPDATE land.parcels SET label_x = label_x + 1, label_angle = label_angle + 10 WHERE id = 3' \
    -c "INSERT INTO land.settings VALUES ('print_srid', '25832')" -c "$REVERT" \
    -c "SELECT round(label_x), round(label_angle, 1), (SELECT value FROM land.settings WHERE name = 'print_srid') FROM land.parcels WHERE id = 3")" '4468056|13.0|31468'
sql "SELECT setval('water.hydrants_id_seq', 7)" -c "$REVERT" >/dev/null # a rollback does not give a number back
is 'the revert gives every value its bits back' "$(diff <(rows_dump) <(echo "$rows_before"))" ''
is 'and the schema its old dump' "$(diff <(schema_dump) <(echo "$schema_before"))" ''
