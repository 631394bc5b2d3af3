-- gkutm_read_points and gkutm_bad_lines with from_srid. A / stands for a line end.
CREATE FUNCTION pg_temp.file(lines text) RETURNS bytea RETURN convert_to(replace(lines, ' / ', E'\n'), 'UTF8');
CREATE FUNCTION pg_temp.try(srid integer, lines text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT string_agg(concat_ws(%1$L, name, easting, northing, height), %2$L) FROM gkutm_read_points(%3$L, %4$s)',
        ' ', ' / ', pg_temp.file(lines), coalesce(srid::text, 'from_srid => NULL'));
    points text;
BEGIN
    EXECUTE query INTO points;
    RETURN '    ' || points;
EXCEPTION WHEN OTHERS THEN
    RETURN string_agg('    ' || part, E'\n') FROM error_of(query) AS part;
END
$$;
\pset tuples_only on
\pset format unaligned

SELECT pg_temp.try(2178, 'Nr X Y / P1 5788120.35 7501240.80');
SET client_min_messages = warning;
SELECT pg_temp.try(NULL, 'A,4961684.650,7454996.095');
SELECT pg_temp.try(3857, 'A,4961684.650,7454996.095') LIKE '%SRID 3857%';

-- In UTM, a number or a height beside the easting would be a point at the equator.
SELECT pg_temp.try(32634, '1 454578.017 4960703.728 75.554');
SELECT pg_temp.try(32634, '1 4960703 454578 75');
SELECT pg_temp.try(32634, '150000 454578.017 4960703.728');
SELECT pg_temp.try(32634, 'A 454578.017 1200.250 75.554');
SELECT pg_temp.try(32634, 'Broj tačke Y X / 1 4960703.728 454578.017 75.554');
SELECT pg_temp.try(32634, 'A 49607O3.728 454578.017 75.554');
SELECT pg_temp.try(32634, 'A 454578.017 4960703.728 75.5 / B 454609.875 73.0 / C 454658.500 4960100.800 74.1');

-- Near an Austrian meridian, the easting is as small as they are.
SELECT pg_temp.try(31256, 'A 2345.67 341234.56 171.20');
SELECT pg_temp.try(31256, '1 341234.56 2345.67 171.20');
SELECT pg_temp.try(31256, '12.1,340768.9,2683.4');

-- Zones are used beyond their areas: Bergen and Vardø in zone 33, and Belgrade in ETRS89.
SELECT pg_temp.try(25833, 'Bergen,6734000.5,-32000.5 / Vardø,7890000.5,1097000.5');
SELECT pg_temp.try(25834, 'A,4960703.728,454578.017');
SELECT pg_temp.try(32734, 'name,E,N / A,261880.25,6243180.75 / B,261912.40,6243225.10 / Total,523792.65,12486405.85');

-- Degrees
SELECT pg_temp.try(4258, '1 48.120438 15.778089 55.3');
SELECT pg_temp.try(4258, '1 48 07 30 15 45 00 55.3');
SELECT pg_temp.try(4326, 'A,44.798289,20.425703');
SELECT pg_temp.try(4326, 'A,44.798289N,20.425703E');

-- Headings
SELECT pg_temp.try(6316, 'name,easting,northing / A,4961684.650,7454996.095');
SELECT pg_temp.try(3879, 'name,lat,lon,pohj,ita / A,60.24,24.89,6681240.35,25494310.80');
SELECT pg_temp.try(3912, 'T;E1;N1;E2;N2 / 1;471250.1;112480.7;470879.5;112966.9 / 2;;;470939.9;113021.4 / 3;;;471018.3;112948.5');

-- A code that the numbers do not fit speaks of something else.
SELECT pg_temp.try(NULL, 'Converted from EPSG:6316 / A 454578.017 4960703.728');

-- Bad lines
\set list 'pg_temp.file(\'1 471250.1 112480.7 / 2 112535.2 471310.5 / 3 471388.8 1124623.7 / 4 521640.2 9480.5 / 5 471410.0 112400.0\')'
SELECT * FROM gkutm_bad_lines(:list, 3794);
SELECT name FROM gkutm_read_points(:list, 3794, skip_bad => true);
SELECT name FROM gkutm_read_points(:list, from_srid => 3794, skip_bad => true, axis_order => 'en');

-- The released calls still find their functions.
SELECT name FROM gkutm_read_points('A,7454996.095,4961684.650', NULL);
SELECT count(*) FROM gkutm_bad_lines('A,7454996.095,4961684.650', NULL, 'comma');
