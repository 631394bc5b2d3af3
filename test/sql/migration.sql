-- Geometry columns of many kinds, there and back, in one transaction and online.
CREATE SCHEMA migration;
SET search_path = migration, public;
SET client_min_messages = warning;
\set SHOW_CONTEXT never

CREATE FUNCTION columns_of(regclass) RETURNS text LANGUAGE sql
    RETURN (SELECT string_agg(attname || ' ' || format_type(atttypid, atttypmod), ', ' ORDER BY attnum)
        FROM pg_attribute WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped);

-- The first well, by PROJ: 454578.0171 4960703.7278.
CREATE TABLE marks (id integer PRIMARY KEY, geom geometry(Point, 6316), name text);
INSERT INTO marks SELECT row_number() OVER (ORDER BY name), ST_Point(y, x, 6316), name FROM wells;
INSERT INTO marks VALUES (8, NULL, 'lost');
CREATE INDEX ON marks USING gist (geom);
CREATE VIEW named AS SELECT name, geom FROM marks;
CREATE TABLE before AS TABLE marks;

SELECT * FROM gkutm_plan('marks', 'geom', 'rs_rgz_2017');
BEGIN READ ONLY;
SELECT count(*) FROM gkutm_plan('marks', 'geom', 'rs_rgz_2017', batch_size => 2);
COMMIT;

BEGIN;
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017');
ROLLBACK;
SELECT columns_of('marks');

CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017');
SELECT columns_of('marks'), ST_AsEWKT(geom, 4) FROM named WHERE name = '(first)';
SELECT tbl, columns, state, migrated_by = current_user AS by_me, started_at < finished_at AS timed, row_count,
    params = 'rs_rgz_2017' AS params, from_srids, to_srid, kept_columns
FROM gkutm_migrations WHERE tbl = 'marks'::regclass;
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017');
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017', batch_size => 2);
CALL gkutm_abandon('marks', 'geom');
SELECT * FROM gkutm_plan('marks', 'geom', 'rs_rgz_2017');

-- Rows written since are converted back. One whose other columns changed counts as untouched.
UPDATE marks SET geom = ST_Point(361838.9611, 4949720.7106, 32634) WHERE id = 2;
UPDATE marks SET geom = NULL WHERE id = 3;
UPDATE marks SET name = 'renamed' WHERE id = 4;
UPDATE marks SET geom = ST_Point(454578.0171, 4960703.7278, 32634) WHERE id = 8;
INSERT INTO marks VALUES (9, ST_Point(454578.0171, 4960703.7278, 32634));
CREATE VIEW with_original AS TABLE marks;
CALL gkutm_revert('marks', 'geom');
DROP VIEW with_original;
CREATE VIEW centres AS SELECT ST_Centroid(geom)::geometry(Point, 32634) FROM marks;
CALL gkutm_revert('marks', 'geom');
SELECT srid FROM geometry_columns WHERE f_table_name = 'centres';
DROP VIEW centres;
SELECT id, stored_bytes(m.geom) = stored_bytes(b.geom) AS same, ST_SRID(m.geom),
    CASE id WHEN 2 THEN ST_DWithin(gk_to_utm(m.geom), ST_Point(361838.9611, 4949720.7106, 32634), 1e-6)
        WHEN 3 THEN m.geom IS NULL
        ELSE ST_DWithin(m.geom, coalesce(b.geom, ST_Point(7454996.095, 4961684.650, 6316)), 1e-4) END AS right
FROM marks AS m LEFT JOIN before AS b USING (id) ORDER BY id;
CALL gkutm_revert('marks', 'geom');

-- Without the original, going back must be asked for.
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017', 25834, keep_original => false, batch_size => 2);
SELECT columns_of('marks');
CALL gkutm_revert('marks', 'geom');
CALL gkutm_revert('marks', 'geom', without_original => true);
SELECT count(*) FROM marks AS m JOIN before AS b USING (id) WHERE ST_DWithin(m.geom, b.geom, 1e-6);

-- Pausing, resuming with other arguments, and abandoning.
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017', batch_size => 2, swap => false);
SELECT * FROM gkutm_plan('marks', 'geom', 'rs_rgz_2017') LIMIT 1;
SELECT error_of($$INSERT INTO marks (id, geom) VALUES (10, ST_Point(0, 0, 6316))$$) LIMIT 1;
CALL gkutm_migrate('marks', 'geom', 'rs_belgrade', batch_size => 2);
\set VERBOSITY terse
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017', 32633, batch_size => 2);
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017');
CALL gkutm_revert('marks', 'geom');
\set VERBOSITY default
CALL gkutm_abandon('marks', 'geom');
SELECT columns_of('marks');
SELECT state, online, undone_by = current_user AS by_me FROM gkutm_migrations WHERE tbl = 'marks'::regclass ORDER BY started_at;

