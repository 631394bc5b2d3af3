-- Numeric coordinate columns. By PROJ the first well is 454578.0171 4960703.7278 without its
-- height, and 454578.0176 4960703.7286 119.5784 with it.
CREATE SCHEMA coordinates;
SET search_path = coordinates, public;
SET client_min_messages = warning;
\set SHOW_CONTEXT never

CREATE TABLE pair (name text PRIMARY KEY, y float8, x float8 CHECK (x BETWEEN 4600000 AND 5200000), UNIQUE (y, x));
INSERT INTO pair SELECT name, y, x FROM wells;
INSERT INTO pair VALUES ('unknown', NULL, NULL), ('half', 7454996, NULL);
CREATE VIEW listed AS SELECT name, round(y::numeric, 4) AS y, round(x::numeric, 4) AS x FROM pair;
CALL gkutm_migrate_columns('pair', 'y', 'x', 'rs_rgz_2017');
DELETE FROM pair WHERE name = 'half';
SELECT item, row_count FROM gkutm_plan_columns('pair', 'x', 'y', 'rs_rgz_2017') WHERE action = 'refuse';
SELECT * FROM gkutm_plan_columns('pair', 'y', 'x', 'rs_rgz_2017');

CALL gkutm_migrate_columns('pair', 'y', 'x', 'rs_rgz_2017');
SELECT * FROM listed WHERE name IN ('(first)', 'unknown') ORDER BY name;
CALL gkutm_migrate_columns('pair', 'y', 'x', 'rs_rgz_2017');
UPDATE pair SET y = y + 1 WHERE name = 'DB-7';
CALL gkutm_revert('pair', 'x');
SELECT name, (p.y, p.x) = (w.y, w.x) AS same, round((p.y - w.y)::numeric, 2) AS moved
FROM pair AS p JOIN wells AS w USING (name) ORDER BY name;

-- A triple, online, with writes in between.
CREATE TABLE triple (y numeric(11, 4) NOT NULL, x numeric(11, 4) NOT NULL, h numeric(8, 4), name text);
INSERT INTO triple SELECT y, x, h, name FROM wells;
CREATE INDEX ON triple (y, x);
CALL gkutm_migrate_columns('triple', 'y', 'x', 'rs_rgz_2017', height_col => 'h', batch_size => 3, swap => false);
INSERT INTO triple VALUES (7454996.095, 4961684.650, NULL, '(flat)');
CALL gkutm_migrate_columns('triple', 'y', 'x', 'rs_rgz_2017', height_col => 'h', batch_size => 3);
SELECT * FROM triple WHERE name LIKE '(f%' ORDER BY name;
INSERT INTO triple (y, x, h, name) VALUES (454578.0176, 4960703.7286, 119.5784, '(fresh)');
CALL gkutm_revert('triple', 'h');
SELECT y::numeric(10, 3), x::numeric(10, 3), h::numeric(6, 3), name FROM triple WHERE name LIKE '(f%' ORDER BY name;
SELECT count(*) AS same FROM triple NATURAL JOIN (SELECT y::numeric, x::numeric, h::numeric, name FROM wells) AS w;
\d triple

-- Without prefix, to degrees.
CREATE TABLE short AS SELECT y - 7e6 AS y, x FROM wells WHERE name = '(first)';
CALL gkutm_migrate_columns('short', 'y', 'x', 'rs_belgrade', 4326, gk_zone => 7);
INSERT INTO short SELECT y, x FROM short RETURNING gkutm_dms(y, 2), gkutm_dms(x, 2);
CALL gkutm_revert('short', 'y');
SELECT y::numeric(10, 3), x::numeric(10, 3) FROM short;

-- Types that are too narrow: by their kind, their decimals, and their digits.
CREATE TABLE narrow (r real, i integer, coarse numeric(8, 1), x numeric(10, 3), y numeric(10, 3), h numeric(5, 3), t text);
INSERT INTO narrow VALUES (7454996, 4961684, 7454996, 4961684.650, 7454996.095, 75.554);
CALL gkutm_migrate_columns('narrow', 'r', 'i', 'rs_rgz_2017');
CALL gkutm_migrate_columns('narrow', 'coarse', 'x', 'rs_rgz_2017', height_col => 'h');
CALL gkutm_migrate_columns('narrow', 'y', 'x', 'rs_rgz_2017', 4326);
CALL gkutm_migrate_columns('narrow', 'y', 't', 'rs_rgz_2017');
CALL gkutm_migrate_columns('narrow', 'y', 'y', 'rs_rgz_2017');

-- Definitions that hold the old system.
ALTER TABLE narrow ADD CHECK (y BETWEEN 7300000 AND 7700000);
CREATE VIEW points AS SELECT ST_SetSRID(ST_MakePoint(y, x), 31277) FROM narrow;
CREATE VIEW northern AS SELECT t FROM narrow WHERE x > 5000000;
CALL gkutm_migrate_columns('narrow', 'y', 'x', 'rs_rgz_2017');

DROP SCHEMA coordinates CASCADE;
DELETE FROM gkutm_migrations;
