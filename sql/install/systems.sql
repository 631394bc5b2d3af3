-- The reference systems that gkutm knows, how a private SRID is matched to one of them, and which
-- sets suit a geometry. Unlike the conversions, the last two read tables, and so are only STABLE.

CREATE OR REPLACE FUNCTION _gkutm_system_rows() RETURNS TABLE (
    srid integer, name text, datum text, ellipsoid text, kind text, zone integer,
    central_meridian float8, scale float8, false_easting float8, false_northing float8,
    origin_latitude float8, prime_meridian float8,
    area_west float8, area_south float8, area_east float8, area_north float8,
    usual boolean, withdrawn boolean, primary_datum boolean)
    AS 'MODULE_PATHNAME', 'gkutm_systems' LANGUAGE c STABLE PARALLEL SAFE ROWS 1500 COST 100000;
COMMENT ON FUNCTION _gkutm_system_rows IS 'internal: the rows of gkutm_systems';

CREATE OR REPLACE VIEW gkutm_systems AS
    SELECT srid, name, datum, ellipsoid, kind, zone, central_meridian, scale, false_easting,
        false_northing, origin_latitude, prime_meridian, area_west, area_south, area_east, area_north,
        usual, withdrawn
    FROM _gkutm_system_rows();
COMMENT ON VIEW gkutm_systems IS 'the supported reference systems';
COMMENT ON COLUMN gkutm_systems.srid IS 'the EPSG code';
COMMENT ON COLUMN gkutm_systems.name IS 'what messages call the system';
COMMENT ON COLUMN gkutm_systems.datum IS 'its name in source_datum and target_datum, such as mgi1901';
COMMENT ON COLUMN gkutm_systems.ellipsoid IS 'its name in gkutm_to_geocentric, such as bessel';
COMMENT ON COLUMN gkutm_systems.kind IS 'gauss_krueger, utm, national or geographic';
COMMENT ON COLUMN gkutm_systems.zone IS 'the Gauss-Krueger or UTM zone, if it is one';
COMMENT ON COLUMN gkutm_systems.central_meridian IS 'degrees east of Greenwich';
COMMENT ON COLUMN gkutm_systems.scale IS 'on the central meridian';
COMMENT ON COLUMN gkutm_systems.false_easting IS 'metres, with the zone prefix';
COMMENT ON COLUMN gkutm_systems.false_northing IS 'metres, at the latitude of origin';
COMMENT ON COLUMN gkutm_systems.origin_latitude IS 'degrees north';
COMMENT ON COLUMN gkutm_systems.prime_meridian IS
    'the one that its definition counts from, in degrees east of Greenwich';
COMMENT ON COLUMN gkutm_systems.area_west IS 'edge of the area of use, degrees';
COMMENT ON COLUMN gkutm_systems.area_south IS 'edge of the area of use, degrees';
COMMENT ON COLUMN gkutm_systems.area_east IS 'edge of the area of use, degrees';
COMMENT ON COLUMN gkutm_systems.area_north IS 'edge of the area of use, degrees';
COMMENT ON COLUMN gkutm_systems.usual IS 'gkutm writes this SRID when it is given only a zone';
COMMENT ON COLUMN gkutm_systems.withdrawn IS 'the registry prefers another code';
--#since 0.1.0
GRANT SELECT ON gkutm_systems TO PUBLIC;
--#end

CREATE OR REPLACE FUNCTION _gkutm_is_supported(srid integer) RETURNS boolean
    AS 'MODULE_PATHNAME', 'gkutm_is_supported' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_is_supported IS 'internal: whether an SRID is in gkutm_systems, without reading all of that';

