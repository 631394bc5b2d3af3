-- The reference systems that gkutm knows, those that users define in spatial_ref_sys, and which sets
-- suit a geometry. Unlike the conversions, the last two read tables, and so are only STABLE.

CREATE OR REPLACE FUNCTION _gkutm_system_rows() RETURNS TABLE (
    srid integer, name text, datum text, ellipsoid text, kind text, zone integer,
    central_meridian float8, scale float8, false_easting float8, false_northing float8,
    origin_latitude float8, prime_meridian float8,
    area_west float8, area_south float8, area_east float8, area_north float8,
    usual boolean, withdrawn boolean, primary_datum boolean)
    AS 'MODULE_PATHNAME', 'gkutm_systems' LANGUAGE c STABLE PARALLEL SAFE ROWS 3700 COST 100000;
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

CREATE OR REPLACE FUNCTION _gkutm_identify(private_srid integer, expected_datum text) RETURNS integer
    AS 'MODULE_PATHNAME', 'gkutm_identify' LANGUAGE c STABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION _gkutm_identify IS 'internal: gkutm_identify, with a datum to prefer';

CREATE OR REPLACE FUNCTION gkutm_identify(srid integer) RETURNS integer STABLE STRICT
    RETURN _gkutm_identify(srid, NULL);
COMMENT ON FUNCTION gkutm_identify IS
    'the supported SRID whose definition equals this row of spatial_ref_sys; NULL if there is none';

CREATE OR REPLACE FUNCTION gkutm_with_system(params gkutm_params, srid integer) RETURNS gkutm_params
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION gkutm_with_system IS
    'the same set, carrying this row of spatial_ref_sys, so that conversions accept its SRID';

CREATE OR REPLACE FUNCTION _gkutm_system_of(params gkutm_params, srid integer)
    RETURNS TABLE (name text, datum text, kind text, zone integer, same_as integer)
    AS 'MODULE_PATHNAME', 'gkutm_system_of' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1 COST 1000;
COMMENT ON FUNCTION _gkutm_system_of IS 'internal: what gkutm_with_system makes of an SRID; no row if it refuses it';

CREATE OR REPLACE FUNCTION _gkutm_definition(srid integer, OUT auth_name text, OUT srtext text, OUT proj4text text)
    AS 'MODULE_PATHNAME', 'gkutm_definition' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_definition IS 'internal: a supported system, in the columns of spatial_ref_sys';

CREATE OR REPLACE FUNCTION _gkutm_spatial_ref_sys_insert(srid integer) RETURNS text
    LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    postgis regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'postgis');
    present boolean;
BEGIN
    EXECUTE format('SELECT EXISTS (SELECT FROM %s.spatial_ref_sys WHERE srid = $1)', postgis) INTO present USING srid;
    RETURN (
        SELECT format('INSERT INTO %s.spatial_ref_sys (srid, auth_name, auth_srid, srtext, proj4text) '
            'VALUES (%s, %L, %s, %L, %L)', postgis, srid, d.auth_name, srid, d.srtext, d.proj4text)
        FROM @extschema@._gkutm_definition(srid) AS d WHERE d.srtext IS NOT NULL AND NOT present);
END
$$;
COMMENT ON FUNCTION _gkutm_spatial_ref_sys_insert IS
    'internal: the statement that adds a supported system to spatial_ref_sys; NULL if it is there';

CREATE OR REPLACE FUNCTION _gkutm_official_target(params gkutm_params, lon_deg float8, lat_deg float8)
    RETURNS TABLE (srid integer, region text, source text)
    AS 'MODULE_PATHNAME', 'gkutm_official_target' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 1 COST 5000;
COMMENT ON FUNCTION _gkutm_official_target IS
    'internal: the system that the country or the state at this place has moved to; no row if none is known';

-- A plan offers these values as a set.
CREATE OR REPLACE FUNCTION _gkutm_system_definition(private_srid integer, OUT towgs84 text)
    LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    EXECUTE format('SELECT coalesce(substring(proj4text FROM $2), substring(srtext FROM $3)) '
        'FROM %s.spatial_ref_sys WHERE srid = $1',
        (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis'))
    INTO towgs84 USING private_srid, '\+towgs84=(\S+)', 'TOWGS84\[([^]]+)';
    towgs84 := replace(towgs84, ' ', '');
END
$$;
COMMENT ON FUNCTION _gkutm_system_definition IS 'internal: the +towgs84 values of a row of spatial_ref_sys';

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
    SELECT * FROM _gkutm_sets_for(geom, ST_SRID(geom));
END;
COMMENT ON FUNCTION gkutm_sets_for IS
    'the sets that cover a geometry, the best first, and how far each one''s result lies from the first';
