-- Reading a list of points, in SQL and for gkutm-convert.
--
-- Users' views hold these functions by OID, so skip_bad comes with overloads. It has no default
-- there, which keeps a call without it from being ambiguous.

CREATE OR REPLACE FUNCTION gkutm_read_points(
    content bytea, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL)
    RETURNS TABLE (
        line integer, name text, easting float8, northing float8, height float8, extra text[])
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION gkutm_read_points(bytea, text, text, text, text, text, text) IS
    'the points of a list as a surveyor or a spreadsheet saved it';

CREATE OR REPLACE FUNCTION gkutm_read_points(
    content bytea, skip_bad boolean, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL)
    RETURNS TABLE (
        line integer, name text, easting float8, northing float8, height float8, extra text[])
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION gkutm_read_points(bytea, boolean, text, text, text, text, text, text) IS
    'the same; with skip_bad, bad lines are left out with a warning';

CREATE OR REPLACE FUNCTION gkutm_bad_lines(
    content bytea, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL)
    RETURNS TABLE (line integer, text text, reason text)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION gkutm_bad_lines IS 'the lines of a list that gkutm_read_points would refuse, and why';

CREATE OR REPLACE FUNCTION _gkutm_convert_points(
    content bytea, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL,
    source text DEFAULT NULL, target text DEFAULT NULL, params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL,
    ellipsoidal boolean DEFAULT false, sigma boolean DEFAULT false, excel boolean DEFAULT false)
    RETURNS TABLE (piece integer, lines text)
    AS 'MODULE_PATHNAME', 'gkutm_convert_points' LANGUAGE c STABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION _gkutm_convert_points(bytea, text, text, text, text, text, text,
    text, text, gkutm_params, integer, integer, boolean, boolean, boolean) IS
    'internal: the output of gkutm-convert, in pieces';

CREATE OR REPLACE FUNCTION _gkutm_convert_points(
    content bytea, skip_bad boolean, encoding text DEFAULT NULL, delimiter text DEFAULT NULL,
    decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL, columns text DEFAULT NULL,
    comment text DEFAULT NULL,
    source text DEFAULT NULL, target text DEFAULT NULL, params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL,
    ellipsoidal boolean DEFAULT false, sigma boolean DEFAULT false, excel boolean DEFAULT false)
    RETURNS TABLE (piece integer, lines text)
    AS 'MODULE_PATHNAME', 'gkutm_convert_points' LANGUAGE c STABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION _gkutm_convert_points(bytea, boolean, text, text, text, text, text, text,
    text, text, gkutm_params, integer, integer, boolean, boolean, boolean) IS
    'internal: the same, for --skip-bad';