-- spatial_ref_sys has two definitions of a system, in PROJ's words and as WKT. PostGIS takes either,
-- so the WKT is translated to the first where that is missing.
CREATE OR REPLACE FUNCTION _gkutm_proj_keys(proj4text text, srtext text) RETURNS jsonb
    LANGUAGE sql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
    SELECT jsonb_object_agg(pair[1], coalesce(pair[2], ''))
    FROM regexp_matches(proj4text, '\+(\w+)(?:=(\S*))?', 'g') AS pair
    HAVING count(*) > 0
    UNION ALL
    SELECT jsonb_object_agg(key, value)
    FROM (
        SELECT key, lower((regexp_match(srtext, pattern, 'i'))[1])
        FROM (VALUES
            ('a', 'SPHEROID\["[^"]*",\s*([^],]+)'), ('rf', 'SPHEROID\["[^"]*",[^,]+,\s*([^],]+)'),
            ('pm', 'PRIMEM\["[^"]*",\s*([^],]+)'), ('towgs84', 'TOWGS84\[([^]]+)'),
            ('to_meter', 'PROJECTION.*UNIT\["[^"]*",\s*([^],]+)'),
            ('lat_0', '"latitude_of_origin",\s*([^]]+)'), ('lon_0', '"central_meridian",\s*([^]]+)'),
            ('k', '"scale_factor",\s*([^]]+)'), ('x_0', '"false_easting",\s*([^]]+)'),
            ('y_0', '"false_northing",\s*([^]]+)')) AS parts (key, pattern)
        UNION ALL
        SELECT 'proj', CASE WHEN srtext !~* 'UNIT\["degree"' OR srtext ~* 'AXIS\["[^"]*",\s*(WEST|SOUTH)' THEN NULL
            WHEN srtext ~* '^\s*GEOGCS' THEN 'longlat'
            WHEN srtext ~* 'PROJECTION\["(Transverse_Mercator|Gauss_Kruger)"' THEN 'tmerc' END
    ) AS found (key, value)
    WHERE value IS NOT NULL
    LIMIT 1
$$;
COMMENT ON FUNCTION _gkutm_proj_keys IS 'internal: the definition of a system, as the keys and values of PROJ';

-- The numbers of a definition. All are NULL if it has anything that no supported system has.
CREATE OR REPLACE FUNCTION _gkutm_system_definition(private_srid integer,
    OUT projected boolean, OUT a float8, OUT b float8, OUT prime_meridian float8, OUT meridian float8,
    OUT origin_latitude float8, OUT scale float8, OUT false_easting float8, OUT false_northing float8,
    OUT towgs84 text, OUT base_srid integer)
    LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    keys jsonb;
    wkt text;
    named record;
