#!/usr/bin/env bash
# What a plan says of the things that a migration cannot change.
# shellcheck source=test/system/migration.bash
. "$(dirname "$0")/migration.bash"
gkutm_cluster warnings

new_case <<'SQL'
ALTER TABLE wells ADD label_x float8 DEFAULT 7455001, ADD label_y float8 DEFAULT 4961690, ADD label_angle float8 DEFAULT 45;
SQL
is 'numeric columns that hold coordinates are named' "$(plan "action = 'warn'" | cut -d. -f3)" \
    'label_x|It holds eastings in the old system
label_y|It holds northings in the old system'

# PostGIS measures a line of 100 m to the north, before and after PROJ has converted it.
for to_srid in 32634 32633; do
    is "the change of lengths, areas and angles in SRID $to_srid is PROJ's" \
        "$(plan "topic = 'measures'" "$to_srid" | grep -oE '[-+][0-9.]+' | tr -d + | xargs)" \
        "$(sql "SELECT concat_ws(' ', round(ppm), round(ppm::numeric / 50, 1), round(degrees(atan2(dx, dy))::numeric, 3))
            FROM ST_Transform(ST_MakeLine($WELL, ST_Translate($WELL, 0, 100)), '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +ellps=bessel '
                '+towgs84=574.02732,170.17492,401.5453,4.88786,-0.66524,-13.24673,6.88933', $to_srid) AS line,
            LATERAL (SELECT 1e4 * (ST_Length(line) - 100) AS ppm, ST_X(ST_EndPoint(line)) - ST_X(ST_StartPoint(line)) AS dx,
                ST_Y(ST_EndPoint(line)) - ST_Y(ST_StartPoint(line)) AS dy) AS measured")"
done

sql 'CREATE VIEW zones AS SELECT id, ST_Buffer(geom, 50) AS geom FROM wells'
contains 'a change of unit is named, with what depends on the column' "$(plan "topic = 'target'" 4326)" \
    'from metres to degrees. Every distance, buffer and tolerance must change with it. These objects use the converted columns: view public.zones.'

new_case <<'SQL'
CREATE EXTENSION postgis_raster;
CREATE TABLE terrain AS SELECT ST_AddBand(ST_MakeEmptyRaster(10, 10, 7454000, 4962000, 200, -200, 0, 0, 6316), '32BF'::text, 75) AS rast;
CREATE TABLE unconstrained AS TABLE terrain;
CREATE TABLE elsewhere AS SELECT ST_SetSRID(rast, 3857) AS rast FROM terrain;
SELECT AddRasterConstraints('terrain'::name, 'rast'::name, 'srid');
CREATE VIEW heights AS SELECT id, ST_Value(rast, geom) FROM wells JOIN terrain ON rast && geom;
SQL
is 'rasters in the old system are named' "$(plan "action = 'warn'" | cut -d'|' -f2 | xargs)" \
    'raster public.terrain.rast raster public.unconstrained.rast'

new_case <<'SQL'
CREATE VIEW entry AS SELECT id, geom FROM wells;
CREATE FUNCTION enter() RETURNS trigger LANGUAGE plpgsql AS
    $$BEGIN INSERT INTO wells (geom) VALUES (ST_SetSRID(NEW.geom, 6316)); RETURN NEW; END$$;
CREATE TRIGGER enter INSTEAD OF INSERT ON entry FOR EACH ROW EXECUTE FUNCTION enter();
CREATE TABLE settings (name text, value text);
INSERT INTO settings VALUES ('srid', '6316'), ('language', 'sr');
SQL
is "the function behind a view's trigger is named" "$(plan "action = 'warn'")" 'warn|function public.enter()|Its body holds the old SRID 6316.'
is 'the plan of the database also names an SRID in a settings table' \
    "$(sql "SELECT item FROM gkutm_plan_database('rs_rgz_2017') WHERE action = 'warn'" | xargs)" 'function public.enter() column public.settings.value'

