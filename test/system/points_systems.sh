#!/usr/bin/env bash
# Lists at random places in 200 random systems, in both orders, with and without a header, are read
# as gkutm-convert --from reads them. What X means comes from PROJ's copy of the registry.
# shellcheck source=test/system/lib.bash
. "$(dirname "$0")/lib.bash"
need_packages proj-data sqlite3
gkutm_cluster systems

sqlite3 -csv /usr/share/proj/proj.db "
    SELECT c.code, a.orientation = 'north'
    FROM (SELECT code, code AS horizontal FROM projected_crs WHERE auth_name = 'EPSG'
        UNION ALL SELECT code, horiz_crs_code FROM compound_crs WHERE auth_name = 'EPSG') AS c
    JOIN projected_crs AS p ON p.code = c.horizontal
    JOIN axis AS a USING (coordinate_system_auth_name, coordinate_system_code)
    WHERE p.auth_name = 'EPSG' AND a.abbrev IN ('X', 'x', 'E(X)')" |
    sql 'CREATE TABLE axes (srid integer, x_is_north boolean)' -c 'COPY axes FROM STDIN (FORMAT csv)'

sql <<'SQL'
SET client_min_messages = error;
SELECT setseed(0.25) \gset

-- Six are chosen because they invite a misreading. A few may drop out below.
-- Each gets a place in its area. An area that crosses the 180th meridian is taken up to there.
CREATE TABLE systems AS
    SELECT s.*, degrees, area_west + (east - area_west) * (0.01 + 0.98 * random()) AS longitude,
        area_south + (area_north - area_south) * (0.01 + 0.98 * random()) AS latitude, east
    FROM (SELECT * FROM gkutm_systems ORDER BY srid NOT IN (2180, 3912, 4326, 31256, 31469, 32634), md5(srid::text) LIMIT 210) AS s,
        LATERAL (SELECT CASE WHEN area_east < area_west THEN 180 ELSE least(area_east, 180) END AS east,
            (SELECT min(g.srid) FROM gkutm_systems AS g
                WHERE g.kind = 'geographic' AND g.datum = s.datum AND g.prime_meridian = 0) AS degrees) AS more;

CREATE FUNCTION projected(s systems, longitude float8, latitude float8) RETURNS geometry LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE s.kind WHEN 'geographic' THEN ST_Point(longitude - s.prime_meridian, latitude)
        ELSE ST_SetSRID(gkutm_transform(ST_Point(longitude, latitude, s.degrees), s.srid), 0) END;
EXCEPTION WHEN data_exception THEN
    RETURN NULL; -- a corner of the area that the zone's prefix cannot reach
END
$$;

CREATE TABLE points AS
    SELECT srid, i, round(ST_X(p)::numeric, decimals) AS e, round(ST_Y(p)::numeric, decimals) AS n,
        round((2000 * random())::numeric, 2) AS h
    FROM systems AS s, generate_series(1, 3) AS i, projected(s, longitude + 0.00037 * i, latitude + 0.00011 * i * i) AS p,
        LATERAL (SELECT CASE kind WHEN 'geographic' THEN 7 ELSE 3 END AS decimals) AS d
    WHERE p IS NOT NULL;

-- Whether the other order falls into the box around the area too, with a margin.
CREATE TABLE both_orders AS
    SELECT srid FROM systems AS s JOIN points USING (srid)
    WHERE ST_Point(n, e) && (
        SELECT ST_Expand(ST_Collect(projected(s, area_west + (east - area_west) * i / 4,
            area_south + (area_north - area_south) * j / 4)), CASE kind WHEN 'geographic' THEN 1.1 ELSE 50000 END)
        FROM generate_series(0, 4) AS i, generate_series(0, 4) AS j)
        -- A UTM zone counts from the equator on.
        OR (kind = 'utm' AND n BETWEEN 100000 AND 900000);

-- X is what the registry says. Where it says nothing, X is the first coordinate.
CREATE TABLE lists AS
    SELECT srid, header, north_first, concat(CASE header
            WHEN 'E, N' THEN CASE WHEN north_first THEN 'id N E' ELSE 'id E N' END
            WHEN 'X, Y' THEN CASE WHEN north_first = coalesce(x_is_north, north_first) THEN 'id X Y' ELSE 'id Y X' END
            WHEN 'foreign' THEN 'pont elso masodik' END || CASE WHEN heights THEN ' H' ELSE '' END || E'\n',
        string_agg(concat_ws(' ', prefix || i, CASE WHEN north_first THEN n ELSE e END,
            CASE WHEN north_first THEN e ELSE n END, CASE WHEN heights THEN h END), E'\n' ORDER BY i)) AS spaced,
        string_agg(concat_ws(' ', prefix || i, trim_scale(e), trim_scale(n), CASE WHEN heights THEN trim_scale(h) END), ' / ' ORDER BY i) AS truth,
        (ARRAY[' ', '   ', ',', ';', E'\t'])[1 + floor(5 * random())] AS delimiter
    FROM points LEFT JOIN axes USING (srid),
        unnest('{none, "E, N", "X, Y", foreign}'::text[]) AS header, unnest('{false, true}'::boolean[]) AS north_first,
        unnest('{false, true}'::boolean[]) AS heights, unnest('{"", P}'::text[]) AS prefix
    GROUP BY srid, header, north_first, heights, prefix, x_is_north;

-- From the system to itself, so that the output shows what was read. NULL if the list is refused.
CREATE FUNCTION reading(content text, srid integer) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN string_agg(concat_ws(' ', f[1], trim_scale(f[2]::numeric), trim_scale(f[3]::numeric), trim_scale(nullif(f[4], '')::numeric)), ' / ' ORDER BY place)
    FROM _gkutm_convert_list(convert_to(content, 'UTF8'), source => srid::text, target => srid::text),
        string_to_table(lines, E'\n') WITH ORDINALITY AS l (line, place), string_to_array(line, ',') AS f
    WHERE place > 1;
EXCEPTION WHEN data_exception THEN
    RETURN NULL;
END
$$;
CREATE TABLE results AS
    SELECT *, reading(replace(spaced, ' ', delimiter), srid), srid IN (TABLE both_orders) AS both_possible FROM lists;

SQL

at_most 'there are 200 systems' 200 "$(sql 'SELECT count(DISTINCT srid) FROM results')"
is 'no list is misread' "$(sql 'SELECT srid, spaced, reading FROM results WHERE reading <> truth LIMIT 5')" ''
is 'a list is refused only where both orders are possible' \
    "$(sql 'SELECT srid, spaced FROM results WHERE reading IS NULL AND NOT both_possible LIMIT 5')" ''
is 'and only where its headings do not tell' "$(sql "SELECT srid, spaced FROM results
    WHERE reading IS NULL AND (header = 'E, N' OR header = 'X, Y' AND srid IN (SELECT srid FROM axes)) LIMIT 5")" ''
at_most 'some are refused' 1 "$(sql 'SELECT count(*) FROM results WHERE reading IS NULL')"
diagnose "$(sql "SELECT format('%s of %s lists were refused, in %s of %s systems', count(*) FILTER (WHERE reading IS NULL),
    count(*), count(DISTINCT srid) FILTER (WHERE reading IS NULL), count(DISTINCT srid)) FROM results")"
