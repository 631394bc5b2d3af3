-- What a migration does to lengths, areas, angles and edges, and how good its parameter set is.

CREATE OR REPLACE FUNCTION _gkutm_range_text(low float8, high float8, decimals integer) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT string_agg(CASE WHEN value > 0 THEN '+' ELSE '' END || value::text, ' to ' ORDER BY value)
        FROM (SELECT round(low::numeric, decimals) UNION SELECT round(high::numeric, decimals)) AS ends (value));
COMMENT ON FUNCTION _gkutm_range_text IS 'internal: a range of numbers with their signs, for a plan';

CREATE OR REPLACE FUNCTION _gkutm_measure_lines(places _gkutm_place[]) RETURNS _gkutm_finding[]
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

CREATE OR REPLACE FUNCTION _gkutm_gap_at(geom geometry, params gkutm_params, to_srid integer, gk_zone integer,
    length_m float8)
    RETURNS float8 AS 'MODULE_PATHNAME', 'gkutm_gap_at' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION _gkutm_gap_at IS
    'internal: by how many metres the middle of an edge of this length leaves it, at the worst';

-- The gap grows with the square of the length, and hardly depends on the place.
CREATE OR REPLACE FUNCTION _gkutm_gap_lines(surveys _gkutm_survey[], numbers integer[], places _gkutm_place[])
    RETURNS _gkutm_finding[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
    RETURN ARRAY(
        SELECT _gkutm_line(NULL, NULL, 'measures', 'edges', NULL,
            format('a gap of up to %s mm opens along the longest, of %s m in %s%s',
                trim_scale(ceil(1e7 * max(gap))::numeric / 10000), round(longest_edge::numeric), _gkutm_title(draft),
                CASE WHEN bool_or((gkutm_describe(c.params)).grid_hash IS NOT NULL)
                    THEN '; more where an edge crosses from one cell of the grid to the next' END))
        FROM (SELECT * FROM unnest(surveys) WITH ORDINALITY WHERE longest_edge > 0 AND ordinality = ANY (numbers)
                ORDER BY longest_edge DESC, ordinality LIMIT 1) AS longest,
            unnest(array_positions(numbers, ordinality::integer)) AS i, unnest(places[i:i]) AS p,
                unnest(ARRAY[(draft).conversion]) AS c,
            _gkutm_gap_at(_gkutm_point(x, y, greatest(system, 0)), c.params, c.to_srid, c.gk_zone, longest_edge) AS gap
        WHERE scale_ppm IS NOT NULL AND gap IS NOT NULL GROUP BY longest_edge, _gkutm_title(draft));
COMMENT ON FUNCTION _gkutm_gap_lines IS 'internal: the largest gap that opens between an edge and a point on it';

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
CREATE OR REPLACE FUNCTION _gkutm_accuracy_lines(changes _gkutm_change[], places _gkutm_place[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    coarse_m CONSTANT float8 := 10;
    params @extschema@.gkutm_params := (changes[1]).conversion.params;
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
        FROM (SELECT DISTINCT unnest((conversion).private_srids) FROM unnest(changes)) AS private (srid),
            @extschema@._gkutm_system_definition(srid)
        WHERE @extschema@._gkutm_towgs84_offset_m(towgs84, given.source_datum,
            coalesce((places[1]).longitude, given.area_west), coalesce((places[1]).latitude, given.area_south)) <= 100
        ORDER BY srid);
END
$$;
COMMENT ON FUNCTION _gkutm_accuracy_lines IS 'internal: the accuracy of the changes'' set, and other sets to consider';
