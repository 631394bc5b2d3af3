-- The end of an online migration: what must be built before the swap, the swap itself, and giving up.

-- Each statement is for a transaction of its own.
CREATE OR REPLACE FUNCTION _gkutm_missing_shadow_objects_sql(change _gkutm_change) RETURNS text[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    shadows name[] := @extschema@._gkutm_shadows(change);
    missing @extschema@._gkutm_dependent[] := ARRAY(
        SELECT d FROM @extschema@._gkutm_dependents(ARRAY[change], false) AS d
        WHERE @extschema@._gkutm_lacks_shadow_object(change, d) ORDER BY d.kind, d.id);
    statements text[] := @extschema@._gkutm_shadow_not_null_sql(change);
BEGIN
    IF cardinality(missing) = 0 THEN
        RETURN statements;
    END IF;
    -- The server writes the definitions itself while the columns bear the shadows' names. The
    -- error takes the names, and the lock, back.
    BEGIN
        PERFORM @extschema@._gkutm_run(
            @extschema@._gkutm_rename_sql(change.tbl, shadows, ARRAY(SELECT s || '_' FROM unnest(shadows) AS s))
            || @extschema@._gkutm_rename_sql(change.tbl, change.columns, shadows), 'pg_catalog');
        statements := statements
            || ARRAY(SELECT unnest(@extschema@._gkutm_shadow_object_sql(change, d)) FROM unnest(missing) AS d);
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

CREATE OR REPLACE FUNCTION _gkutm_swap(request _gkutm_request, change _gkutm_change) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    dependents @extschema@._gkutm_dependent[];
    noted record;
BEGIN
    PERFORM @extschema@._gkutm_run(ARRAY(SELECT @extschema@._gkutm_lock_sql(rel, 'ACCESS EXCLUSIVE')
        FROM unnest((@extschema@._gkutm_relations_to_lock(ARRAY[change])).exclusive) AS rel), request.path);
    dependents := ARRAY(SELECT d FROM @extschema@._gkutm_dependents(ARRAY[change], false) AS d);
    PERFORM @extschema@._gkutm_raise_refusals('migrate ' || @extschema@._gkutm_title(change),
        @extschema@._gkutm_table_refusals(change, request)
        || @extschema@._gkutm_dependent_refusals(ARRAY[change], dependents, false)
            || @extschema@._gkutm_blocking_objects(change, @extschema@._gkutm_shadows(change)));

    dependents := @extschema@._gkutm_with_new_srids(dependents, false);
    SELECT *, @extschema@._gkutm_filled_views(NULL, dependents) AS views INTO noted
        FROM @extschema@._gkutm_carried(ARRAY[change], dependents);
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_swap_script(change, dependents), request.path);

    -- Copies that nothing adopted: those for NOT NULL, and those of objects that changed meanwhile.
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_drop_steps(ARRAY(
        SELECT d FROM @extschema@._gkutm_users_of(change.tbl, change.columns) AS d
            WHERE d.name ^@ @extschema@._gkutm_prefix(change))), request.path);

    UPDATE @extschema@.gkutm_migrations
    SET state = 'refreshing', finished_at = clock_timestamp(), kept_columns = @extschema@._gkutm_kept_columns(change),
        current_columns = @extschema@._gkutm_column_ids(change.tbl, change.columns),
        original_columns = @extschema@._gkutm_column_ids(change.tbl, @extschema@._gkutm_kept_columns(change)),
        carried = noted.carried, replaced_srids = noted.replaced_srids, stale_views = noted.views
    WHERE id = change.id;
END
$$;
COMMENT ON FUNCTION _gkutm_swap IS 'internal: checks the table once more under its lock, and swaps the columns';

CREATE OR REPLACE FUNCTION _gkutm_finish(change _gkutm_change, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = 0 AS $$
BEGIN
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_refresh_steps(ARRAY[change],
        ARRAY(SELECT d FROM @extschema@._gkutm_dependents(ARRAY[change], true) AS d)), path);
    UPDATE @extschema@.gkutm_migrations SET state = 'done', stale_views = NULL WHERE id = change.id;
END
$$;
COMMENT ON FUNCTION _gkutm_finish IS 'internal: the work after the swap, which needs no lock on the table';

CREATE OR REPLACE FUNCTION _gkutm_abandon(change _gkutm_change, state text, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF state <> 'running' THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('%s is already migrated', @extschema@._gkutm_title(change)),
            HINT = 'Undo that with gkutm_revert.';
    END IF;
    EXECUTE format('LOCK TABLE %s', change.tbl);
    PERFORM @extschema@._gkutm_raise_refusals('abandon the migration of ' || @extschema@._gkutm_title(change),
        @extschema@._gkutm_blocking_objects(change, @extschema@._gkutm_shadows(change)));
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_release_shadows_sql(change)
        || @extschema@._gkutm_drop_columns_sql(change.tbl, @extschema@._gkutm_shadows(change)), path);
    EXECUTE @extschema@._gkutm_close_records_sql(ARRAY[change.id], 'abandoned');
END
$$;
COMMENT ON FUNCTION _gkutm_abandon IS 'internal: removes all that an unfinished migration added';