BEGIN
    EXECUTE format('SELECT %s._gkutm_proj_keys(proj4text, srtext), srtext FROM %s.spatial_ref_sys WHERE srid = $1',
        (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'gkutm'),
        (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis'))
    INTO keys, wkt USING private_srid;

    IF keys - '{proj, lat_0, lon_0, k, k_0, x_0, y_0, zone, south, ellps, datum, a, b, rf, pm, units, to_meter,
            towgs84, nadgrids, no_defs, type, wktext, axis}'::text[] <> '{}'
        OR (keys->>'proj' IN ('tmerc', 'etmerc', 'utm', 'longlat', 'latlong')) IS NOT TRUE
        OR keys->>'units' <> 'm' OR (keys->>'to_meter')::float8 <> 1 OR keys->>'axis' <> 'enu'
    THEN
        RETURN;
    END IF;

    -- PROJ's names for ellipsoids and datums.
    SELECT v.ellipsoid, v.base INTO named
    FROM (VALUES ('bessel', 'bessel', NULL), ('krass', 'krassowsky', NULL), ('intl', 'international', NULL),
        ('clrk66', 'clarke1866', NULL), ('IAU76', 'iag1975', NULL), ('GSK2011', 'gsk2011', NULL),
        ('GRS80', 'grs80', NULL), ('WGS84', 'wgs84', NULL), ('potsdam', 'bessel', 4314),
        ('hermannskogel', 'bessel', 4312)) AS v (name, ellipsoid, base)
    WHERE v.name IN (keys->>'ellps', keys->>'datum') ORDER BY v.base LIMIT 1;

    a := coalesce((keys->>'a')::float8,
        (@extschema@.gkutm_to_geocentric(0, 0, CASE WHEN FOUND THEN 0 END, named.ellipsoid)).x);
    b := coalesce((keys->>'b')::float8, a * (1 - 1 / nullif((keys->>'rf')::float8, 0)),
        (@extschema@.gkutm_to_geocentric(0, 90, CASE WHEN FOUND THEN 0 END, named.ellipsoid)).z);
    meridian := CASE WHEN keys->>'pm' = 'ferro' THEN -53 / 3::float8 WHEN keys->>'pm' = 'greenwich' THEN 0
        ELSE coalesce(@extschema@.gkutm_degrees(keys->>'pm'), 0) END;
    prime_meridian := meridian;
    projected := keys->>'proj' NOT IN ('longlat', 'latlong');
    IF keys->>'proj' = 'utm' THEN
        keys := jsonb_build_object('lon_0', 6 * (keys->>'zone')::integer - 183, 'k', 0.9996, 'x_0', 500000,
            'y_0', CASE WHEN keys ? 'south' THEN 1e7 ELSE 0 END, 'towgs84', keys->'towgs84');
    END IF;
    IF projected THEN
        meridian := meridian + coalesce(@extschema@.gkutm_degrees(keys->>'lon_0'), 0);
        origin_latitude := coalesce(@extschema@.gkutm_degrees(keys->>'lat_0'), 0);
        scale := coalesce(keys->>'k_0', keys->>'k', '1')::float8;
        false_easting := coalesce(keys->>'x_0', '0')::float8;
        false_northing := coalesce(keys->>'y_0', '0')::float8;
    END IF;
    towgs84 := replace(keys->>'towgs84', ' ', '');
    -- The last code inside GEOGCS[...] is that of the geographic system.
    base_srid := coalesce(named.base,
        (regexp_match(wkt, 'AUTHORITY\["EPSG",\s*"?(\d{4,5})"?\]\]\s*(,\s*PROJECTION|$)'))[1]::integer);
EXCEPTION WHEN data_exception THEN
    projected := NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_system_definition IS 'internal: the numbers that define a row of spatial_ref_sys';

-- How far +towgs84 values lie from the nearest built-in set of a datum. NULL if either is missing.
CREATE OR REPLACE FUNCTION _gkutm_towgs84_offset_m(towgs84 text, datum text, longitude float8, latitude float8)
    RETURNS float8 LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    place record := @extschema@.gkutm_to_geocentric(longitude, latitude, 0, 'wgs84');
    moved record;
BEGIN
    moved := @extschema@.helmert_apply(place.x, place.y, place.z, ('+towgs84=' || towgs84)::@extschema@.gkutm_params);
    RETURN (
        SELECT min(sqrt((moved.x - x) ^ 2 + (moved.y - y) ^ 2 + (moved.z - z) ^ 2))
        FROM (
            SELECT known.* FROM @extschema@.gkutm_parameter_sets AS s,
                @extschema@.helmert_apply(place.x, place.y, place.z, @extschema@._gkutm_params_of_row(s)) AS known
            WHERE s.builtin AND s.source_datum = datum
            UNION ALL
            SELECT place.x, place.y, place.z WHERE datum IN ('wgs84', 'etrs89')
        ) AS known);
EXCEPTION WHEN data_exception OR integrity_constraint_violation THEN
    RETURN float8 'Infinity';
END
$$;
COMMENT ON FUNCTION _gkutm_towgs84_offset_m IS 'internal: how far +towgs84 values lie from the sets of a datum';

-- Several datums share an ellipsoid and a projection: EPSG:31467, 3396 and 5683 differ in nothing
-- else. So the datum is, in this order, the one that the definition names, the one whose published
-- set its +towgs84 values are, the one that the caller expects, and the one that gkutm assumes
-- elsewhere. Values that are far from every set of a datum rule that datum out.
CREATE OR REPLACE FUNCTION _gkutm_identify(private_srid integer, expected_datum text) RETURNS integer
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
    WITH systems AS MATERIALIZED (SELECT * FROM @extschema@._gkutm_system_rows()),
    same_numbers AS MATERIALIZED (
        SELECT s.*, d.towgs84, abs(s.prime_meridian - d.prime_meridian) > 1 AS other_prime_meridian,
            (SELECT datum FROM systems WHERE srid = d.base_srid) AS named_datum,
            abs((@extschema@.gkutm_to_geocentric(0, 90, 0, s.ellipsoid)).z - d.b) AS ellipsoid_error_m
        FROM @extschema@._gkutm_system_definition(private_srid) AS d, systems AS s
        WHERE d.projected = (s.kind <> 'geographic')
            AND abs(coalesce(s.central_meridian, s.prime_meridian) - d.meridian) < 2e-9
            AND (NOT d.projected OR abs(s.origin_latitude - d.origin_latitude) < 2e-9
                AND abs(s.scale - d.scale) < 1e-10
                AND abs(s.false_easting - d.false_easting) + abs(s.false_northing - d.false_northing) < 1e-3)
            AND abs((@extschema@.gkutm_to_geocentric(0, 0, 0, s.ellipsoid)).x - d.a) < 2e-3
    ),
    ranked AS (
        SELECT c.*, rank() OVER (ORDER BY (offset_m < 0.1) IS NOT TRUE, (datum = expected_datum) IS NOT TRUE,
            NOT (primary_datum OR datum IN ('wgs84', 'etrs89')), ellipsoid_error_m > 5e-5,
            datum IN ('wgs84', 'etrs89') AND NOT usual) AS place
        FROM same_numbers AS c, @extschema@._gkutm_towgs84_offset_m(towgs84, datum,
            (area_west + area_east) / 2, (area_south + area_north) / 2) AS offset_m
        WHERE ellipsoid_error_m < 2e-3 AND coalesce(datum = named_datum,
            offset_m <= CASE WHEN datum IN ('wgs84', 'etrs89') THEN 3 ELSE 100 END, true)
    )
    SELECT private_srid WHERE @extschema@._gkutm_is_supported(private_srid)
    UNION ALL
    SELECT (array_agg(srid ORDER BY other_prime_meridian, NOT usual, withdrawn, srid))[1] FROM ranked WHERE place = 1
    HAVING count(DISTINCT datum) = 1
    LIMIT 1
$$;
COMMENT ON FUNCTION _gkutm_identify IS 'internal: gkutm_identify, with a datum to prefer';

CREATE OR REPLACE FUNCTION gkutm_identify(srid integer) RETURNS integer STABLE STRICT
    RETURN _gkutm_identify(srid, NULL);
COMMENT ON FUNCTION gkutm_identify IS
    'the supported SRID whose definition equals this row of spatial_ref_sys; NULL if there is none';

CREATE OR REPLACE FUNCTION _gkutm_accuracy_m(params gkutm_params) RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_accuracy' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_accuracy_m IS 'internal: the accuracy of a set, as gkutm_sets_for gives it';

CREATE OR REPLACE FUNCTION _gkutm_sets_for(geom geometry, srid integer)
    RETURNS TABLE (name text, accuracy_m float8, offset_m float8, source text, source_datum text)
    AS 'MODULE_PATHNAME', 'gkutm_sets_for' LANGUAGE c STABLE STRICT ROWS 10 COST 100000;
COMMENT ON FUNCTION _gkutm_sets_for IS 'internal: gkutm_sets_for, with the system given';

CREATE OR REPLACE FUNCTION gkutm_sets_for(geom geometry)
    RETURNS TABLE (name text, accuracy_m float8, offset_m float8, source text, source_datum text)
    STABLE STRICT ROWS 10
BEGIN ATOMIC
    SELECT * FROM _gkutm_sets_for(geom, coalesce(gkutm_identify(ST_SRID(geom)), ST_SRID(geom)));
END;
COMMENT ON FUNCTION gkutm_sets_for IS
    'the sets that cover a geometry, the best first, and how far each one''s result lies from the first';
