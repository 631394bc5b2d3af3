CREATE SCHEMA grid;
SET search_path = grid, public;
\set ECHO none
\i test/data/ntv2.sql
\set ECHO all
\pset format unaligned
\pset null NULL

CREATE TABLE files AS SELECT form, unit, ntv2_file(form, unit) AS content
    FROM unnest('{little, big, text}'::text[]) AS form, unnest('{SECONDS, MINUTES, DEGREES}'::text[]) AS unit;
CREATE FUNCTION as_binary() RETURNS bytea RETURN (SELECT content FROM files WHERE (form, unit) = ('little', 'SECONDS'));
CREATE FUNCTION as_text() RETURNS text
    RETURN (SELECT convert_from(content, 'UTF8') FROM files WHERE (form, unit) = ('text', 'SECONDS'));
-- The text file with the first match of each pattern replaced.
CREATE FUNCTION edited(pattern text, new text, pattern2 text DEFAULT '^', new2 text DEFAULT '') RETURNS bytea
    RETURN convert_to(regexp_replace(regexp_replace(as_text(), pattern, new), pattern2, new2), 'UTF8');
-- Inside each subgrid, and on its edges and corners.
CREATE TABLE places AS
    SELECT ST_Point(lon, lat, 3906) AS local, ST_Point(lon + s.east / 3600, lat + s.north / 3600, 4258) AS global
    FROM subgrids AS g, generate_series(0, 7) AS i, generate_series(0, 7) AS j,
        LATERAL (SELECT g.west + (g.east - g.west) * i / 7, g.south + (g.north - g.south) * j / 7) AS p (lon, lat),
        true_shift(lon, lat) AS s;

-- Every form gives the true shift within 0.1 mm, there and back.
SELECT count(gkutm_load_grid(form || '_' || lower(unit), content)) FROM files;
SELECT name, max(ST_Distance(gkutm_transform(local, 4258, name), global)) < 9e-10 AS there,
    max(ST_Distance(gkutm_transform(global, 3906, name), local)) < 9e-10 AS back
FROM gkutm_parameter_sets, places WHERE grid_hash IS NOT NULL GROUP BY 1 ORDER BY 1;
SELECT source_datum, target_datum, direction, area_west, area_south, area_east, area_north, tx, source
FROM gkutm_parameter_sets WHERE name = 'big_seconds';

-- Equal files are stored once, under the hash of what is exported: the file with its parents first.
SELECT name, grid_hash = encode(sha256(gkutm_export_grid(name)), 'hex') AS hash,
    gkutm_export_grid(name) = ntv2_file('little', parents_first => true) AS export,
    (SELECT count(*) FROM gkutm_grids WHERE hash = grid_hash) AS blocks
FROM gkutm_parameter_sets WHERE name LIKE '%seconds' ORDER BY 1;

-- So are files as people and programs write them.
SELECT how, (gkutm_describe(gkutm_load_grid(how, content))).grid_hash = (gkutm_describe('big_seconds')).grid_hash AS same
FROM (VALUES
    ('BOM, CRLF, Ctrl-Z', convert_to(E'\uFEFF' || replace(as_text(), E'\n', E'\r\n') || E'\x1a', 'UTF8')),
    ('CR, tabs', convert_to(translate(as_text(), E'\n ', E'\r\t'), 'UTF8')),
    ('UTF-16', decode('fffe' || regexp_replace(encode(edited('^', ''), 'hex'), '..', '\&00', 'g'), 'hex')),
    ('comments', convert_to(E'# Mreža\n\n' || replace(as_text(), E'\n', E' # é\n\n  '), 'UTF8')),
    ('decimal commas', convert_to(regexp_replace(as_text(), '(?<!NTv2)\.', ',', 'g'), 'UTF8')),
    ('two numbers', convert_to(replace(as_text(), E' 0 0\n', E'\n'), 'UTF8')),
    ('fixed columns', convert_to(replace(replace(as_text(), 'NAME ', 'NAME'), 'LONG -', 'LONG-'), 'UTF8')),
    ('alias, quotes', edited('SYSTEM_F MGI1901', 'datum_f "MGI1901"', 'UPDATED', 'UPDATED ""')),
    ('padded', as_binary() || '\x0000001a')) AS variants (how, content);

-- The numeric functions, geometries with Z and M, and the audit go through the grid too.
SELECT n.zone, n.easting = ST_X(g) AND n.northing = ST_Y(g) AS same_bits, ST_SRID(g), ST_Z(g), ST_M(g)
FROM gk_to_utm(7454996.095, 4961684.650, NULL, 'big_seconds') AS n,
    gk_to_utm(ST_PointZM(7454996.095, 4961684.650, 75, 3, 6316), 'big_seconds') AS g;
SELECT height FROM gk_to_utm(7454996.095, 4961684.650, 75.5, 'big_seconds');
SELECT operation FROM gkutm_steps(ST_Point(7454996.095, 4961684.650, 6316), 25834, 'big_seconds');
SELECT max(abs(east) + abs(north)) < 2e-4 AS no_residual, max(standardised)
FROM places, helmert_residual(local, global, 'big_seconds');

