#!/usr/bin/env bash
# The plan of a revert, and a revert after what users do meanwhile.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster way_back

rows() {
    sql "SELECT t::text FROM $1 AS t ORDER BY 1"
}

new_case <<'SQL'
INSERT INTO wells (geom) SELECT ST_Translate(geom, i, 0) FROM wells, generate_series(1, 9) AS i;
CALL gkutm_migrate_database('rs_rgz_2017', guard => false);
UPDATE wells SET geom = ST_Translate(geom, 1, 0) WHERE id <= 3;
INSERT INTO wells VALUES (11, ST_Point(454000, 4960000, 32634)), (12, 'POINT(7454996 4961684)');
CREATE VIEW centre AS SELECT * FROM wells WHERE geom && ST_MakeEnvelope(454000, 4960000, 455000, 4961000, 32634);
SQL
is 'the plan of a revert has its refusals and its counts, in a transaction that only reads' \
    "$(sql 'BEGIN READ ONLY' -c "SELECT action, topic, row_count, CASE action WHEN 'refuse' THEN detail ELSE item END
        FROM gkutm_plan_revert() WHERE action = 'refuse' OR topic = 'rows'")" \
    'refuse|rows|1|(id) = 12
refuse|dependent||It holds a geometry in the new system.
restore|rows|7|restored
convert|rows|3|edited
convert|rows|2|new'
contains 'the error of the revert names the table and the key' "$(said "$REVERT" | sed 's/(geom): .* (1 row)//')" 'public.wells : (id) = 12'

new_case <<'SQL'
ALTER TABLE wells ADD label_x float8, ADD label_y float8;
UPDATE wells SET label_x = 7455002, label_y = 4961002;
CREATE TABLE roads AS SELECT geom FROM wells;
SET client_min_messages = error;
CALL gkutm_migrate('roads', 'geom', 'rs_rgz_2017');
CALL gkutm_migrate_database('rs_rgz_2017');
CALL gkutm_migrate_columns('wells', 'label_x', 'label_y', 'rs_rgz_2017');
CREATE TABLE settings AS SELECT 32634 AS srid;
CREATE TABLE newer AS SELECT geom, ST_X(geom) AS e, ST_Y(geom) AS n FROM wells;
CREATE FUNCTION make_point(x float8) RETURNS geometry LANGUAGE sql AS 'SELECT ST_Point(x, x, 32634)';
SQL
is 'a revert warns of all that it leaves in the new system' "$(said "$REVERT" | sed -n 's/^WARNING:  \(.*\) needs attention/\1/p' | LC_ALL=C sort | paste -sd,)" \
    'column public.newer.e,column public.newer.geom,column public.newer.n,column public.settings.srid,function public.make_point(double precision),public.roads (geom),public.wells (label_x, label_y)'
is 'and keeps its scope' "$(sql 'SELECT ST_SRID(w.geom), ST_SRID(r.geom), label_x < 1e6 FROM wells AS w, roads AS r')" '6316|32634|t'

# The first reading has an easting of zone 6, but lies in the area of zone 7. The twins have one conversion.
new_case <<'SQL'
SET TimeZone = 'Europe/Belgrade';
CREATE TYPE mood AS ENUM ('dry', 'wet');
CREATE TABLE readings (taken timestamptz, mood mood, note text, geom geometry);
INSERT INTO readings VALUES ('2020-01-01 12:00+00', 'wet', 'čaj', ST_Point(6630000, 4961000, 8678)),
    ('2020-01-02 12:00+00', 'dry', NULL, ST_Point(7455000, 4961000, 6316));
