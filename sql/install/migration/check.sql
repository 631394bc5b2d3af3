
CREATE OR REPLACE FUNCTION gkutm_check(
    geom geometry, params gkutm_params DEFAULT 'rs_rgz_2017', to_srid integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false, strict boolean DEFAULT false)
    RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_check_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION gkutm_check(geometry, gkutm_params, integer, integer, boolean, boolean) IS
    'why a geometry does not convert; NULL if it does';

CREATE OR REPLACE FUNCTION gkutm_check(
    easting float8, northing float8, params gkutm_params DEFAULT 'rs_rgz_2017',
    to_srid integer DEFAULT NULL, gk_zone integer DEFAULT NULL, height float8 DEFAULT NULL,
    strict boolean DEFAULT false) RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_check_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION gkutm_check(float8, float8, gkutm_params, integer, integer, float8, boolean) IS
    'why a pair of coordinates does not convert; NULL if it does';

CREATE OR REPLACE FUNCTION _gkutm_reason(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean)
    RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_reason_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_reason(geometry, gkutm_params, integer, integer, boolean) IS
    'internal: the error or warning that a migration would raise for a geometry';

CREATE OR REPLACE FUNCTION _gkutm_reason(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8) RETURNS text
    AS 'MODULE_PATHNAME', 'gkutm_reason_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_reason(float8, float8, gkutm_params, integer, integer, float8) IS
    'internal: the error or warning that a migration would raise for coordinates';

CREATE OR REPLACE FUNCTION _gkutm_survey(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean)
    RETURNS bigint
    AS 'MODULE_PATHNAME', 'gkutm_survey_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_survey(geometry, gkutm_params, integer, integer, boolean) IS
    'internal: what a plan needs to know of a geometry, as a number to tally';

CREATE OR REPLACE FUNCTION _gkutm_survey(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8) RETURNS bigint
    AS 'MODULE_PATHNAME', 'gkutm_survey_numbers' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_survey(float8, float8, gkutm_params, integer, integer, float8) IS
    'internal: what a plan needs to know of coordinates, as a number to tally';

CREATE OR REPLACE FUNCTION _gkutm_surveyed(
    survey bigint, OUT srid integer, OUT system integer, OUT target integer, OUT dimensions text,
    OUT empty boolean, OUT bad boolean, OUT doubtful boolean)
    AS 'MODULE_PATHNAME', 'gkutm_surveyed' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_surveyed IS 'internal: the parts of a survey';

CREATE OR REPLACE FUNCTION _gkutm_tally_step(tally bigint[], value bigint) RETURNS bigint[]
    AS 'MODULE_PATHNAME', 'gkutm_tally_step' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_tally_step IS 'internal: adds a value to _gkutm_tally';

CREATE OR REPLACE FUNCTION _gkutm_tally_merge(tally bigint[], other bigint[]) RETURNS bigint[]
    AS 'MODULE_PATHNAME', 'gkutm_tally_merge' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_tally_merge IS 'internal: adds a parallel worker''s part to _gkutm_tally';

CREATE OR REPLACE AGGREGATE _gkutm_tally(value bigint) (
    SFUNC = _gkutm_tally_step, STYPE = bigint[], INITCOND = '{}', COMBINEFUNC = _gkutm_tally_merge,
    PARALLEL = SAFE);
COMMENT ON AGGREGATE _gkutm_tally(bigint) IS 'internal: each of a few values, followed by its count';
