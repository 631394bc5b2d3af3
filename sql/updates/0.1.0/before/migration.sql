-- The internal functions and types of migrations are replaced. Only those stay that users' views,
-- indexes and triggers can hold.

-- Users' views can hold these three too. They get an empty body for a moment, to free the others.
CREATE OR REPLACE FUNCTION gkutm_plan(
    tbl regclass, col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text)
    LANGUAGE plpgsql AS 'BEGIN END';
CREATE OR REPLACE FUNCTION gkutm_plan_columns(
    tbl regclass, easting_col name, northing_col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, height_col name DEFAULT NULL)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text)
    LANGUAGE plpgsql AS 'BEGIN END';
CREATE OR REPLACE FUNCTION gkutm_create_view(
    tbl regclass, col name, view_name text, params gkutm_params, to_srid integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false) RETURNS regclass
    LANGUAGE plpgsql AS 'BEGIN END';

-- It comes back with the argument from_srid.
DROP PROCEDURE gkutm_migrate_columns(
    regclass, name, name, gkutm_params, integer, boolean, integer, integer, name, boolean, interval, integer);

DO $$
DECLARE
    script_path pg_catalog.text := pg_catalog.current_setting('search_path');
BEGIN
    SET LOCAL search_path = pg_catalog, pg_temp;
    EXECUTE (
        SELECT 'DROP ROUTINE ' || string_agg(f.oid::regprocedure::text, ', ')
        FROM pg_proc AS f JOIN pg_depend ON (classid, objid, deptype) = (f.tableoid, f.oid, 'e')
        JOIN pg_extension AS e ON (e.oid, extname) = (refobjid, 'gkutm')
        WHERE proname IN (SELECT '_gkutm_' || unnest('{
            abandon, accuracy, add_shadows_sql, approve, assess, backward, backward_sql, begin_online,
            build_next, call_sql, check_sql, checked_srid, claim, column_findings, column_sql, columns_sql,
            coordinate_columns, count, count_pending, create_sql, create_view, declared, dependent_ids,
            dependents, differing, digest, digests, displace_vacuum, drop_columns_sql, drop_sql, empty,
            failing_check, faulty_rows, fill_batch, filled_views, finish, firing_sql, first_step,
            foreign_grantor, forward_sql, free_name, grants_sql, has_twin, hazards, heirs_storage_sql,
            in_force, in_the_way, index_sql, job, kept_comments_sql, kept_names, key, literal_srid,
            lock_sql, may_commit, migrate, missing_right, missing_twins_sql, object_sql, objection,
            objections, old_values, options_sql, owns, path, pattern, pending_sql, plain_column_sql,
            plain_columns_sql, plan, policy_sql, prefix, prepare, proof_sql, quoted, reason, refresh_sql,
            refuse, refuse_second, release_shadows_sql, rename_sql, require_columns, require_owner,
            require_rows, resumed, retype_sql, revert, rewrite, role_sql, run, same_sql, set_lock_timeout,
            shadows, silence_sql, step, storage_sql, subject, survey, survey_rows, surveyed, swap,
            system_title, table_objections, too_narrow, tree, twin_index, twin_name, twin_sql, type_sql,
            typmod, users_dependents, view_base, view_indexes, view_job, view_name, view_sql, write_sql}'::text[])));
    PERFORM set_config('search_path', script_path, true);
END
$$;

DROP TYPE _gkutm_finding, _gkutm_dependent, _gkutm_progress;

-- A name no longer identifies a column: after a rename, another column can have it.
DROP INDEX gkutm_migrations_in_force;
