-- What a migration does to lengths, areas and angles, and how good its parameter set is. Both are
-- judged at a sample of the rows, because they vary slowly from place to place.

--#since 0.2.0
CREATE TYPE _gkutm_place AS (
    x float8, y float8,                 -- in the old system
    longitude float8, latitude float8,  -- on the old datum
    scale_ppm float8, turn_deg float8); -- of a short line there; NULL if either system is in degrees
--#end
COMMENT ON TYPE _gkutm_place IS 'internal: a point of the data, and how the conversion distorts the map there';

CREATE OR REPLACE FUNCTION _gkutm_place_of(geom geometry, params gkutm_params, to_srid integer, gk_zone integer)
    RETURNS _gkutm_place AS 'MODULE_PATHNAME', 'gkutm_place_of' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION _gkutm_place_of IS 'internal: the place of a geometry''s first vertex; NULL if it does not convert';

CREATE OR REPLACE FUNCTION _gkutm_point(x float8, y float8, srid integer) RETURNS geometry
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN st_setsrid(st_makepoint(x, y), coalesce(srid, 0));
COMMENT ON FUNCTION _gkutm_point IS 'internal: a point';

-- Of up to 200 rows from all over the table, those that lie furthest west, south, east and north.
CREATE OR REPLACE FUNCTION _gkutm_outer_places(job gkutm_migrations) RETURNS SETOF _gkutm_place
    LANGUAGE plpgsql ROWS 4 SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    places @extschema@._gkutm_place[];
BEGIN
    EXECUTE format($query$
        SELECT array_agg(place) FROM (
            SELECT %s(geom, $1, $2, $3) AS place
            FROM (SELECT %s AS geom FROM %s TABLESAMPLE SYSTEM ($4) REPEATABLE (0) WHERE %I IS NOT NULL
                ORDER BY hashtid(ctid) LIMIT 200) AS sample) AS found$query$,
        '@extschema@._gkutm_place_of',
        CASE WHEN @extschema@._gkutm_is_geometry(job)
            THEN @extschema@._gkutm_relabel_sql(quote_ident(job.columns[1]), job.private_srids, job.identified_srids)
            ELSE format('%s(%I::float8, %I::float8, %L)', '@extschema@._gkutm_point', job.columns[1], job.columns[2],
                @extschema@._gkutm_supported_srid(job, job.from_srid)) END,
        job.tbl, job.columns[1])
    INTO places USING job.params, job.to_srid, job.gk_zone, least(100, 100 * 5000.0 / greatest(job.row_count, 1));

    RETURN QUERY
    SELECT DISTINCT outermost.*
    FROM (VALUES (1, 0), (-1, 0), (0, 1), (0, -1)) AS way (east, north), LATERAL (
        SELECT * FROM unnest(places) WHERE x IS NOT NULL
            ORDER BY east * longitude + north * latitude LIMIT 1) AS outermost;
END
$$;
COMMENT ON FUNCTION _gkutm_outer_places IS 'internal: a few places that span the data of a job';

CREATE OR REPLACE FUNCTION _gkutm_range_text(low float8, high float8, decimals integer) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT string_agg(CASE WHEN value > 0 THEN '+' ELSE '' END || value::text, ' to ' ORDER BY value)
        FROM (SELECT round(low::numeric, decimals) UNION SELECT round(high::numeric, decimals)) AS ends (value));
COMMENT ON FUNCTION _gkutm_range_text IS 'internal: a range of numbers with their signs, for a plan';

