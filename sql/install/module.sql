-- The version of the loaded library, which can be newer than that of the SQL objects.

CREATE OR REPLACE FUNCTION gkutm_version() RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION gkutm_version IS 'the version of the gkutm library';

