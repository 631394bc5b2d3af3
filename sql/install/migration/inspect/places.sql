-- Where the data lies. Distortions vary slowly from place to place, so a few places of each column are
-- enough to judge them, and to see whether the data lies where its system is meant for.

-- With `old_srid` the geometry has been converted, and its place is found by converting it back.
CREATE OR REPLACE FUNCTION _gkutm_place_of(geom geometry, params gkutm_params, to_srid integer, gk_zone integer,
    old_srid integer)
    RETURNS _gkutm_place AS 'MODULE_PATHNAME', 'gkutm_place_of' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION _gkutm_place_of IS 'internal: the place of a geometry''s first vertex; NULL if it does not convert';

CREATE OR REPLACE FUNCTION _gkutm_point(x float8, y float8, srid integer) RETURNS geometry
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN st_setsrid(st_makepoint(x, y), coalesce(srid, 0));
COMMENT ON FUNCTION _gkutm_point IS 'internal: a point';

-- Of up to 200 rows from all over the table, those that lie furthest west, south, east and north.
CREATE OR REPLACE FUNCTION _gkutm_outer_places(change _gkutm_change, converted boolean) RETURNS SETOF _gkutm_place
    LANGUAGE plpgsql ROWS 4 SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    conversion @extschema@._gkutm_conversion := change.conversion;
    places @extschema@._gkutm_place[];
BEGIN
    EXECUTE format($query$
        SELECT array_agg(place) FROM (
            SELECT %s(geom, $1, $2, $3, $5) AS place
            FROM (SELECT %s AS geom FROM %s TABLESAMPLE SYSTEM ($4) REPEATABLE (0) WHERE %I IS NOT NULL
                ORDER BY hashtid(ctid) LIMIT 200) AS sample) AS found$query$,
        '@extschema@._gkutm_place_of',
        CASE change.kind WHEN 'geometry'
            THEN @extschema@._gkutm_relabel_sql(quote_ident(change.columns[1]), conversion.private_srids,
                conversion.identified_srids)
            ELSE format('%s(%I::float8, %I::float8, %L)', '@extschema@._gkutm_point', change.columns[1],
                change.columns[2],
                @extschema@._gkutm_supported_srid(conversion, conversion.from_srid)) END,
        change.tbl, change.columns[1])
    INTO places USING conversion.params, conversion.to_srid, conversion.gk_zone,
        least(100, 100 * 5000.0 / greatest(change.value_count, 1)), CASE WHEN converted
            THEN abs(conversion.from_systems[1]) END;

    RETURN QUERY
    SELECT DISTINCT outermost.*
    FROM (VALUES (1, 0), (-1, 0), (0, 1), (0, -1)) AS way (east, north), LATERAL (
        SELECT * FROM unnest(places) WHERE x IS NOT NULL ORDER BY east * coalesce(longitude,
            x) + north * coalesce(latitude, y) LIMIT 1)
            AS outermost;
END
$$;
COMMENT ON FUNCTION _gkutm_outer_places IS 'internal: a few places that span the data of a change';

-- The two arrays are of one length. `numbers` has the place in the list of the change that each belongs to.
CREATE OR REPLACE FUNCTION _gkutm_places(changes _gkutm_change[], converted boolean, OUT numbers integer[],
    OUT places _gkutm_place[])
    LANGUAGE sql SET jit = off
BEGIN ATOMIC
    SELECT coalesce(array_agg(n::integer), '{}'), coalesce(array_agg(p), '{}')
    FROM (SELECT * FROM (SELECT c, row_number() OVER () FROM unnest(changes) AS c) AS numbered (change, n)
        WHERE _gkutm_moves_positions(change) AND (change).value_count > 0 OFFSET 0) AS filled,
        _gkutm_outer_places(change, converted) AS p;
END;
COMMENT ON FUNCTION _gkutm_places IS 'internal: the outer places of some changes';

-- Data may reach a little beyond an area, and east or west by `margin_deg`: a state often keeps to one zone.
CREATE OR REPLACE FUNCTION _gkutm_reaches(extent box, west float8, south float8, east float8, north float8,
    margin_deg float8) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN west IS NULL OR _gkutm_widened(extent, margin_deg, 0.25) && CASE WHEN west <= east
        THEN box(point(west, south), point(east, north)) ELSE box(point(-180, south), point(180, north)) END;
COMMENT ON FUNCTION _gkutm_reaches IS
    'internal: whether an extent in degrees comes near an area; true if there is no area';

CREATE OR REPLACE FUNCTION _gkutm_systems_that_fit(place _gkutm_place, params gkutm_params) RETURNS text
    LANGUAGE sql STABLE
    RETURN (SELECT string_agg(format('%s (%s)', srid, name), ', ' ORDER BY srid) FROM (
        SELECT s.srid, s.name FROM gkutm_describe(params) AS p, gkutm_systems AS s,
            LATERAL (SELECT greatest(s.area_west, p.area_west), greatest(s.area_south, p.area_south),
                least(s.area_east, p.area_east), least(s.area_north, p.area_north)) AS shared (west, south, east, north)
        WHERE s.datum IN (p.source_datum, p.target_datum) AND s.kind <> 'geographic' AND NOT s.withdrawn
            AND s.srid <> place.system AND west < east AND south < north
            AND _gkutm_rough_box(s, west, south, east, north) @> point(place.x, place.y)
        ORDER BY s.usual DESC, s.srid LIMIT 8) AS fitting);
COMMENT ON FUNCTION _gkutm_systems_that_fit IS
    'internal: the systems in which the numbers of a place would lie in the area of a set';

-- A wrong SRID or a wrong zone converts without an error, and puts the whole table in another place.
CREATE OR REPLACE FUNCTION _gkutm_area_lines(changes _gkutm_change[], numbers integer[], places _gkutm_place[])
    RETURNS _gkutm_finding[]
    LANGUAGE sql STABLE SET jit = off SET enable_nestloop = off
    RETURN ARRAY(
        WITH extents AS MATERIALIZED (
            SELECT n, changes[n] AS change, places[min(i)] AS place, box(point(min((places[i]).longitude),
                min((places[i]).latitude)),
                point(max((places[i]).longitude), max((places[i]).latitude))) AS extent
            FROM unnest(numbers) WITH ORDINALITY AS u (n, i) GROUP BY n),
        in_system AS MATERIALIZED (
            SELECT n, bool_or(_gkutm_reaches(extent, area_west, area_south, area_east, area_north, 1.5)) AS reaches
            FROM (SELECT n, extent, unnest((change).conversion.from_systems) AS code FROM extents) AS used
            LEFT JOIN gkutm_systems ON srid = abs(code) GROUP BY n)
        SELECT _gkutm_change_line(change, 'area', _gkutm_title(change), 'warn', concat(
            format('It lies near %s E, %s N, outside the area of %s.', round((place).longitude::numeric, 2),
                round((place).latitude::numeric, 2),
                CASE WHEN reaches THEN 'the parameter set' ELSE 'SRID ' || abs((place).system) END),
            ' Its numbers would make sense in SRID ' || _gkutm_systems_that_fit(place, (change).conversion.params)
                || '.'))
        FROM extents JOIN in_system USING (n)
        WHERE NOT reaches OR NOT (SELECT _gkutm_reaches(extent, area_west, area_south, area_east, area_north, 0.25)
            FROM gkutm_describe((change).conversion.params))
        ORDER BY n);
COMMENT ON FUNCTION _gkutm_area_lines IS
    'internal: the changes whose rows all lie outside the area of their system or of the set';