CREATE TABLE twins AS SELECT ST_Point(7455000.1, 4961000.1, (i % 3 = 0)::int * 6316) AS geom FROM generate_series(1, 3000) AS i;
CREATE TABLE trees AS SELECT 'oak' AS kind, ST_Point(7455000 + i / 7.0, 4961000, 6316) AS geom FROM generate_series(1, 3000) AS i;
CREATE TABLE bare (id int PRIMARY KEY, geom geometry, zone geometry(Polygon, 6316) GENERATED ALWAYS AS (ST_Buffer(ST_SetSRID(geom, 6316), 10)) STORED);
INSERT INTO bare VALUES (1, ST_Point(7455000, 4961000));
CREATE VIEW map AS SELECT ST_SetSRID(geom, 6316)::geometry(Point, 6316) AS geom FROM bare;
SQL
before=$(rows twins; rows trees)
PGTZ=Europe/Belgrade sql "$MIGRATE" -c 'UPDATE readings SET geom = ST_Translate(geom, 1, 0)' -c 'ALTER TABLE readings RENAME taken TO seen' \
    -c 'ALTER TABLE readings ADD later int DEFAULT 1' -c 'ALTER TABLE bare RENAME TO springs' -c 'ALTER TABLE springs RENAME zone TO area' \
    -c 'ALTER VIEW map RENAME TO plan'
dump_and_restore
PGTZ=UTC PGDATESTYLE=German PGCLIENTENCODING=LATIN2 sql "$REVERT"
is 'an edited row without a key goes back to its zone, after a restore and under other settings' \
    "$(sql 'SELECT ST_AsEWKT(geom, 1) FROM readings ORDER BY seen' | xargs)" 'SRID=8678;POINT(6630001 4961000) SRID=6316;POINT(7455001 4961000)'
is 'equal rows and rows without a key get their bits back' "$(rows twins; rows trees)" "$before"
is 'renamed objects get their SRID back' "$(sql 'SELECT ST_SRID(springs.geom), ST_SRID(area), ST_SRID(plan.geom) FROM springs, plan')" '0|6316|6316'

new_case <<'SQL'
CREATE TABLE marks (year int, geom geometry(Point, 6316)) PARTITION BY LIST (year);
CREATE TABLE marks_2020 PARTITION OF marks FOR VALUES IN (2020);
INSERT INTO marks VALUES (2020, ST_Point(7455000.123, 4961000.456, 6316));
CREATE TABLE marks_2021 (LIKE marks);
INSERT INTO marks_2021 VALUES (2021, ST_Point(7455100.123, 4961100.456, 6316));
SQL
before=$(rows marks; rows marks_2021)
sql "$MIGRATE" -c 'ALTER TABLE marks ATTACH PARTITION marks_2021 FOR VALUES IN (2021)'
is 'an attached partition is counted once' "$(sql "SELECT tbl, item, row_count FROM gkutm_plan_revert() WHERE topic = 'rows'" | xargs)" \
    'marks|restored|1 marks_2021|restored|1 wells|restored|1'
for call in "$REVERT" "CALL gkutm_revert('marks', 'geom')"; do
    is "$call takes it back from its own originals, and closes both records" \
        "$(sql BEGIN -c "$call" -c 'SELECT t::text FROM marks AS t ORDER BY 1' \
            -c "SELECT count(*) FROM gkutm_migrations WHERE state = 'reverted' AND table_name ~ 'marks'" -c ROLLBACK)" "$before"$'\n2'
done

new_case <<SQL
CREATE TABLE signs AS TABLE wells;
CREATE TABLE gone AS TABLE wells;
$MIGRATE;
DROP TABLE gone;
TRUNCATE wells;
SELECT UpdateGeometrySRID('wells', 'geom', 6316);
INSERT INTO wells VALUES (1, $WELL);
SQL
answer=$(said BEGIN -c "$REVERT" -c 'SELECT ST_SRID(geom) FROM signs' -c ROLLBACK)
contains 'a revert names a reloaded table' "$answer" 'column geom of table public.wells needs attention'
contains 'and the originals of a dropped one' "$answer" 'table gkutm_originals.public_gone_geom needs attention'
is 'and reverts the rest' "$(tail -n 1 <<<"$answer")" 6316
is 'a migration converts the reloaded table again' "$(quietly "$MIGRATE" -c 'SELECT ST_AsEWKT(geom, 2) FROM wells')" "$WELL_IN_UTM"
dump_and_restore
is 'gkutm_drop_originals removes one orphan, and then says what it drops' \
    "$(PGOPTIONS='' said "CALL gkutm_drop_originals('gkutm_originals.public_gone_geom')" -c "CALL gkutm_drop_originals(to_regclass('wels'))" \
        -c "SELECT to_regnamespace('gkutm_originals') IS NULL")" \
    'NOTICE:  dropping gkutm_originals.public_gone_geom, whose table or record is gone