new_case <<'SQL'
CREATE TABLE districts AS SELECT 1 AS id, ST_MakeEnvelope(7450000, 4960000, 7460000, 4970000, 6316)::geometry(Polygon, 6316) AS geom;
ALTER TABLE wells ADD district int;
CREATE FUNCTION find_district() RETURNS trigger LANGUAGE plpgsql AS
    $$BEGIN NEW.district := (SELECT id FROM districts AS d WHERE d.geom && NEW.geom); RETURN NEW; END$$;
CREATE TRIGGER find_district BEFORE INSERT ON wells FOR EACH ROW EXECUTE FUNCTION find_district();
SQL
is "another table's trigger that reads the column is named" \
    "$(sql "SELECT item FROM gkutm_plan('districts', 'geom', 'rs_rgz_2017') WHERE action = 'warn'")" 'function public.find_district()'
is 'and it goes on working when both tables migrate together' \
    "$(said "CALL gkutm_migrate_database('rs_rgz_2017')" -c "INSERT INTO wells (geom) VALUES ('$WELL_IN_UTM') RETURNING district")" 1

new_case <<'SQL'
CREATE TABLE sketches (id int PRIMARY KEY, geom geometry);
SQL
contains 'an empty column without an SRID gets a warning' \
    "$(sql "SELECT detail FROM gkutm_plan('sketches', 'geom', 'rs_rgz_2017') WHERE action = 'warn'")" 'It is empty and has no SRID'
sql "CALL gkutm_migrate_database('rs_rgz_2017')"
is 'and the call for the database leaves it alone' "$(sql 'SELECT f_table_name, srid FROM geometry_columns ORDER BY 1' | xargs)" 'sketches|0 wells|32634'

new_case <<'SQL'
CREATE TABLE west AS SELECT ST_Point(4490000, 5400000, 31468)::geometry(Point, 31468) AS geom;
CREATE TABLE east AS SELECT ST_Point(4510000, 5400000, 31468)::geometry(Point, 31468) AS geom FROM generate_series(1, 2);
SQL
contains 'a table that would go to another zone than earlier ones gets a warning' \
    "$(said BEGIN -c "CALL gkutm_migrate('west', 'geom', 'de_epsg_1776')" -c "CALL gkutm_migrate('east', 'geom', 'de_epsg_1776')" -c ROLLBACK)" \
    'Earlier migrations, such as that of public.west, went to SRID 25832'
sql "CALL gkutm_migrate_database('de_epsg_1776')"
is 'a database goes to the zone of most rows, and another datum stays' \
    "$(sql 'SELECT f_table_name, srid FROM geometry_columns ORDER BY 1' | xargs)" 'east|25833 wells|6316 west|25833'

new_case <<'SQL'
ALTER TABLE wells DROP CONSTRAINT wells_pkey;
SET client_min_messages = error;
CREATE PUBLICATION wells FOR TABLE wells;
SQL
contains 'the plan refuses batches on a published table without a key' "$(plan "action = 'refuse'" 'batch_size => 100')" 'REPLICA IDENTITY FULL'
sql 'ALTER TABLE wells REPLICA IDENTITY FULL'
quietly "CALL gkutm_migrate('wells', 'geom', 'rs_rgz_2017', batch_size => 100)"
is 'and its hint is the cure' "$(sql 'SELECT ST_AsEWKT(geom, 2) FROM wells')" "$WELL_IN_UTM"

new_case <<'SQL'
CREATE TABLE wells_history (LIKE wells);
CREATE FUNCTION keep_history() RETURNS trigger LANGUAGE plpgsql AS
    $$BEGIN INSERT INTO wells_history SELECT OLD.*; RETURN NEW; END$$;
CREATE TRIGGER keep_history BEFORE UPDATE ON wells FOR EACH ROW EXECUTE FUNCTION keep_history();
SQL
contains 'a trigger that copies whole rows is named if the table gains a column' "$(plan "action = 'warn'" 'batch_size => 100')" \
    'function public.keep_history()|It copies whole rows'
is 'after the call for the database it still works' \
    "$(said "CALL gkutm_migrate_database('rs_rgz_2017')" -c 'UPDATE wells SET id = id' -c 'SELECT id, ST_AsEWKT(geom, 2) FROM wells_history')" "1|$WELL_IN_UTM"
