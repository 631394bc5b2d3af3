-- What a migration names and refuses before it changes anything.
CREATE SCHEMA refusals;
SET search_path = refusals, public;
SET client_min_messages = warning;
\set SHOW_CONTEXT never

CREATE TABLE rows (region text, id integer, geom geometry, PRIMARY KEY (region, id));
INSERT INTO rows SELECT 'a', i, ST_Point(7454996 + i, 4961684, 6316) FROM generate_series(1, 10) AS i;
INSERT INTO rows SELECT 'b', i, ST_Point(0, 0, 6316) FROM generate_series(1, 7) AS i;
INSERT INTO rows VALUES ('c', 1, ST_Point(4961684, 7454996, 6316)), ('c', 2, ST_Point(454578, 4960703, 32634)),
    ('c', 3, ST_Point(6430000, 4960000, 8678));
SELECT * FROM gkutm_plan('rows', 'geom', 'rs_rgz_2017') WHERE topic = 'rows';
CALL gkutm_migrate('rows', 'geom', 'rs_rgz_2017');
\set VERBOSITY terse
CALL gkutm_migrate('rows', 'geom', 'rs_rgz_2017', batch_size => 5);
\set VERBOSITY default
SELECT count(*) AS columns, (SELECT count(*) FROM gkutm_migrations) AS records
FROM pg_attribute WHERE attrelid = 'rows'::regclass AND attnum > 0;
CREATE TABLE keyless AS SELECT geom FROM rows WHERE (region, id) = ('b', 1);
SELECT detail FROM gkutm_plan('keyless', 'geom', 'rs_rgz_2017') WHERE action = 'refuse';

-- A doubtful row converts, with one warning.
DELETE FROM rows WHERE gkutm_check(geom) IS NOT NULL;
\set VERBOSITY terse
CALL gkutm_migrate('rows', 'geom', 'rs_rgz_2017', batch_size => 5);
\set VERBOSITY default

CREATE TABLE t (
    id integer PRIMARY KEY,
    geom geometry(Point, 6316) UNIQUE DEFAULT ST_Point(7454996, 4961684, 6316),
    x float8 GENERATED ALWAYS AS (ST_X(geom)) STORED,
    CONSTRAINT old_range CHECK (ST_X(geom) BETWEEN 7300000 AND 7700000),
    CONSTRAINT either_range CHECK (ST_Y(geom) BETWEEN 4600000 AND 5200000),
    CONSTRAINT two_srids CHECK (ST_SRID(geom) IN (6316, 8678)));
INSERT INTO t VALUES (1);
CREATE TABLE other (geom geometry(Point, 6316) REFERENCES t (geom), whole t);
CREATE INDEX converting ON t USING gist (gk_to_utm(geom));
CREATE INDEX eastern ON t (id) WHERE ST_X(geom) > 7500000;
CREATE VIEW labelled AS SELECT ST_Buffer(geom, 1)::geometry(Polygon, 6316) FROM t;
CREATE VIEW clipped AS SELECT id FROM t WHERE geom && 'SRID=6316;LINESTRING(7400000 4900000, 7500000 5000000)';
CREATE VIEW boxed AS SELECT id FROM t WHERE geom && ST_MakeEnvelope(7400000, 4900000, 7500000, 5000000);
CREATE VIEW harmless AS SELECT geom FROM t WHERE id IN (6316, 7500000) AND id::text <> '0123456789012345678'
    AND ST_Transform(geom, 4326) && 'SRID=4326;LINESTRING(19 42, 23 46)';
CREATE VIEW joined AS SELECT id FROM t JOIN other ON ST_DWithin(t.geom, other.geom, 1);
CREATE VIEW by_position AS SELECT b FROM t AS alias (a, b);
CREATE VIEW egg AS SELECT geom FROM t;
CREATE VIEW hen AS TABLE egg;
CREATE OR REPLACE VIEW egg AS SELECT geom FROM t UNION ALL TABLE hen;
CREATE FUNCTION of_view() RETURNS SETOF harmless LANGUAGE sql AS 'TABLE harmless';
CREATE FUNCTION bound() RETURNS geometry LANGUAGE sql RETURN (SELECT geom FROM t LIMIT 1);
CREATE FUNCTION history() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN INSERT INTO log SELECT NEW.*; NEW.geom := ST_SetSRID(NEW.geom, 6316); RETURN NEW; END $$;
CREATE TRIGGER history BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION history();
ALTER TABLE t ADD CONSTRAINT broken CHECK (id > 1) NOT VALID;
SET client_min_messages = error;
CREATE PUBLICATION whole FOR TABLE t;
CREATE PUBLICATION listed FOR TABLE t (id, geom);
SET client_min_messages = warning;
\pset format unaligned
SELECT action, item, detail FROM gkutm_plan('t', 'geom', 'rs_rgz_2017') WHERE topic IN ('table', 'dependent', 'left behind')
    AND item !~ '^default value' ORDER BY 1, 2, 3;
