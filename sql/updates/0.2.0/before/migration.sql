-- The internal functions and types of migrations are replaced. Only those stay that users' views,
-- indexes and triggers can hold. A database of version 0.1.0 comes here too, and lacks many of them.

-- Users' views can hold these too. They get an empty body for a moment, to free the others.
CREATE OR REPLACE FUNCTION gkutm_plan(
    tbl regclass, col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text)
    LANGUAGE plpgsql AS 'BEGIN END';
CREATE OR REPLACE FUNCTION gkutm_plan_columns(
    tbl regclass, easting_col text, northing_col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, height_col name DEFAULT NULL, from_srid integer DEFAULT NULL)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text)
    LANGUAGE plpgsql AS 'BEGIN END';
CREATE OR REPLACE FUNCTION gkutm_plan_database(
    params gkutm_params, to_srid integer DEFAULT NULL, schemas name[] DEFAULT NULL, keep_original boolean DEFAULT true)
    RETURNS TABLE (tbl regclass, col name, topic text, item text, row_count bigint, action text, detail text)
    LANGUAGE plpgsql AS 'BEGIN END';
CREATE OR REPLACE FUNCTION gkutm_create_view(
    tbl regclass, col name, view_name text, params gkutm_params, to_srid integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false) RETURNS regclass
    LANGUAGE plpgsql AS 'BEGIN END';

-- They come back with more arguments.
DROP PROCEDURE IF EXISTS gkutm_migrate_database(gkutm_params, integer, name[], boolean),
    gkutm_revert_database(name[], boolean), gkutm_revert(regclass, name, boolean);

-- What goes is each routine that takes or gives a row of the record or one of the types, and a few others.
DO $$
DECLARE
    script_path pg_catalog.text := pg_catalog.current_setting('search_path');
    members pg_catalog.oid[];
    types pg_catalog.oid[];
    routines pg_catalog.text;
    private_types pg_catalog.text;
BEGIN
    SET LOCAL search_path = pg_catalog, pg_temp;
    members := ARRAY(SELECT objid FROM pg_depend JOIN pg_extension AS e ON e.oid = refobjid
        WHERE deptype = 'e' AND extname = 'gkutm');
    SELECT array_agg(oid) || array_agg(typarray), string_agg(oid::regtype::text, ', ') FILTER (WHERE typname ^@ '_')
    INTO types, private_types FROM pg_type
    WHERE typnamespace = (SELECT extnamespace FROM pg_extension WHERE extname = 'gkutm') AND typarray <> 0
        AND (typname = 'gkutm_migrations' OR typname IN (SELECT '_gkutm_' || unnest('{candidate, dependent, examination,
            finding, inspection, phase, place, plan_line, progress, row_counts, step}'::text[])));
    SELECT string_agg(oid::regprocedure::text, ', ') INTO routines FROM pg_proc
    WHERE oid = ANY (members) AND proname ^@ '_gkutm_'
        AND (coalesce(proallargtypes, proargtypes::oid[]) || prorettype && types
            OR proname IN (SELECT '_gkutm_' || unnest('{
                column_sql, columns_sql, count_under_path, declaration, ewkb, former_value, grants_sql, kept_comment,
                original_of, plain_column_sql, plain_columns_sql, plain_key, require_columns, revert_database,
                revert_table, row_hash_sql, unit, unknown_property, user_columns}'::text[])));
    IF routines IS NOT NULL THEN
        EXECUTE 'DROP ROUTINE ' || routines;
    END IF;
    IF private_types IS NOT NULL THEN
        EXECUTE 'DROP TYPE ' || private_types;
    END IF;
    PERFORM set_config('search_path', script_path, true);
END
$$;
