\echo Use "CREATE EXTENSION gkutm CASCADE" to load this file. \quit

CREATE FUNCTION gkutm_version() RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION gkutm_version IS 'the version of the gkutm library';

