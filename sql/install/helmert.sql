-- The Helmert step on its own, and the errors that the parameters of a set cause at a point.

CREATE OR REPLACE FUNCTION helmert_apply(
    INOUT x float8, INOUT y float8, INOUT z float8,
    params gkutm_params DEFAULT 'rs_rgz_2017', inverse boolean DEFAULT false)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 6;
COMMENT ON FUNCTION helmert_apply IS 'the Helmert step alone, from the local to the global datum';

CREATE OR REPLACE FUNCTION helmert_jacobian(
    x float8, y float8, z float8, params gkutm_params DEFAULT 'rs_rgz_2017') RETURNS float8[]
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 15;
COMMENT ON FUNCTION helmert_jacobian IS 'the 3 x 7 derivatives of helmert_apply by the parameters';

CREATE OR REPLACE FUNCTION helmert_sigma(
    x float8, y float8, z float8, params gkutm_params DEFAULT 'rs_rgz_2017',
    OUT sigma_x float8, OUT sigma_y float8, OUT sigma_z float8,
    OUT sigma_east float8, OUT sigma_north float8, OUT sigma_up float8,
    OUT semi_major float8, OUT semi_minor float8, OUT azimuth float8)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 55;
COMMENT ON FUNCTION helmert_sigma(float8, float8, float8, gkutm_params) IS
    'the standard deviations that the parameters cause at a geocentric point';

CREATE OR REPLACE FUNCTION helmert_sigma(
    geom geometry, params gkutm_params DEFAULT 'rs_rgz_2017',
    OUT sigma_x float8, OUT sigma_y float8, OUT sigma_z float8,
    OUT sigma_east float8, OUT sigma_north float8, OUT sigma_up float8,
    OUT semi_major float8, OUT semi_minor float8, OUT azimuth float8)
    AS 'MODULE_PATHNAME', 'helmert_sigma_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 85;
COMMENT ON FUNCTION helmert_sigma(geometry, gkutm_params) IS
    'the standard deviations that the parameters cause at a point geometry';

CREATE OR REPLACE FUNCTION helmert_ellipse(
    geom geometry, params gkutm_params DEFAULT 'rs_rgz_2017', confidence float8 DEFAULT 0.95)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 1300;
COMMENT ON FUNCTION helmert_ellipse IS 'the confidence ellipse of a point, in its own system';