-- The shadow sees what users' triggers made of a row, whatever their names, and on a subscriber too.
CREATE FUNCTION snap() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.geom := ST_Translate(NEW.geom, 1, 1); RETURN NEW; END';
CREATE TRIGGER "померај" BEFORE INSERT ON marks FOR EACH ROW EXECUTE FUNCTION snap();
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017', batch_size => 2, swap => false);
INSERT INTO marks (id, geom) VALUES (10, ST_Point(7454995.095, 4961683.650, 6316));
SET session_replication_role = replica;
INSERT INTO marks (id, geom) VALUES (11, ST_Point(7454996.095, 4961684.650, 6316));
RESET session_replication_role;
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017', batch_size => 2);
SELECT columns_of('marks'), ST_AsEWKT(geom, 4) FROM marks WHERE id >= 10;

-- Mixed zones end in the zone of most rows, and each row goes back to its own.
CREATE TABLE mixed (id integer, geom geometry);
INSERT INTO mixed VALUES (1, 'SRID=31275;POINT(5576000 5075000)'), (2, 'SRID=31276;POINT(6400000 4820000)'),
    (3, 'SRID=31276;POINT(6554000 5046000)'), (4, 'LINESTRING(5576000 5075000, 5576100 5075100)'), (5, 'POINT EMPTY');
SELECT * FROM gkutm_plan('mixed', 'geom', 'hr_epsg_3964');
CALL gkutm_migrate('mixed', 'geom', 'hr_epsg_3964');
SELECT id, geom = gk_to_utm(geom_gk, 'hr_epsg_3964', 33) AS right FROM mixed ORDER BY id;
UPDATE mixed SET geom = ST_Translate(geom, 1, 0);
INSERT INTO mixed VALUES (6, gk_to_utm('POINT(6554000 5046000)', 'hr_epsg_3964', 33));
CALL gkutm_revert('mixed', 'geom');
SELECT id, ST_AsEWKT(geom, 0), columns_of('mixed') FROM mixed ORDER BY id;

-- Eastings without prefix.
CREATE TABLE short (geom geometry(LineString));
INSERT INTO short VALUES ('LINESTRING(454996.095 4961684.650, 455000 4961700, 455100 4961800)');
SELECT * FROM gkutm_plan('short', 'geom', 'rs_rgz_2017', gk_zone => 7) LIMIT 1;
CALL gkutm_migrate('short', 'geom', 'rs_rgz_2017', gk_zone => 7, batch_size => 1);
INSERT INTO short (geom) SELECT geom FROM short RETURNING ST_AsEWKT(ST_StartPoint(geom), 4);
CALL gkutm_revert('short', 'geom');
SELECT ST_AsEWKT(geom, 4), geom && ST_Point(455000, 4961700) AS boxed FROM short;

-- Z and M, with a type and without; an ellipsoidal Z is 119.5784 by PROJ.
CREATE TABLE heights (typed geometry(PointZM, 6316), bare geometry, ellipsoidal geometry(PointZ, 6316), uneven geometry);
INSERT INTO heights SELECT g, ST_Force3DM(g), ST_Force3DZ(g), g FROM ST_PointZM(7454996.095, 4961684.650, 75.554, 9, 6316) AS g;
INSERT INTO heights (uneven) VALUES (ST_Point(7454996.095, 4961684.650, 6316));
CALL gkutm_migrate('heights', 'typed', 'rs_rgz_2017', keep_original => false);
CALL gkutm_migrate('heights', 'bare', 'rs_rgz_2017', keep_original => false);
CALL gkutm_migrate('heights', 'ellipsoidal', 'rs_rgz_2017', keep_original => false, ellipsoidal_z => true);
CALL gkutm_migrate('heights', 'uneven', 'rs_rgz_2017', keep_original => false);
SELECT columns_of('heights');
SELECT ST_AsEWKT(unnest(ARRAY[typed, bare, ellipsoidal, uneven]), 4) FROM heights WHERE typed IS NOT NULL;

