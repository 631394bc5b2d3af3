CREATE OR REPLACE FUNCTION _gkutm_systems() RETURNS TABLE (
    srid integer, name text, datum text, ellipsoid text, kind text, zone integer,
    central_meridian float8, scale float8, false_easting float8, false_northing float8)
    AS 'MODULE_PATHNAME', 'gkutm_systems' LANGUAGE c STABLE PARALLEL SAFE ROWS 170 COST 100000;
COMMENT ON FUNCTION _gkutm_systems IS 'internal: the rows of gkutm_systems';

CREATE OR REPLACE VIEW gkutm_systems AS SELECT * FROM _gkutm_systems();
COMMENT ON VIEW gkutm_systems IS 'the supported reference systems';
COMMENT ON COLUMN gkutm_systems.srid IS 'the EPSG code';
COMMENT ON COLUMN gkutm_systems.name IS 'what messages call the system';
COMMENT ON COLUMN gkutm_systems.datum IS 'mgi1901, dhdn, mgi, wgs84 or etrs89';
COMMENT ON COLUMN gkutm_systems.ellipsoid IS 'bessel, wgs84 or grs80';
COMMENT ON COLUMN gkutm_systems.kind IS 'gauss_krueger, utm, national or geographic';
COMMENT ON COLUMN gkutm_systems.zone IS 'the Gauss-Krueger or UTM zone, if it is one';
COMMENT ON COLUMN gkutm_systems.central_meridian IS 'degrees east of Greenwich';
COMMENT ON COLUMN gkutm_systems.scale IS 'on the central meridian';
COMMENT ON COLUMN gkutm_systems.false_easting IS 'metres, with the zone prefix';
COMMENT ON COLUMN gkutm_systems.false_northing IS 'metres';
--#since 0.1.0
GRANT SELECT ON gkutm_systems TO PUBLIC;
--#end

CREATE OR REPLACE FUNCTION gkutm_to_geocentric(
    longitude float8, latitude float8, height float8, ellipsoid text,
    OUT x float8, OUT y float8, OUT z float8)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION gkutm_to_geocentric IS 'geodetic to geocentric coordinates on one ellipsoid';

CREATE OR REPLACE FUNCTION gkutm_to_geodetic(
    x float8, y float8, z float8, ellipsoid text,
    OUT longitude float8, OUT latitude float8, OUT height float8)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION gkutm_to_geodetic IS 'geocentric to geodetic coordinates on one ellipsoid';

CREATE OR REPLACE FUNCTION gkutm_project(
    longitude float8, latitude float8, srid integer,
    OUT easting float8, OUT northing float8, OUT scale float8, OUT convergence float8)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 25;
COMMENT ON FUNCTION gkutm_project IS 'the transverse Mercator projection of a system, unscreened';

CREATE OR REPLACE FUNCTION gkutm_unproject(
    easting float8, northing float8, srid integer,
    OUT longitude float8, OUT latitude float8, OUT scale float8, OUT convergence float8)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 30;
COMMENT ON FUNCTION gkutm_unproject IS 'the inverse of gkutm_project';