SELECT detail FROM gkutm_plan('t', 'geom', 'rs_rgz_2017') WHERE item ~ '^default value';
-- Online, there is more.
SELECT action, item, detail FROM gkutm_plan('t', 'geom', 'rs_rgz_2017', batch_size => 1) WHERE topic = 'dependent'
EXCEPT SELECT action, item, detail FROM gkutm_plan('t', 'geom', 'rs_rgz_2017') ORDER BY 2;
DROP PUBLICATION whole, listed;

-- No row is there to fail this one.
CREATE TABLE unfilled (geom geometry(Point, 6316) CHECK (ST_X(geom) > 7300000), utm geometry(Point, 32634));
CALL gkutm_migrate('unfilled', 'geom', 'rs_rgz_2017');
CALL gkutm_migrate('unfilled', 'utm', 'rs_rgz_2017');

CREATE TABLE parted (geom geometry(Point, 6316), other geometry) PARTITION BY RANGE (ST_X(geom));
CREATE TABLE part PARTITION OF parted DEFAULT;
CALL gkutm_migrate('parted', 'geom', 'rs_rgz_2017');
CALL gkutm_migrate('part', 'other', 'rs_rgz_2017');

-- Arguments
\set VERBOSITY terse
CREATE TABLE plain (id integer, geom geometry(Point, 6316));
CALL gkutm_migrate(NULL, 'geom', 'rs_rgz_2017');
CALL gkutm_migrate('plain', NULL, 'rs_rgz_2017');
CALL gkutm_migrate('plain', 'geom', NULL);
CALL gkutm_migrate('plain', 'Geom', 'rs_rgz_2017');
CALL gkutm_migrate('plain', 'id', 'rs_rgz_2017');
CALL gkutm_migrate('harmless', 'geom', 'rs_rgz_2017');
CALL gkutm_migrate('plain', 'geom', 'de_epsg_1776');
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017', 8678);
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017', keep_original => NULL);
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017', batch_size => 0);
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017', swap => false);
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017', batch_size => 1, lock_timeout => '0');
BEGIN;
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017', batch_size => 1);
ROLLBACK;
BEGIN ISOLATION LEVEL REPEATABLE READ;
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017');
ROLLBACK;

-- Rights
CREATE ROLE regress_keeper;
CREATE ROLE regress_reader;
GRANT ALL ON SCHEMA refusals TO regress_keeper, regress_reader;
ALTER TABLE plain OWNER TO regress_keeper;
GRANT ALL ON plain TO regress_reader;
SET ROLE regress_reader;
SELECT action, item, detail FROM gkutm_plan('plain', 'geom', 'rs_rgz_2017') WHERE action = 'refuse';
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017');
CREATE VIEW readers AS TABLE plain;
SET ROLE regress_keeper;
SELECT action, item, detail FROM gkutm_plan('plain', 'geom', 'rs_rgz_2017') WHERE action = 'refuse';
SET ROLE regress_reader;
DROP VIEW readers;
SET ROLE regress_keeper;
ALTER TABLE plain ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
SELECT FROM gkutm_plan('plain', 'geom', 'rs_rgz_2017');
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017');
ALTER TABLE plain NO FORCE ROW LEVEL SECURITY;
CALL gkutm_migrate('plain', 'geom', 'rs_rgz_2017');
ALTER TABLE plain FORCE ROW LEVEL SECURITY;
CALL gkutm_revert('plain', 'geom');
UPDATE gkutm_migrations SET migrated_by = 'regress_reader' WHERE tbl = 'plain'::regclass;
UPDATE gkutm_migrations SET tbl = 't' WHERE tbl = 'plain'::regclass;
SET ROLE regress_reader;
CALL gkutm_revert('plain', 'geom');
DELETE FROM gkutm_migrations;
SELECT tbl, migrated_by FROM gkutm_migrations WHERE tbl = 'plain'::regclass;
RESET ROLE;

DROP SCHEMA refusals CASCADE;
DROP ROLE regress_keeper, regress_reader;
DELETE FROM gkutm_migrations;
