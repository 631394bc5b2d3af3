\echo Use "CREATE EXTENSION gkutm CASCADE" to load this file. \quit

-- This script searches gkutm's schema before PostGIS's, and nothing before version 16 lets it name
-- the latter. So it refuses a schema in which something could stand in for an object of PostGIS.
DO $$
DECLARE
    impostor pg_catalog.text;
BEGIN
    WITH named (schema, name) AS (
        SELECT typnamespace, typname FROM pg_catalog.pg_type
        UNION ALL SELECT pronamespace, proname FROM pg_catalog.pg_proc
        UNION ALL SELECT oprnamespace, oprname FROM pg_catalog.pg_operator
    )
    SELECT here.name INTO impostor
    FROM pg_catalog.pg_extension AS gkutm, pg_catalog.pg_extension AS postgis, named AS here
    WHERE gkutm.extname OPERATOR(pg_catalog.=) 'gkutm'
        AND postgis.extname OPERATOR(pg_catalog.=) 'postgis'
        AND gkutm.extnamespace OPERATOR(pg_catalog.<>) postgis.extnamespace
        AND here.schema OPERATOR(pg_catalog.=) gkutm.extnamespace
        AND here.name OPERATOR(pg_catalog.~) '^(geometry$|box2d$|st_|postgis_)'
        AND (postgis.extnamespace, here.name) IN (TABLE named);
    IF FOUND THEN
        RAISE invalid_schema_definition USING
            MESSAGE = pg_catalog.format('"%s" in the schema for gkutm hides an object of PostGIS', impostor),
            HINT = 'Install gkutm in PostGIS''s schema, or in a new one.';
    END IF;
END
$$;

CREATE FUNCTION gkutm_version() RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION gkutm_version IS 'the version of the gkutm library';