-- Outside is an error in both directions, a centimetre outside and between two subgrids too.
\pset tuples_only on
SELECT error_of($$SELECT gkutm_transform(ST_Point(18.9999999, 44, 3906), 4258, 'big_seconds')$$);
SELECT error_of($$SELECT gk_to_utm(geometry 'SRID=3906;LINESTRING(21.9 43.5, 22.2 43.5, 22.6 43.5)', 'big_seconds')$$);
SELECT error_of($$SELECT gkutm_transform(ST_Point(21.999, 45, 4258), 3906, 'big_seconds')$$);

-- A text file may lack END, or have a wrong letter in a label, as binary ones do.
SELECT (gkutm_describe(gkutm_load_grid(name, content))).grid_hash = (gkutm_describe('big_seconds')).grid_hash
FROM (VALUES ('no end', edited('END.*', '')), ('misspelt', edited('GS_COUNT', 'GA_COUNT'))) AS v (name, content);

-- Files that are refused, each with its cause.
CREATE FUNCTION refusal(content bytea, more text DEFAULT '') RETURNS text
    RETURN (SELECT string_agg(e, E'\n    ') FROM error_of(
        format('SELECT gkutm_load_grid(%L, %L%s)', md5(content) || md5(more), content, more)) AS e);
SELECT refusal(content) FROM unnest(ARRAY[
    '', 'serbia.gsb', '\x49492a0008000000', '\x504b0304',
    substr(as_binary(), 1, 100), substr(as_binary(), 1, 1000), substr(as_binary(), 1, length(as_binary()) - 17),
    as_binary() || as_binary(), set_byte(as_binary(), 40, 4), set_byte(as_binary(), 40, 6), set_byte(as_binary(), 8, 12),
    overlay(as_binary() PLACING 'X' FROM 177), overlay(as_binary() PLACING '\x0000c07f' FROM 353),
    edited('\nEND.*', ''), edited('S_LAT', 'N_LAT'), edited('SECONDS', 'RADIANS'), edited('SECONDS', 'DEGREES'), edited('NUM_FILE 5', 'NUM_FILE 4'),
    edited('GS_COUNT 81', 'GS_COUNT 82'), edited('GS_COUNT 81\n[^\n]*', 'GS_COUNT 80'),
    edited('LAT_INC 56.25', 'LAT_INC 60'), edited('LAT_INC 56.25', 'LAT_INC 0'), edited('LAT_INC 56.25', 'LAT_INC 56.25"'),
    edited('E_LONG -', 'E_LONG '), edited('81\n[^\n]*', E'81\n1.5 19.0 0'), edited('81\n[^\n]*', E'81\n1.5, 19.0'),
    edited('81\n[^\n]*', E'81\n-999 -999'), edited('PARENT CITY', 'PARENT TOWN'), edited('PARENT CITY', 'PARENT SOUTH'),
    edited('PARENT LAND', 'PARENT CENTRE'), edited('NAME EAST', 'NAME LAND'),
    convert_to(regexp_replace(as_text(), 'E_LONG -(\d+)\nW_LONG -(\d+)', E'E_LONG \\2\nW_LONG \\1', 'g'), 'UTF8')]) AS content;

-- Datums that the file leaves open, or contradicts.
SELECT refusal(edited('MGI1901', 'OLD'));
SELECT refusal(edited('ETRS89', ''));
SELECT refusal(edited('MGI1901', 'OLD'), ', ''dhdn''');
SELECT refusal(as_binary(), ', ''mgi''');
SELECT refusal(as_binary(), ', ''bessel''');
SELECT refusal(as_binary(), ', ''wgs84'', ''etrs89''');
SELECT refusal(as_binary(), ', utm_zone => -1');
SELECT refusal(edited('6377397.155', '6378249.2'));
SELECT refusal(edited('6377397.155', '6378249.2'), ', ''mgi1901'', ''etrs89''');
-- Zeros stand for missing data: here the two south-eastern nodes of CENTRE. Of the cells along its
-- southern edge, the first two touch them.
SELECT gkutm_load_grid('holes', edited('81\n[^\n]*\n[^\n]*', E'81\n0 0\n0 0')) IS NOT NULL;
SELECT cell, gkutm_check(place, 'holes', 4258), gkutm_check(gkutm_transform(place, 4258, 'big_seconds'), 'holes', 3906)
FROM generate_series(0, 2) AS cell, ST_Point(20.5 - (cell + 0.5) / 64, 44.752, 3906) AS place;
SELECT error_of($$SELECT gkutm_load_grid('rs_belgrade', as_binary())$$) LIMIT 1;
SELECT error_of($$SELECT gkutm_load_grid('nothing', NULL)$$) LIMIT 1;
SELECT error_of($$SELECT gkutm_export_grid('rs_belgrade')$$);
SELECT d.name, source_datum, target_datum, direction, utm_zone, accuracy_m FROM unnest(ARRAY[
    gkutm_load_grid('open', edited('MGI1901', 'OLD', 'ETRS89', 'NEW'), 'MGI 1901', 'wgs84', 34, 0.03),
    gkutm_load_grid('by place', edited('MGI1901', 'MGI', 'ETRS89', 'SRB_ETRS')),
    gkutm_load_grid('no axes', edited('MAJOR_F.*MINOR_T [\d.]+', E'MAJOR_F 0\nMINOR_F 0\nMAJOR_T 0\nMINOR_T 0')),
    gkutm_load_grid('reversed', edited('SYSTEM_F.*MINOR_T [\d.]+', E'SYSTEM_F WGS84\nSYSTEM_T HDKS\n'
        'MAJOR_F 6378137\nMINOR_F 6356752.3\nMAJOR_T 6377397.2\nMINOR_T 6356079'))]) AS p, gkutm_describe(p) AS d;
