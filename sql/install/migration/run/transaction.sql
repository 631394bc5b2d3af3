-- Migrates or reverts one table or a whole database in one transaction. The tables are locked before they are
-- inspected, so that nothing changes between the plan and the work.

CREATE OR REPLACE FUNCTION _gkutm_refuse_second(tbl regclass, cols name[]) RETURNS void LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    earlier record := @extschema@._gkutm_migration_of(tbl, cols);
    conversion @extschema@._gkutm_conversion := (earlier.change).conversion;
BEGIN
    IF earlier.state = 'done' THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('%s is already migrated', @extschema@._gkutm_title(earlier.change)),
            DETAIL = format('gkutm_migrations records its migration to SRID %s.', conversion.to_srid),
            HINT = 'Undo that with gkutm_revert. If the values have been replaced since, delete the record.';
    ELSIF earlier.state IS NOT NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('%s has an unfinished online migration', @extschema@._gkutm_title(earlier.change)),
            DETAIL = format('It uses parameter set "%s", to_srid %s and keep_original %s.',
                (@extschema@.gkutm_describe(conversion.params)).name,
                conversion.to_srid, ((earlier.change).originals.columns IS NOT NULL)::text),
            HINT = 'Resume it with a batch_size and the arguments that gkutm_migrations records, '
                'or call gkutm_abandon.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_refuse_second IS 'internal: refuses columns that have a migration in force';

CREATE OR REPLACE FUNCTION _gkutm_require_migration(rel regclass, col name, OUT change _gkutm_change, OUT state text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF rel IS NULL OR col IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'tbl and col must not be null';
    END IF;
    PERFORM @extschema@._gkutm_require_owner(rel), @extschema@._gkutm_require_read_committed();
    SELECT (m.change).* INTO change FROM @extschema@._gkutm_migration_of(rel, ARRAY[col]) AS m;
    state := (SELECT m.state FROM @extschema@.gkutm_migrations AS m WHERE id = change.id);
    IF state IS NULL THEN
        RAISE undefined_object USING MESSAGE = format('%s (%I) has no migration to undo', rel, col),
            HINT = 'The table gkutm_migrations lists the migrations.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_require_migration IS 'internal: the migration of a column, which the caller may undo';

CREATE OR REPLACE FUNCTION _gkutm_warn_of_snapshots() RETURNS void
    LANGUAGE sql RETURN _gkutm_raise_warnings(_gkutm_snapshot_lines());
COMMENT ON FUNCTION _gkutm_warn_of_snapshots IS
    'internal: names the connections to which the rewritten tables will look empty';

-- `timeout` is the longest wait for the locks; NULL leaves it to the session's lock_timeout.
CREATE OR REPLACE FUNCTION _gkutm_carry_out(request _gkutm_request, timeout interval) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    session_timeout text := current_setting('lock_timeout');
    inspection @extschema@._gkutm_inspection;
BEGIN
    PERFORM @extschema@._gkutm_require_read_committed();
    PERFORM @extschema@._gkutm_lock_for(request, timeout);
    -- What could not be foreseen, such as a table that a function reads, waits no longer than that either.
    PERFORM @extschema@._gkutm_set_lock_timeout(least(timeout, '1 day')) WHERE timeout IS NOT NULL;
    IF request.tbl IS NOT NULL AND NOT request.backward THEN
        -- Either may have changed during the wait.
        PERFORM @extschema@._gkutm_refuse_second(request.tbl, request.columns),
            @extschema@._gkutm_require_rows(request.tbl);
    END IF;
    inspection := @extschema@._gkutm_approved(request);
    IF request.tbl IS NULL AND NOT request.backward THEN
        RAISE NOTICE USING MESSAGE = format('geometry columns to convert to SRID %s: %s; %sdependent objects: %s; '
            'columns left alone: %s',
            (inspection.changes[1]).conversion.to_srid, (SELECT count(*) FROM unnest(inspection.changes)
                WHERE kind = 'geometry'),
            (SELECT 'declared changes: ' || nullif(count(*), 0) || '; ' FROM unnest(inspection.changes)
                WHERE kind <> 'geometry'),
            (SELECT count(*) FROM unnest(inspection.dependents) WHERE NOT inherited),
            (SELECT count(DISTINCT (tbl, col)) FROM unnest(inspection.findings) WHERE topic = 'column'
                AND action IN ('keep', 'warn')
                AND (tbl, col) NOT IN (SELECT tbl, columns[1] FROM unnest(inspection.changes) WHERE tbl IS NOT NULL)));
    END IF;
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_script(inspection), request.path);
    PERFORM @extschema@._gkutm_warn_of_snapshots(), set_config('lock_timeout', session_timeout, true);
END
$$;
COMMENT ON FUNCTION _gkutm_carry_out IS 'internal: locks, inspects and runs a request';
