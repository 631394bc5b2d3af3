-- By PROJ the first well, 7454996.095 4961684.650, is 454578.0171 4960703.7278.
CREATE SCHEMA viewing;
SET search_path = viewing, public;
\set SHOW_CONTEXT never

CREATE TABLE marks (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name varchar(20) NOT NULL DEFAULT 'unnamed',
    kind text DEFAULT 'stone',
    geom geometry(Point, 6316),
    extra json,
    letters integer GENERATED ALWAYS AS (length(name)) STORED);
INSERT INTO marks (name, geom, extra) SELECT name, ST_Point(y, x, 6316), '{}' FROM wells ORDER BY name;
INSERT INTO marks (geom) SELECT ST_Point(7500000 + i, 4900000 + i, 6316) FROM generate_series(1, 1000) AS i;
CREATE TABLE before AS TABLE marks;

SELECT gkutm_create_view('marks', 'geom', 'utm', 'rs_rgz_2017');
SELECT type, srid, coord_dimension FROM geometry_columns WHERE f_table_name = 'utm';
CREATE FUNCTION uses(index text, query text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    plan text;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    RETURN strpos(plan, index) > 0;
END
$$;
SELECT uses('utm_idx', 'SELECT * FROM utm WHERE geom && ST_MakeEnvelope(454570, 4960700, 454580, 4960710, 32634)') AS box,
    uses('utm_idx', 'SELECT * FROM utm WHERE ST_DWithin(geom, ST_Point(454578, 4960703, 32634), 5)') AS distance;
SELECT name, ST_AsEWKT(geom, 4) FROM utm WHERE geom && ST_MakeEnvelope(454570, 4960700, 454580, 4960710, 32634);

-- Defaults, and RETURNING with what the table stored.
INSERT INTO utm (geom) VALUES (ST_Point(454578.0171, 4960703.7278, 32634)) RETURNING id, name, kind, ST_AsEWKT(geom, 4), letters;
INSERT INTO utm (name, kind) VALUES ('no kind', NULL) RETURNING *;
SELECT ST_AsEWKT(geom, 3) FROM marks WHERE id = 1008;

-- A geometry that comes back unchanged is not written.
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE NOTICE 'geometry written'; RETURN NEW; END $$;
CREATE TRIGGER tell BEFORE UPDATE OF geom ON marks FOR EACH ROW EXECUTE FUNCTION tell();
UPDATE utm SET name = 'renamed', extra = '[1]', geom = geom::text::geometry WHERE id = 1 RETURNING id, name, extra, letters;
UPDATE utm SET name = name WHERE id = 2 RETURNING id;
SELECT count(*) FROM marks AS m JOIN before AS b USING (id) WHERE stored_bytes(m.geom) = stored_bytes(b.geom);
UPDATE utm SET geom = ST_Point(454578.0171, 4960703.7278, 32634) WHERE id = 2;
SELECT ST_AsEWKT(geom, 3) FROM marks WHERE id = 2;
DELETE FROM utm WHERE id > 1007 RETURNING id, name;
SELECT count(*) FROM marks;

\set VERBOSITY terse
INSERT INTO utm (geom) VALUES (ST_Point(7454996, 4961684, 6316));
INSERT INTO utm (geom) VALUES (ST_Point(7454996, 4961684, 32634));
UPDATE utm SET letters = 1 WHERE id = 1;
\set VERBOSITY default

-- Two views share an index, and the last takes it along.
ALTER TABLE marks RENAME TO signs;
SELECT gkutm_create_view('signs', 'geom', 'viewing.second', 'rs_rgz_2017');
SELECT item, detail FROM gkutm_plan('signs', 'geom', 'rs_rgz_2017') WHERE action = 'refuse';
UPDATE utm SET kind = 'pillar' WHERE id = 1 RETURNING kind;
SELECT gkutm_drop_view('utm');
SELECT to_regclass('utm_idx');
SET quote_all_identifiers = on;
SELECT gkutm_drop_view('second');
RESET quote_all_identifiers;
SELECT to_regclass('utm_idx');
SELECT gkutm_drop_view('signs');
SELECT gkutm_create_view('signs', 'geom', '', 'rs_rgz_2017');

-- Mixed zones, Z without a type, partitions and awkward names. A row stays in its zone.
CREATE TABLE "Зоне ""%s""" ("Кључ %" text PRIMARY KEY, "Гео %I" geometry) PARTITION BY HASH ("Кључ %");
CREATE TABLE part PARTITION OF "Зоне ""%s""" FOR VALUES WITH (MODULUS 1, REMAINDER 0);
INSERT INTO part VALUES ('a', 'SRID=31276;POINT Z (6600000 4950000 100)'), ('b', 'SRID=31277;POINT Z (7380000 4961684 75)');
SELECT gkutm_create_view('"Зоне ""%s"""', 'Гео %I', 'У "UTM" %', 'rs_rgz_2017');
SELECT srid, coord_dimension FROM geometry_columns WHERE f_table_name = 'У "UTM" %';
UPDATE "У ""UTM"" %" SET "Гео %I" = gk_to_utm('POINT Z (6600000 4950000 1)'::geometry) WHERE "Кључ %" = 'b';
INSERT INTO "У ""UTM"" %" SELECT 'c', "Гео %I" FROM "У ""UTM"" %" WHERE "Кључ %" = 'a';
SELECT "Кључ %", ST_SRID("Гео %I"), ST_AsText(gkutm_transform("Гео %I", 8678), 3) FROM part ORDER BY 1;
SELECT gkutm_drop_view('"У ""UTM"" %"');
SELECT count(*) AS indexes FROM pg_index WHERE indrelid = 'part'::regclass;
INSERT INTO part VALUES ('flat', 'SRID=31276;POINT(6600000 4950000)'), ('bad', 'POINT(0 0)');
SELECT gkutm_create_view('part', 'Гео %I', 'refused', 'rs_rgz_2017');

CREATE TABLE keyless AS SELECT geom FROM before WHERE id = 1;
SELECT gkutm_create_view('keyless', 'geom', 'keyless_utm', 'rs_rgz_2017');
INSERT INTO keyless_utm TABLE keyless_utm;
DELETE FROM keyless_utm;

-- A key does not hold across inheritance.
CREATE TABLE parent (id integer PRIMARY KEY, geom geometry(Point, 6316));
CREATE TABLE child () INHERITS (parent);
INSERT INTO parent SELECT id, geom FROM before;
INSERT INTO child TABLE parent;
SELECT gkutm_create_view('parent', 'geom', 'family', 'rs_rgz_2017');
SELECT uses('family_idx2', 'SELECT * FROM family WHERE geom && ST_Point(454578, 4960703, 32634)');
DELETE FROM family WHERE id = 1;

-- The view shows the default of a key. Without it QGIS would reuse the key when it splits a feature.
CREATE TABLE numbered (id serial PRIMARY KEY, geom geometry(Point, 6316));
SELECT gkutm_create_view('numbered', 'geom', 'numbered_utm', 'rs_rgz_2017');
SELECT table_name, column_default FROM information_schema.columns
WHERE table_name ~ '^numbered' AND column_name = 'id' ORDER BY 1;
INSERT INTO numbered_utm (geom) VALUES (ST_Point(454578, 4960703, 32634)) RETURNING id;
INSERT INTO numbered_utm VALUES (NULL, ST_Point(454578, 4960703, 32634)) RETURNING id;

-- QGIS copies all values when it splits a feature. For QGIS alone, the view does what QGIS does on a table.
CREATE TABLE lots (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, number serial UNIQUE, code text UNIQUE,
    twice integer GENERATED ALWAYS AS (2 * number) STORED, geom geometry(Point, 6316));
INSERT INTO lots (code) VALUES ('a');
SELECT gkutm_create_view('lots', 'geom', 'lots_utm', 'rs_rgz_2017');
\set VERBOSITY terse
INSERT INTO lots_utm (id) VALUES (50);
INSERT INTO lots_utm (number) VALUES (1);
SET application_name = 'QGIS';
INSERT INTO lots_utm (id, number, twice) VALUES (50, 1, 2), (50, 70, 2) RETURNING id, number, twice;
INSERT INTO lots_utm (code) VALUES ('a');
RESET application_name;
\set VERBOSITY default

-- An empty table has no row to show its zone, so gk_zone does.
CREATE TABLE unzoned (id integer PRIMARY KEY, geom geometry);
SELECT gkutm_create_view('unzoned', 'geom', 'unzoned_utm', 'rs_rgz_2017', gk_zone => 6);
INSERT INTO unzoned_utm VALUES (1, ST_Point(454578, 4960703, 32634));
SELECT ST_SRID(t.geom), trunc(ST_X(t.geom) / 1e6) AS zone, ST_AsEWKT(v.geom, 3) FROM unzoned AS t, unzoned_utm AS v;

-- Writes need the writer's own rights on the table, and its row security holds.
CREATE ROLE regress_mapper;
GRANT USAGE ON SCHEMA viewing TO regress_mapper;
ALTER TABLE signs ENABLE ROW LEVEL SECURITY;
CREATE POLICY few ON signs USING (id <= 3);
SELECT gkutm_create_view('signs', 'geom', 'secured', 'rs_rgz_2017');
GRANT SELECT ON signs TO regress_mapper;
GRANT ALL ON secured TO regress_mapper;
SET ROLE regress_mapper;
SELECT count(*) FROM secured;
DELETE FROM secured;
SELECT gkutm_create_view('keyless', 'geom', 'mine', 'rs_rgz_2017');
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA viewing CASCADE;
DROP ROLE regress_mapper;
