-- Fitting a set to control points, and the residuals that a set leaves. The code is in src/pg/fit.
-- A fit reads the definition of a user's own SRID from spatial_ref_sys, so its functions are STABLE.

CREATE OR REPLACE FUNCTION _gkutm_fit_final(internal) RETURNS gkutm_params
    AS 'MODULE_PATHNAME', 'helmert_fit_final' LANGUAGE c STABLE PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION _gkutm_fit_final IS 'internal: solves the fit of helmert_fit';

-- An aggregate can have no default arguments, so each form is one of its own.

CREATE OR REPLACE FUNCTION _gkutm_fit_step(internal, geometry, geometry)
    RETURNS internal AS 'MODULE_PATHNAME', 'helmert_fit_step'
    LANGUAGE c STABLE PARALLEL SAFE COST 200;
COMMENT ON FUNCTION _gkutm_fit_step(internal, geometry, geometry) IS
    'internal: adds a control point to helmert_fit';

CREATE OR REPLACE AGGREGATE helmert_fit(source geometry, target geometry) (
    SFUNC = _gkutm_fit_step, STYPE = internal, FINALFUNC = _gkutm_fit_final, PARALLEL = SAFE);
COMMENT ON AGGREGATE helmert_fit(geometry, geometry) IS
    'the set that fits control points best, by least squares';

CREATE OR REPLACE FUNCTION _gkutm_fit_step(internal, geometry, geometry, float8)
    RETURNS internal AS 'MODULE_PATHNAME', 'helmert_fit_step'
    LANGUAGE c STABLE PARALLEL SAFE COST 200;
COMMENT ON FUNCTION _gkutm_fit_step(internal, geometry, geometry, float8) IS
    'internal: adds a control point to helmert_fit';

CREATE OR REPLACE AGGREGATE helmert_fit(source geometry, target geometry, sigma float8) (
    SFUNC = _gkutm_fit_step, STYPE = internal, FINALFUNC = _gkutm_fit_final, PARALLEL = SAFE);
COMMENT ON AGGREGATE helmert_fit(geometry, geometry, float8) IS
    'the best set for control points that each have a standard deviation';

CREATE OR REPLACE FUNCTION _gkutm_fit_step(internal, geometry, geometry, float8, text)
    RETURNS internal AS 'MODULE_PATHNAME', 'helmert_fit_step'
    LANGUAGE c STABLE PARALLEL SAFE COST 200;
COMMENT ON FUNCTION _gkutm_fit_step(internal, geometry, geometry, float8, text) IS
    'internal: adds a control point to helmert_fit';

CREATE OR REPLACE AGGREGATE helmert_fit(source geometry, target geometry, sigma float8, model text) (
    SFUNC = _gkutm_fit_step, STYPE = internal, FINALFUNC = _gkutm_fit_final, PARALLEL = SAFE);
COMMENT ON AGGREGATE helmert_fit(geometry, geometry, float8, text) IS
    'the best set in the model bursa_wolf, molodensky_badekas, similarity or affine; sigma may be NULL';

CREATE OR REPLACE FUNCTION _gkutm_fit_step(internal, geometry, geometry, float8, text, boolean)
    RETURNS internal AS 'MODULE_PATHNAME', 'helmert_fit_step'
    LANGUAGE c STABLE PARALLEL SAFE COST 200;
COMMENT ON FUNCTION _gkutm_fit_step(internal, geometry, geometry, float8, text, boolean) IS
    'internal: adds a control point to helmert_fit';

CREATE OR REPLACE AGGREGATE helmert_fit(
    source geometry, target geometry, sigma float8, model text, ellipsoidal_z boolean) (
    SFUNC = _gkutm_fit_step, STYPE = internal, FINALFUNC = _gkutm_fit_final, PARALLEL = SAFE);
COMMENT ON AGGREGATE helmert_fit(geometry, geometry, float8, text, boolean) IS
    'the best set for control points whose Z may be an ellipsoidal height';