NOTICE:  dropping the originals of public.signs (geom)
NOTICE:  dropping the originals of public.wells (geom)
NOTICE:  dropping gkutm_originals.public_wells_geom, whose table or record is gone
t'

new_case <<'SQL'
CREATE ROLE old_owner;
CREATE ROLE new_owner LOGIN;
CREATE ROLE backup;
CREATE ROLE clerk;
CREATE ROLE stranger;
CREATE SCHEMA secret;
CREATE TABLE secret.mines AS TABLE wells;
CREATE TABLE guarded AS TABLE wells;
ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
ALTER ROLE backup BYPASSRLS;
GRANT USAGE ON SCHEMA secret TO backup;
GRANT SELECT ON wells, wells_id_seq, guarded, secret.mines TO backup, clerk;
GRANT SELECT (id) ON wells TO stranger;
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO stranger;
ALTER TABLE wells OWNER TO old_owner;
SQL
pg_dump --role=backup -f before.dump
sql "$MIGRATE"
is 'a role that could dump the database still can' "$(pg_dump --role=backup | grep -c '^COPY gkutm_originals')" 3
is 'nobody reads originals who cannot read their table' \
    "$(sql "SELECT has_table_privilege('stranger', 'gkutm_originals.public_wells_geom', 'SELECT'),
        has_table_privilege('clerk', 'gkutm_originals.secret_mines_geom', 'SELECT')" -c 'SET ROLE clerk' \
        -c 'SELECT (SELECT count(*) FROM gkutm_originals.public_wells_geom), (SELECT count(*) FROM gkutm_originals.public_guarded_geom)')" $'f|f\n1|0'
contains 'not through the function that a revert uses either' "$(said 'SET ROLE clerk' -c "SELECT _gkutm_look_up('wells',
    'gkutm_originals.public_guarded_geom', 'geom', 'SELECT 1::bigint, 1::bigint, ''(0,1)''::tid', 1, 1, NULL::geometry)")" 'permission denied'
sql 'REVOKE SELECT ON wells FROM clerk'
is 'a right that outlives that on the table is named, with the statement that ends it' \
    "$(sql "SELECT substring(detail, 'REVOKE.*') FROM gkutm_plan_revert() WHERE action = 'warn'")" \
    'REVOKE SELECT ON gkutm_originals.public_wells_geom FROM clerk'
sql 'REVOKE SELECT ON gkutm_originals.public_wells_geom FROM clerk; ALTER TABLE wells OWNER TO new_owner'
said "CALL gkutm_revert('wells', 'geom')" -U new_owner | sed -n 's/.*hand them over with: //p' | sql
is 'after a change of owner, the error has the statements that hand the way back over' \
    "$(said "CALL gkutm_revert('wells', 'geom')" -c "SELECT geom = $WELL FROM wells" -U new_owner)" t

# These are the commands of the manual.
new_case <<'SQL'
CREATE SCHEMA water;
CREATE TABLE water.wells AS TABLE wells;
CALL gkutm_migrate_database('rs_rgz_2017');
SQL
createdb -T postgres copy
# shellcheck disable=SC2016 # the backquotes are Markdown's
sed -n '/^### One schema with its way back/,/^## /p' "$ROOT/docs/way-back.md" | sed -n '/^```sh/,/^```$/{/^```/!p}' >commands
bash -e commands >/dev/null
is 'the dump of one schema takes its way back along' "$(quietly "$REVERT" -c "SELECT geom = $WELL FROM water.wells" -d copy)" t
