-- The end of an online migration: what must be built before the swap, the swap itself, and giving up.

-- Each statement is for a transaction of its own.
CREATE OR REPLACE FUNCTION _gkutm_missing_shadow_objects_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    shadows name[] := @extschema@._gkutm_shadows(job);
    missing @extschema@._gkutm_dependent[] := ARRAY(
        SELECT d FROM @extschema@._gkutm_dependents(ARRAY[job], false) AS d
        WHERE @extschema@._gkutm_lacks_shadow_object(job, d) ORDER BY d.kind, d.id);
    statements text[] := @extschema@._gkutm_shadow_not_null_sql(job);
BEGIN
    IF cardinality(missing) = 0 THEN
        RETURN statements;
    END IF;
    -- The server writes the definitions itself while the columns bear the shadows' names. The
    -- error takes the names, and the lock, back.
    BEGIN
        PERFORM @extschema@._gkutm_run(
            @extschema@._gkutm_rename_sql(job.tbl, shadows, ARRAY(SELECT s || '_' FROM unnest(shadows) AS s))
            || @extschema@._gkutm_rename_sql(job.tbl, job.columns, shadows), 'pg_catalog');
        statements := statements
            || ARRAY(SELECT unnest(@extschema@._gkutm_shadow_object_sql(job, d)) FROM unnest(missing) AS d);
        RAISE transaction_rollback;
    EXCEPTION WHEN OTHERS THEN
        IF SQLSTATE <> '40000' THEN
            RAISE;
        END IF;
    END;
    RETURN array_remove(statements, NULL);
END
$$;
COMMENT ON FUNCTION _gkutm_missing_shadow_objects_sql IS
    'internal: what remains to be built and proved before the swap';

CREATE OR REPLACE FUNCTION _gkutm_swap(job gkutm_migrations, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    dependents @extschema@._gkutm_dependent[];
    views text[];
BEGIN
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_lock_sql(ARRAY[job]), path);
    dependents := ARRAY(SELECT d FROM @extschema@._gkutm_dependents(ARRAY[job], false) AS d);
    PERFORM @extschema@._gkutm_raise_refusals('migrate ' || @extschema@._gkutm_job_title(job),
        @extschema@._gkutm_table_refusals(job, false)
            || @extschema@._gkutm_dependent_refusals(ARRAY[job], dependents, false)
        || @extschema@._gkutm_blocking_objects(job, @extschema@._gkutm_shadows(job)));

    dependents := @extschema@._gkutm_with_new_srids(ARRAY[job], dependents, false);
    views := @extschema@._gkutm_filled_views(job.stale_views, dependents);
    job := @extschema@._gkutm_with_carried(ARRAY[job], dependents);
    job.kept_columns := CASE WHEN job.keep_original THEN @extschema@._gkutm_kept_names(job) END;
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_swap_script(job, dependents), path);

    -- Copies that nothing adopted: those for NOT NULL, and those of objects that changed meanwhile.
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_drop_steps(ARRAY(
        SELECT d FROM @extschema@._gkutm_users_of(job, job.columns) AS d
            WHERE d.name ^@ @extschema@._gkutm_prefix(job))), path);

    UPDATE @extschema@.gkutm_migrations
    SET state = 'refreshing', finished_at = clock_timestamp(), kept_columns = job.kept_columns,
        current_columns = @extschema@._gkutm_column_ids(job.tbl, job.columns),
        original_columns = @extschema@._gkutm_column_ids(job.tbl, job.kept_columns),
        carried = job.carried, replaced_srids = job.replaced_srids, stale_views = views
    WHERE id = job.id;
END
$$;
COMMENT ON FUNCTION _gkutm_swap IS 'internal: checks the table once more under its lock, and swaps the columns';

CREATE OR REPLACE FUNCTION _gkutm_finish(job gkutm_migrations, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = 0 AS $$
BEGIN
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_refresh_steps(ARRAY[job],
        ARRAY(SELECT d FROM @extschema@._gkutm_dependents(ARRAY[job], true) AS d)), path);
    UPDATE @extschema@.gkutm_migrations SET state = 'done', stale_views = NULL WHERE id = job.id;
END
$$;
COMMENT ON FUNCTION _gkutm_finish IS 'internal: the work after the swap, which needs no lock on the table';

CREATE OR REPLACE FUNCTION _gkutm_abandon(job gkutm_migrations, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF job.state <> 'running' THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('%s is already migrated', @extschema@._gkutm_job_title(job)),
            HINT = 'Undo that with gkutm_revert.';
    END IF;
    EXECUTE format('LOCK TABLE %s', job.tbl);
    PERFORM @extschema@._gkutm_raise_refusals('abandon the migration of ' || @extschema@._gkutm_job_title(job),
        @extschema@._gkutm_blocking_objects(job, @extschema@._gkutm_shadows(job)));
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_release_shadows_sql(job)
        || @extschema@._gkutm_drop_columns_sql(job.tbl, @extschema@._gkutm_shadows(job)), path);
    UPDATE @extschema@.gkutm_migrations SET state = 'abandoned', undone_by = current_user,
        undone_at = clock_timestamp()
    WHERE id = job.id;
END
$$;
COMMENT ON FUNCTION _gkutm_abandon IS 'internal: removes all that an unfinished migration added';