CREATE OR REPLACE FUNCTION _gkutm_fit_step(internal, float8, float8, float8, float8, float8, float8)
    RETURNS internal AS 'MODULE_PATHNAME', 'helmert_fit_geocentric_step'
    LANGUAGE c IMMUTABLE PARALLEL SAFE COST 200;
COMMENT ON FUNCTION _gkutm_fit_step(internal, float8, float8, float8, float8, float8, float8) IS
    'internal: adds a control point to helmert_fit';

CREATE OR REPLACE AGGREGATE helmert_fit(x1 float8, y1 float8, z1 float8, x2 float8, y2 float8, z2 float8) (
    SFUNC = _gkutm_fit_step, STYPE = internal, FINALFUNC = _gkutm_fit_final, PARALLEL = SAFE);
COMMENT ON AGGREGATE helmert_fit(float8, float8, float8, float8, float8, float8) IS
    'the coordinate frame Bursa-Wolf set that fits geocentric points best';

CREATE OR REPLACE FUNCTION helmert_residual(
    source geometry, target geometry, params gkutm_params DEFAULT 'rs_rgz_2017',
    sigma float8 DEFAULT NULL, ellipsoidal_z boolean DEFAULT false, magnification float8 DEFAULT 1,
    OUT east float8, OUT north float8, OUT up float8, OUT standardised float8,
    OUT outlier boolean, OUT vector geometry)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 140;
COMMENT ON FUNCTION helmert_residual IS
    'what a set leaves between a control point and its target, and whether that is an outlier';

-- xoff and yoff are the image of the source's origin, so they have the variance of that point.
CREATE OR REPLACE FUNCTION helmert_parameters(params gkutm_params)
    RETURNS TABLE (parameter text, value float8, sigma float8, unit text)
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE ROWS 7
BEGIN ATOMIC
    SELECT p.parameter, p.value, p.sigma, p.unit
    FROM gkutm_describe(params) AS s,
        LATERAL (SELECT s.plane_covariance[1], s.plane_covariance[2], s.plane_covariance[3], s.plane_covariance[4])
            AS variance (centre, xx, xy, yy),
        sqrt(centre + xx * centre_x * centre_x + 2 * xy * centre_x * centre_y + yy * centre_y * centre_y) AS sigma_origin,
        sqrt(s11 * s11 + s21 * s21) AS factor,
        LATERAL (VALUES
            (1, 'tx', tx, sigma_tx, 'm'), (2, 'ty', ty, sigma_ty, 'm'), (3, 'tz', tz, sigma_tz, 'm'),
            (4, 'rx', rx, sigma_rx, 'arc seconds'), (5, 'ry', ry, sigma_ry, 'arc seconds'),
            (6, 'rz', rz, sigma_rz, 'arc seconds'), (7, 'scale_ppm', scale_ppm, sigma_scale_ppm, 'ppm'),
            (8, 'xoff', xoff, sigma_origin, 'm'), (9, 'yoff', yoff, sigma_origin, 'm'),
            (10, 'scale', CASE model WHEN 'similarity' THEN factor END, sqrt(xx), ''),
            (11, 'rotation', CASE model WHEN 'similarity' THEN atan2d(s21, s11) END, degrees(sqrt(xx) / factor), 'degrees'),
            (12, 's11', CASE model WHEN 'affine' THEN s11 END, sqrt(xx), ''),
            (13, 's12', CASE model WHEN 'affine' THEN s12 END, sqrt(yy), ''),
            (14, 's21', CASE model WHEN 'affine' THEN s21 END, sqrt(xx), ''),
            (15, 's22', CASE model WHEN 'affine' THEN s22 END, sqrt(yy), '')
        ) AS p (place, parameter, value, sigma, unit)
    WHERE p.value IS NOT NULL ORDER BY place;
END;
COMMENT ON FUNCTION helmert_parameters IS 'the parameters of a set of any model, with their standard deviations';