-- Empty tables.
CREATE TABLE nothing (a geometry(Polygon, 8677), b geometry(Point, 6316));
CALL gkutm_migrate('nothing', 'a', 'hr_epsg_3964');
CALL gkutm_migrate('nothing', 'b', 'rs_rgz_2017', batch_size => 10);
SELECT columns_of('nothing');
INSERT INTO nothing (b) VALUES (ST_Point(454578.0171, 4960703.7278, 32634));
CALL gkutm_revert('nothing', 'a');
CALL gkutm_revert('nothing', 'b');
SELECT columns_of('nothing'), ST_AsEWKT(b, 3) FROM nothing;

-- Constraints in place of a type, and inheritance in place of partitions, as old databases have them.
CREATE TABLE legacy (id integer);
SELECT AddGeometryColumn('migration', 'legacy', 'The Geom', 31277, 'POINT', 2, use_typmod => false) IS NOT NULL AS added;
ALTER TABLE legacy ADD CONSTRAINT filled CHECK (NOT ST_IsEmpty("The Geom"));
CREATE TABLE child ("The Geom" geometry NOT NULL, CONSTRAINT filled CHECK (NOT ST_IsEmpty("The Geom"))) INHERITS (legacy);
INSERT INTO legacy VALUES (1, 'SRID=31277;POINT(7454996.095 4961684.650)');
INSERT INTO child TABLE legacy;
CREATE VIEW legacy_state AS
    SELECT conrelid::regclass, columns_of(conrelid), count(*) AS checks,
        min(pg_get_constraintdef(oid)) FILTER (WHERE conname ~ 'srid') AS declaration
    FROM pg_constraint WHERE conrelid IN ('legacy'::regclass, 'child'::regclass) AND contype = 'c' GROUP BY conrelid ORDER BY conrelid;
CALL gkutm_migrate('legacy', 'The Geom', 'rs_rgz_2017');
TABLE legacy_state;
CALL gkutm_revert('legacy', 'The Geom');
TABLE legacy_state;
SET client_min_messages = error;
CALL gkutm_migrate('legacy', 'The Geom', 'rs_rgz_2017', keep_original => false, batch_size => 1);
SET client_min_messages = warning;
TABLE legacy_state;
SELECT ST_AsEWKT("The Geom", 4) FROM legacy;

-- A materialized view of two tables cannot be refreshed until both are migrated.
CREATE TABLE one AS SELECT geom FROM before WHERE id = 1;
CREATE TABLE two AS TABLE one;
CREATE MATERIALIZED VIEW pairs AS SELECT count(*) FROM one JOIN two ON ST_Intersects(one.geom, two.geom);
\set VERBOSITY sqlstate
CALL gkutm_migrate('one', 'geom', 'rs_rgz_2017', batch_size => 1);
\set VERBOSITY default
SELECT state, stale_views FROM gkutm_migrations WHERE tbl = 'one'::regclass;
CALL gkutm_migrate('two', 'geom', 'rs_rgz_2017');
CALL gkutm_migrate('one', 'geom', 'rs_rgz_2017', batch_size => 1);
TABLE pairs;

-- Awkward names, one of them as long as a name can be.
CREATE SCHEMA "Катастар %s";
\set table '"Катастар %s"."Пар""целе; %I \'x\'"'
\set col 'Гео "%1$s" \\ (a) \'ааааааааааааааааааааа'
CREATE TABLE :table ("Кључ %" integer PRIMARY KEY, :"col" geometry(Point, 6316) NOT NULL CHECK (ST_IsValid(:"col")));
INSERT INTO :table VALUES (1, ST_Point(7454996.095, 4961684.650, 6316));
CREATE INDEX "ON %s ""i""" ON :table USING gist (:"col");
CREATE VIEW "Катастар %s"."Поглед %" AS TABLE :table;
CALL gkutm_migrate(:'table', :'col', 'rs_rgz_2017');
SELECT columns_of(:'table');
CALL gkutm_revert(:'table', :'col');
CALL gkutm_migrate(:'table', :'col', 'rs_rgz_2017', batch_size => 1);
SELECT ST_AsEWKT(:"col", 4) FROM "Катастар %s"."Поглед %";
CALL gkutm_revert(:'table', :'col');
SELECT columns_of(:'table'), ST_AsEWKT(:"col") FROM :table;
SELECT indexname FROM pg_indexes WHERE schemaname = 'Катастар %s' ORDER BY 1;

CREATE TEMP TABLE passing AS SELECT geom FROM before;
CREATE TEMP VIEW passing_view AS TABLE passing;
CALL gkutm_migrate('passing', 'geom', 'rs_rgz_2017', batch_size => 3);
SELECT columns_of('passing_view');

DROP SCHEMA migration, "Катастар %s" CASCADE;
DELETE FROM gkutm_migrations;
