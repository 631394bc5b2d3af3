-- The steps of a conversion, one by one. They are plain mathematics, and screen nothing.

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