SELECT max(ST_Distance(gkutm_transform(ST_SetSRID(global, 3906), 4326, 'reversed'), ST_SetSRID(local, 4326))) < 9e-10
FROM places;

-- A grid that is missing now may be there for the next call of the same expression.
BEGIN;
SELECT gkutm_load_grid('later', edited('20260101', 'later')) AS later \gset
ROLLBACK;
SELECT format($f$CREATE FUNCTION before_and_after() RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    point geometry := ST_Point(7454996, 4961684, 6316);
BEGIN
    FOR round IN 1..2 LOOP
        BEGIN
            RETURN NEXT ST_SRID(gk_to_utm(point, %L));
        EXCEPTION WHEN undefined_object THEN
            RETURN NEXT SQLERRM;
            PERFORM gkutm_load_grid('later', edited('20260101', 'later'));
        END;
    END LOOP;
END $$$f$, :'later') AS definition \gset
\set ECHO none
:definition;
\set ECHO all
SELECT before_and_after();

-- Stored grids never change, and a hash stands for one content.
CREATE FUNCTION first_line(statement text) RETURNS text RETURN (SELECT e FROM error_of(statement) AS e LIMIT 1);
SELECT first_line(statement) FROM unnest(ARRAY[
    'UPDATE gkutm_grids SET content = content', 'TRUNCATE gkutm_grids', 'DELETE FROM gkutm_grids',
    'INSERT INTO gkutm_grids SELECT hash, block, set_byte(content, 400, 1) FROM gkutm_grids',
    'INSERT INTO gkutm_grids SELECT hash, block + 1, content FROM gkutm_grids',
    'INSERT INTO gkutm_grids VALUES (repeat(''a'', 64), 0, as_binary())',
    'INSERT INTO gkutm_grids TABLE gkutm_grids']) AS statement;

-- An index, a generated column or a view holds on to its grid after the set is gone.
CREATE TABLE parcels (geom geometry, utm geometry GENERATED ALWAYS AS (gk_to_utm(geom, 'later')) STORED);
CREATE INDEX parcels_utm ON parcels USING gist (gk_to_utm(geom, 'later'));
CREATE VIEW converted AS SELECT gk_to_utm(geom, 'later') FROM parcels;
DELETE FROM gkutm_parameter_sets WHERE grid_hash IS NOT NULL;
CREATE FUNCTION holder() RETURNS text
    RETURN (SELECT substring(e, 'needed by .*') FROM error_of('DELETE FROM gkutm_grids') AS e OFFSET 1 LIMIT 1);
SELECT holder();
DROP INDEX parcels_utm;
SELECT holder();
ALTER TABLE parcels DROP utm;
SELECT holder();
DROP VIEW converted;
DELETE FROM gkutm_grids;

-- Everyone may use a grid. Loading one takes the right to insert.
SELECT gkutm_load_grid('shared', edited('20260101', 'shared')) IS NOT NULL;
CREATE ROLE regress_grid_user;
GRANT USAGE ON SCHEMA grid TO regress_grid_user;
SET ROLE regress_grid_user;
SELECT ST_SRID(gk_to_utm(ST_Point(7454996, 4961684, 6316), 'shared')),
    first_line($$SELECT gkutm_load_grid('mine', gkutm_export_grid('shared'))$$);
RESET ROLE;
GRANT INSERT ON gkutm_parameter_sets, gkutm_grids TO regress_grid_user;
SET ROLE regress_grid_user;
SELECT first_line($$SELECT gkutm_load_grid('mine', overlay(gkutm_export_grid('shared') PLACING 'X' FROM 73))$$);
RESET ROLE;

SET client_min_messages = warning;
DROP OWNED BY regress_grid_user;
DROP ROLE regress_grid_user;
DROP SCHEMA grid CASCADE;
DELETE FROM gkutm_parameter_sets WHERE grid_hash IS NOT NULL;
DELETE FROM gkutm_grids;
