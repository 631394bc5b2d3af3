-- Shows what a conversion does, so that it can be checked by hand or with PROJ.

CREATE OR REPLACE FUNCTION gkutm_steps(
    geom geometry, to_srid integer, params gkutm_params DEFAULT 'rs_rgz_2017',
    ellipsoidal_z boolean DEFAULT false)
    RETURNS TABLE (step integer, operation text, system text, x float8, y float8, z float8, unit text)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 400 ROWS 6;
COMMENT ON FUNCTION gkutm_steps IS 'a point after each step of the exact chain';

CREATE OR REPLACE FUNCTION gkutm_proj_pipeline(
    from_srid integer, to_srid integer, params gkutm_params DEFAULT 'rs_rgz_2017',
    gdal_axes boolean DEFAULT false) RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION gkutm_proj_pipeline IS
    'the same operation for PROJ and QGIS; with gdal_axes, for GDAL';

