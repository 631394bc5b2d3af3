-- A guard is a CHECK on converted columns that rejects the numbers of the old system. Without it, last
-- week's import job would store them under the new SRID, because PostGIS gives a geometry without an SRID
-- that of its column. The CHECK uses only PostGIS, and it is a box: that of the old system's numbers.

-- Good to a few kilometres near the central meridian, which is enough to tell systems apart.
CREATE OR REPLACE FUNCTION _gkutm_rough_box(system gkutm_systems, west float8, south float8, east float8, north float8)
    RETURNS box
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT box(point(min(x), min(y)), point(max(x), max(y)))
        FROM unnest(ARRAY[west, CASE WHEN east < west THEN east + 360 ELSE east END]) AS lon,
            unnest(ARRAY[south, north]) AS lat,
            LATERAL (SELECT
                coalesce(system.false_easting + 111400 * cosd(lat)
                    * (lon - system.central_meridian - 360 * round((west - system.central_meridian) / 360)), lon),
                coalesce(system.false_northing + 111133 * (lat - system.origin_latitude)
                    - 16039 * (sind(2 * lat) - sind(2 * system.origin_latitude)), lat)) AS projected (x, y));
COMMENT ON FUNCTION _gkutm_rough_box IS 'internal: about which numbers an area in degrees has in a system';

CREATE OR REPLACE FUNCTION _gkutm_widened(area box, dx float8, dy float8) RETURNS box
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN box(area[1] - point(dx, dy), area[0] + point(dx, dy));
COMMENT ON FUNCTION _gkutm_widened IS 'internal: a box with a margin';

-- The old numbers are those of the whole zone, because data often reaches beyond a system's area. The
-- result has the box of each system that can be told from the target. A negative code is a system whose
-- rows leave out its prefix, or add one.
CREATE OR REPLACE FUNCTION _gkutm_old_numbers(codes integer[], to_srid integer) RETURNS TABLE (code integer,
    old_numbers box, new_numbers box)
    LANGUAGE sql STABLE ROWS 3
BEGIN ATOMIC
    SELECT code,
        CASE WHEN s.kind = 'geographic' THEN box '(-180,-90),(180,90)'
            ELSE box(point(middle - 5e5, 1e5 * floor((own[1])[1] / 1e5 - 3)), point(middle + 5e5,
                1e5 * ceil((own[0])[1] / 1e5 + 3))) END,
        _gkutm_widened(_gkutm_rough_box(target, s.area_west, s.area_south, s.area_east, s.area_north), margin, margin)
    FROM unnest(codes) AS code JOIN gkutm_systems AS s ON s.srid = abs(code) JOIN gkutm_systems AS target
        ON target.srid = to_srid,
        _gkutm_rough_box(s, s.area_west, s.area_south, s.area_east, s.area_north) AS own,
        LATERAL (SELECT s.false_easting + CASE WHEN code > 0 THEN 0 WHEN s.false_easting >= 1e6 THEN -1e6 * s.zone
            ELSE 1e6 * s.zone END,
            CASE target.kind WHEN 'geographic' THEN 10 ELSE 3e5 END) AS m (middle, margin);
END;
COMMENT ON FUNCTION _gkutm_old_numbers IS
    'internal: the numbers that the area of some systems has before and after a migration';

-- A system that is not in the registry has no area, so the places of the data stand in for it.
CREATE OR REPLACE FUNCTION _gkutm_guard_options(changes _gkutm_change[], places _gkutm_place[]) RETURNS jsonb[]
    LANGUAGE sql STABLE SET jit = off
    RETURN ARRAY(
        WITH codes AS MATERIALIZED (SELECT DISTINCT unnest((conversion).from_systems) AS code FROM unnest(changes)),
        seen AS MATERIALIZED (
            SELECT system AS code, box(point(min(x), min(y)), point(max(x), max(y))) AS old_numbers,
                box(point(min(new_x), min(new_y)), point(max(new_x), max(new_y))) AS new_numbers
            FROM unnest(places) GROUP BY system),
        boxes AS MATERIALIZED (
            SELECT code, coalesce(known.old_numbers, _gkutm_widened(seen.old_numbers, 5e4, 5e4)) AS old_numbers,
                unnest(ARRAY[known.new_numbers, _gkutm_widened(seen.new_numbers, margin, margin)]) AS new_numbers
            FROM _gkutm_old_numbers(ARRAY(TABLE codes), (changes[1]).conversion.to_srid) AS known FULL JOIN seen
                USING (code),
                LATERAL (SELECT CASE WHEN known.code IS NULL THEN 5e4 ELSE 0 END) AS m (margin))
        SELECT CASE WHEN NOT EXISTS (SELECT FROM boxes
                WHERE code = ANY ((c.conversion).from_systems) AND new_numbers && box(point(west, south),
                    point(east, north)))
            AND west IS NOT NULL THEN jsonb_build_object('guard', ARRAY[west, south, east, north]) ELSE '{}' END
        FROM unnest(changes) WITH ORDINALITY AS c, LATERAL (
            SELECT floor(min((old_numbers[1])[0])), floor(min((old_numbers[1])[1])), ceil(max((old_numbers[0])[0])),
                ceil(max((old_numbers[0])[1]))
            FROM boxes WHERE code = ANY ((c.conversion).from_systems) AND c.kind IN ('geometry', 'position')
        ) AS old (west, south, east, north)
        ORDER BY ordinality);
