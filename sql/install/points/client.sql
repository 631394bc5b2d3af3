-- The server's side of gkutm-convert.

-- A large list arrives in pieces, which the connection holds until its transaction ends. That needs
-- no table, and so works without any right and on a standby.
CREATE OR REPLACE FUNCTION _gkutm_add_to_list(piece bytea) RETURNS void
    AS 'MODULE_PATHNAME', 'gkutm_add_to_list' LANGUAGE c STRICT;
COMMENT ON FUNCTION _gkutm_add_to_list IS 'internal: receives a piece of a large list';

CREATE OR REPLACE FUNCTION _gkutm_take_list(last_piece bytea) RETURNS bytea
    AS 'MODULE_PATHNAME', 'gkutm_take_list' LANGUAGE c STRICT;
COMMENT ON FUNCTION _gkutm_take_list IS 'internal: the list that the pieces make';

CREATE OR REPLACE FUNCTION _gkutm_convert_list(
    content bytea, skip_bad boolean DEFAULT false, encoding text DEFAULT NULL,
    delimiter text DEFAULT NULL, decimal_mark text DEFAULT NULL, axis_order text DEFAULT NULL,
    columns text DEFAULT NULL, comment text DEFAULT NULL,
    source text DEFAULT NULL, target text DEFAULT NULL, params gkutm_params DEFAULT 'rs_rgz_2017',
    utm_zone integer DEFAULT NULL, gk_zone integer DEFAULT NULL,
    ellipsoidal boolean DEFAULT false, sigma boolean DEFAULT false, excel boolean DEFAULT false,
    progress boolean DEFAULT false, height_model gkutm_params DEFAULT NULL, inverse_height boolean DEFAULT false)
    RETURNS TABLE (piece integer, lines text)
    AS 'MODULE_PATHNAME', 'gkutm_convert_points' LANGUAGE c STABLE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION _gkutm_convert_list IS 'internal: the output of gkutm-convert, in pieces';

-- The clients of earlier releases call these two.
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
    'internal: the same, for the clients of earlier releases';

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
    'internal: the same, for their --skip-bad';
