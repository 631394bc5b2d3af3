-- Heights through a geoid, or through the offset between two height systems. The code is in
-- src/pg/height. "params" only finds a point's position, if its datum is not that of the model.

CREATE OR REPLACE FUNCTION gkutm_convert_height(
    geom geometry, model gkutm_params, inverse boolean DEFAULT false, params gkutm_params DEFAULT 'rs_rgz_2017')
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 15;
COMMENT ON FUNCTION gkutm_convert_height(geometry, gkutm_params, boolean, gkutm_params) IS
    'changes Z from the source heights of a model to its target heights; for a geoid, from the ellipsoid to sea level';

CREATE OR REPLACE FUNCTION gkutm_convert_height(
    easting float8, northing float8, height float8, srid integer,
    model gkutm_params, inverse boolean DEFAULT false, params gkutm_params DEFAULT 'rs_rgz_2017')
    RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_convert_height_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10;
COMMENT ON FUNCTION gkutm_convert_height(float8, float8, float8, integer, gkutm_params, boolean, gkutm_params) IS
    'the height of a point in the target heights of a model';