COMMENT ON FUNCTION _gkutm_guard_options IS
    'internal: for each change, the option with the box of its guard, if it can have one';

-- Guards are recognised by this text, or by the end of their names, so neither may change.
CREATE OR REPLACE FUNCTION _gkutm_guard_comment() RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN 'rejects the coordinates of the system that gkutm migrated from, until a revert removes it';
COMMENT ON FUNCTION _gkutm_guard_comment IS 'internal: the comment on a guard';

CREATE OR REPLACE FUNCTION _gkutm_is_guard(constraint_id oid, name name) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN name ~ '_must_not_hold_old_coordinates[0-9]*$'
        OR obj_description(constraint_id, 'pg_constraint') IS NOT DISTINCT FROM _gkutm_guard_comment();
COMMENT ON FUNCTION _gkutm_is_guard IS 'internal: whether a CHECK is a guard';

-- If the column is given another SRID later, its owner means that, and the guard lets such rows pass.
-- Newer versions of PostGIS take an empty geometry to lie within every box.
CREATE OR REPLACE FUNCTION _gkutm_guard_sql(change _gkutm_change, OUT clause text, OUT comment text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    old float8[] := ARRAY(SELECT jsonb_array_elements_text(change.options -> 'guard')::float8);
    name name;
BEGIN
    IF cardinality(old) = 0 THEN
        RETURN;
    END IF;
    name := @extschema@._gkutm_free_name(change.columns[1], '_must_not_hold_old_coordinates',
        ARRAY(SELECT conname FROM @extschema@._gkutm_table_tree(change.tbl) JOIN pg_constraint ON conrelid = rel
            WHERE conkey <> ARRAY(SELECT attnum FROM pg_attribute WHERE attrelid = rel
                AND attname = ANY (change.columns))));
    comment := format('COMMENT ON CONSTRAINT %I ON %s IS %L', name, change.tbl, @extschema@._gkutm_guard_comment());
    clause := format('ADD CONSTRAINT %I CHECK (%s)', name, CASE change.kind
        WHEN 'position' THEN format('NOT (%I BETWEEN %s AND %s AND %I BETWEEN %s AND %s)',
            change.columns[1], old[1], old[3], change.columns[2], old[2], old[4])
        ELSE format('NOT %I OPERATOR(%s.@) %2$s.st_makeenvelope(%s) OR %2$s.st_isempty(%1$I)', change.columns[1],
            @extschema@._gkutm_postgis_schema(), array_to_string(old, ', '))
            || CASE WHEN change.to_typmod < 0 THEN '' ELSE format(' OR %s.st_srid(%I) <> %s',
                @extschema@._gkutm_postgis_schema(),
                change.columns[1], (change.conversion).to_srid) END END);
END
$$;
COMMENT ON FUNCTION _gkutm_guard_sql IS
    'internal: the clause of ALTER TABLE that adds the guard of a change, and its comment';

CREATE OR REPLACE FUNCTION _gkutm_guard_lines(changes _gkutm_change[]) RETURNS _gkutm_finding[] LANGUAGE sql STABLE
    RETURN ARRAY(
        SELECT _gkutm_change_line(c, 'guard', _gkutm_title(c), NULL,
            'No guard is possible, because the old and the new coordinates overlap.')
        FROM unnest(changes) AS c
        WHERE _gkutm_moves_positions(c) AND cardinality((c.conversion).from_systems) > 0
            AND NOT coalesce(c.options ? 'guard', false));
COMMENT ON FUNCTION _gkutm_guard_lines IS 'internal: the columns that can have no guard';
