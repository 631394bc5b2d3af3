-- None of these is STRICT: a NULL set must be an error, not a NULL result.

CREATE OR REPLACE FUNCTION gk_to_utm(
    INOUT easting float8, INOUT northing float8, INOUT height float8 DEFAULT NULL,
    params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL, OUT zone integer)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 7;
COMMENT ON FUNCTION gk_to_utm(float8, float8, float8, gkutm_params, integer, integer) IS
    'Gauss-Krueger coordinates to UTM';

CREATE OR REPLACE FUNCTION utm_to_gk(
    INOUT easting float8, INOUT northing float8, INOUT height float8 DEFAULT NULL,
    params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL, OUT zone integer)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 7;
COMMENT ON FUNCTION utm_to_gk(float8, float8, float8, gkutm_params, integer, integer) IS
    'UTM coordinates to Gauss-Krueger';

CREATE OR REPLACE FUNCTION wgs84_to_gk(
    longitude float8, latitude float8, height float8 DEFAULT NULL,
    params gkutm_params DEFAULT 'rs_rgz_2017', gk_zone integer DEFAULT NULL,
    OUT easting float8, OUT northing float8, OUT height float8, OUT zone integer)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 7;
COMMENT ON FUNCTION wgs84_to_gk IS 'WGS 84 longitude and latitude to Gauss-Krueger coordinates';

CREATE OR REPLACE FUNCTION gk_to_wgs84(
    easting float8, northing float8, height float8 DEFAULT NULL,
    params gkutm_params DEFAULT 'rs_rgz_2017', gk_zone integer DEFAULT NULL,
    OUT longitude float8, OUT latitude float8, OUT height float8)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 7;
COMMENT ON FUNCTION gk_to_wgs84 IS 'Gauss-Krueger coordinates to WGS 84 longitude and latitude';

CREATE OR REPLACE FUNCTION gk_to_utm(
    geom geometry, params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL,
    ellipsoidal_z boolean DEFAULT false) RETURNS geometry
    AS 'MODULE_PATHNAME', 'gk_to_utm_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION gk_to_utm(geometry, gkutm_params, integer, integer, boolean) IS
    'a Gauss-Krueger geometry to UTM';

CREATE OR REPLACE FUNCTION utm_to_gk(
    geom geometry, params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL,
    ellipsoidal_z boolean DEFAULT false) RETURNS geometry
    AS 'MODULE_PATHNAME', 'utm_to_gk_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION utm_to_gk(geometry, gkutm_params, integer, integer, boolean) IS
    'a UTM geometry to Gauss-Krueger';

CREATE OR REPLACE FUNCTION gkutm_transform(
    geom geometry, to_srid integer, params gkutm_params DEFAULT 'rs_rgz_2017',
    ellipsoidal_z boolean DEFAULT false) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION gkutm_transform(geometry, integer, gkutm_params, boolean) IS
    'a geometry to any system of gkutm_systems';

-- params has no default, so that no call with four arguments could mean both functions.
CREATE OR REPLACE FUNCTION gkutm_transform(
    INOUT easting float8, INOUT northing float8, from_srid integer, to_srid integer,
    params gkutm_params, INOUT height float8 DEFAULT NULL)
    AS 'MODULE_PATHNAME', 'gkutm_transform_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 7;
COMMENT ON FUNCTION gkutm_transform(float8, float8, integer, integer, gkutm_params, float8) IS
    'coordinates from one system of gkutm_systems to another';

