-- A Gauss-Krueger view of a UTM table. By PROJ, 7454996.095 4961684.650 is 454578.0171 4960703.7278.
CREATE SCHEMA old_clients;
SET search_path = old_clients, public;
SET client_min_messages = warning;
\set SHOW_CONTEXT never

CREATE TABLE marks (id serial PRIMARY KEY, geom geometry(Point, 6316));
INSERT INTO marks (geom) VALUES (ST_Point(7454996.095, 4961684.650));
INSERT INTO marks (geom) SELECT ST_Point(7500000 + i, 4900000 + i) FROM generate_series(1, 1000) AS i;
SELECT gkutm_create_view('marks', 'geom', 'marks_gk', 'rs_rgz_2017', to_srid => 6316);
CALL gkutm_migrate('marks', 'geom', 'rs_rgz_2017');

-- The view is typed and indexed. Its system can be named by an SRID or by a zone.
SELECT gkutm_create_view('marks', 'geom', 'marks_gk', 'rs_rgz_2017', to_srid => 6316),
    gkutm_create_view('marks', 'geom', 'marks_zone', 'rs_rgz_2017', gk_zone => 7);
SELECT f_table_name, type, srid FROM geometry_columns WHERE f_table_schema = 'old_clients' ORDER BY 1;
CREATE FUNCTION uses(index text, query text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    plan text;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    RETURN strpos(plan, index) > 0;
END
$$;
SELECT uses('marks_gk_idx', 'SELECT * FROM marks_zone WHERE ST_DWithin(geom, ST_Point(7454996, 4961684, 6316), 5)');
SELECT ST_AsEWKT(geom, 5) FROM marks_gk WHERE id = 1;

-- An old application may leave out the SRID.
INSERT INTO marks_gk (geom) VALUES ('POINT(7454996.095 4961684.650)') RETURNING id, ST_AsEWKT(geom, 5);
UPDATE marks_gk SET geom = ST_Point(7454996.095, 4961684.650) WHERE id = 2;
DELETE FROM marks_gk WHERE id BETWEEN 3 AND 1001;
SELECT id, ST_AsEWKT(geom, 4) FROM marks ORDER BY id;
\set VERBOSITY terse
INSERT INTO marks_gk (geom) VALUES ('POINT(454578 4960703)');
\set VERBOSITY default

-- The revert names the way to remove the views, and that way works.
DO $$
DECLARE
    detail text;
    advice text;
BEGIN
    CALL gkutm_revert('marks', 'geom');
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    FOR advice IN SELECT (regexp_matches(detail, 'SELECT \S+', 'g'))[1] LOOP
        RAISE WARNING '%', advice;
        EXECUTE advice;
    END LOOP;
END
$$;
CALL gkutm_revert('marks', 'geom');
SELECT id, ST_AsEWKT(geom, 5) FROM marks ORDER BY id;

-- A private SRID, a column without a type, ellipsoidal heights, and awkward names.
INSERT INTO spatial_ref_sys (srid, proj4text)
VALUES (900023, '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=7500000 +ellps=bessel +units=m');
CREATE TABLE "Бунари %s" (id integer PRIMARY KEY, "Гео %I" geometry);
SELECT gkutm_create_view('"Бунари %s"', 'Гео %I', 'wells_gk', 'rs_belgrade', 900023);
INSERT INTO "Бунари %s" VALUES (1, ST_PointZ(454578, 4960703, 119.02, 32634));
SELECT gkutm_create_view('"Бунари %s"', 'Гео %I', 'wells_gk', 'rs_belgrade', 900023, ellipsoidal_z => true);
SELECT srid, coord_dimension FROM geometry_columns WHERE f_table_name = 'wells_gk';
-- In the WGS2GK paper the first well has the heights 119.02 and 75.554.
SELECT round(ST_Z("Гео %I")::numeric, 2) FROM wells_gk;
INSERT INTO wells_gk SELECT 2, "Гео %I" FROM wells_gk;
SELECT DISTINCT ST_AsEWKT("Гео %I", 15) FROM "Бунари %s";
SELECT gkutm_drop_view('wells_gk');
SELECT count(*) AS indexes FROM pg_index WHERE indrelid = '"Бунари %s"'::regclass;
DELETE FROM spatial_ref_sys WHERE srid = 900023;

-- A system of the user's own, here zone 7 with shortened coordinates.
INSERT INTO spatial_ref_sys (srid, proj4text)
VALUES (900024, '+proj=tmerc +lon_0=21 +k=0.9999 +x_0=500000 +y_0=-4000000 +ellps=bessel +units=m');
CREATE TABLE stones (id integer PRIMARY KEY, geom geometry(Point, 32634));
SELECT gkutm_create_view('stones', 'geom', 'stones_short', 'rs_rgz_2017', 900024);
INSERT INTO stones_short VALUES (1, 'POINT(454996.095 961684.650)') RETURNING ST_AsEWKT(geom, 5);
SELECT ST_AsEWKT(geom, 4) FROM stones;
DELETE FROM spatial_ref_sys WHERE srid = 900024;

-- Refusals.
SELECT gkutm_create_view('"Бунари %s"', 'Гео %I', 'refused', 'rs_rgz_2017', 6316, gk_zone => 6);
SELECT gkutm_create_view('"Бунари %s"', 'id', 'refused', 'rs_rgz_2017', 6316);
SELECT gkutm_create_view('"Бунари %s"', 'Гео %I', 'refused', NULL, 6316);
INSERT INTO "Бунари %s" VALUES (3, ST_PointZ(7454996, 4961684, 0, 32634));
SELECT gkutm_create_view('"Бунари %s"', 'Гео %I', 'refused', 'rs_rgz_2017', 6316);
INSERT INTO "Бунари %s" VALUES (4, ST_PointZ(454578, 4960703, 0, 25834));
SELECT gkutm_create_view('"Бунари %s"', 'Гео %I', 'refused', 'rs_rgz_2017', 6316);

DROP SCHEMA old_clients CASCADE;