CREATE OR REPLACE FUNCTION _gkutm_measure_lines(places _gkutm_place[]) RETURNS _gkutm_plan_line[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY(
        SELECT _gkutm_line(NULL, NULL, 'measures', item, NULL, format(wording, _gkutm_range_text(low, high, decimals)))
        FROM (SELECT min(scale_ppm), max(scale_ppm), min(turn_deg), max(turn_deg) FROM unnest(places))
                AS found (least_ppm, most_ppm, least_turn, most_turn),
            LATERAL (VALUES ('lengths', least_ppm, most_ppm, 0, 'change by %s mm per km'),
                ('areas', least_ppm / 50, most_ppm / 50, 1, 'change by %s square metres per hectare'),
                ('angles', least_turn, most_turn, 3, 'bearings change by %s degrees')
            ) AS measure (item, low, high, decimals, wording)
        WHERE low IS NOT NULL);
COMMENT ON FUNCTION _gkutm_measure_lines IS
    'internal: by how much stored lengths, areas and angles will be out of date';

CREATE OR REPLACE FUNCTION _gkutm_accuracy_text(params gkutm_params) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT coalesce(s.accuracy_m::text || ' m, as stated',
            'unit error of its fit ' || round(s.sigma0::numeric, 3)::text || ' m',
            CASE WHEN num_nonnulls(s.sigma_tx, s.covariance) > 0 AND s.area_west IS NOT NULL THEN (
                SELECT format('formal error %s m east, %s m north', round(sigma_east::numeric, 2),
                    round(sigma_north::numeric, 2))
                FROM gkutm_to_geocentric((s.area_west + s.area_east) / 2, (s.area_south + s.area_north) / 2, 0,
                    'wgs84') AS middle,
                    helmert_sigma(middle.x, middle.y, middle.z, params)) END,
            'not stated')
        FROM gkutm_describe(params) AS s);
COMMENT ON FUNCTION _gkutm_accuracy_text IS 'internal: what a set says of its accuracy, in the middle of its area';

CREATE OR REPLACE FUNCTION _gkutm_sets_at(places _gkutm_place[], of_datum text)
    RETURNS TABLE (name text, accuracy_m float8, offset_m float8, rank bigint) LANGUAGE sql STABLE ROWS 10
BEGIN ATOMIC
    SELECT s.name, s.accuracy_m, s.offset_m, s.ordinality
    FROM (SELECT srid FROM gkutm_systems WHERE (datum, kind, usual) = (of_datum, 'geographic', true)) AS degrees,
        _gkutm_sets_for((SELECT st_collect(_gkutm_point(longitude, latitude, srid)) FROM unnest(places)), srid)
            WITH ORDINALITY AS s;
END;
COMMENT ON FUNCTION _gkutm_sets_at IS 'internal: gkutm_sets_for, for some places';

-- The plan only shows the other sets. Which one is right for the data is the user's decision.
CREATE OR REPLACE FUNCTION _gkutm_accuracy_lines(jobs gkutm_migrations[], places _gkutm_place[])
    RETURNS _gkutm_plan_line[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    coarse_m CONSTANT float8 := 10;
    params @extschema@.gkutm_params := (jobs[1]).params;
    given @extschema@.gkutm_parameter_sets := @extschema@.gkutm_describe(params);
    given_m float8 := @extschema@._gkutm_accuracy_m(params);
BEGIN
    RETURN @extschema@._gkutm_line(NULL, NULL, 'accuracy', given.name, CASE WHEN given.accuracy_m >= coarse_m
        THEN 'warn' END,
        concat(@extschema@._gkutm_accuracy_text(params), CASE WHEN given.accuracy_m >= coarse_m
            THEN '. That is coarse.' END))
    || ARRAY(
        WITH covering AS MATERIALIZED (SELECT * FROM @extschema@._gkutm_sets_at(places, given.source_datum))
        SELECT @extschema@._gkutm_line(NULL, NULL, 'better set', best.name, NULL, concat(
            'covers the data', ', with an accuracy of ' || round(best.accuracy_m::numeric, 2) || ' m',
            '; it lands up to ' || round(own.offset_m::numeric, 2) || ' m from ' || given.name))
        FROM covering AS best LEFT JOIN covering AS own ON own.name = given.name
        WHERE best.rank = 1 AND best.name <> given.name AND (best.accuracy_m < given_m
            OR own.name IS NULL AND given.builtin))
    || ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'other set', 'SRID ' || srid, NULL,
            format('its own values are the set ''+towgs84=%s source_datum=%s''', towgs84, given.source_datum))
        FROM (SELECT DISTINCT unnest(private_srids) FROM unnest(jobs)) AS private (srid),
            @extschema@._gkutm_system_definition(srid)
        WHERE @extschema@._gkutm_towgs84_offset_m(towgs84, given.source_datum,
            coalesce((places[1]).longitude, given.area_west), coalesce((places[1]).latitude, given.area_south)) <= 100
        ORDER BY srid);
END
$$;
COMMENT ON FUNCTION _gkutm_accuracy_lines IS 'internal: the accuracy of the jobs'' set, and other sets to consider';
