-- The procedures that users call. They have no search path of their own: a procedure with one cannot
-- commit, and users' objects may need the caller's.

-- In one transaction, the call waits for its locks as long as all attempts of an online step would.
CREATE OR REPLACE PROCEDURE _gkutm_migrate(
    request _gkutm_request, batch_size integer, swap boolean, lock_timeout interval, lock_attempts integer)
    LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
DECLARE
    progress @extschema@._gkutm_progress;
BEGIN
    PERFORM @extschema@._gkutm_require_timeout(lock_timeout, lock_attempts);
    IF swap IS NULL OR batch_size IS NULL AND NOT swap THEN
        RAISE invalid_parameter_value USING MESSAGE = 'swap must be true, or false with a batch_size';
    ELSIF batch_size IS NULL THEN
        PERFORM @extschema@._gkutm_require_owner(request.tbl), @extschema@._gkutm_refuse_second(request.tbl,
            request.columns);
        PERFORM @extschema@._gkutm_carry_out(request, lock_timeout OPERATOR(pg_catalog.*) lock_attempts);
        RETURN;
    END IF;
    progress := @extschema@._gkutm_begin_online(request, batch_size, swap, lock_timeout, lock_attempts,
        @extschema@._gkutm_may_commit());
    WHILE progress.phase IS NOT NULL LOOP
        COMMIT;
        progress := @extschema@._gkutm_online_step(progress);
    END LOOP;
END
$$;
COMMENT ON PROCEDURE _gkutm_migrate IS 'internal: migrates one table, in one transaction or online';

CREATE OR REPLACE PROCEDURE gkutm_migrate_database(
    params gkutm_params, to_srid integer DEFAULT NULL, schemas name[] DEFAULT NULL, keep_original boolean DEFAULT true,
    lock_timeout interval DEFAULT NULL, guard boolean DEFAULT true)
    LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
BEGIN
    PERFORM @extschema@._gkutm_require_timeout(coalesce(lock_timeout, '1 s'), 1);
    PERFORM @extschema@._gkutm_carry_out(
        @extschema@._gkutm_database_request(params, to_srid, schemas, keep_original, guard, false,
            @extschema@._gkutm_callers_path()), lock_timeout);
END
$$;
COMMENT ON PROCEDURE gkutm_migrate_database IS
    'converts every geometry column on the set''s datum, and all that is declared, to one target, in one transaction';

CREATE OR REPLACE PROCEDURE gkutm_revert_database(schemas name[] DEFAULT NULL, without_original boolean DEFAULT false,
    lock_timeout interval DEFAULT NULL)
    LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
BEGIN
    PERFORM @extschema@._gkutm_require_timeout(coalesce(lock_timeout, '1 s'), 1);
    PERFORM @extschema@._gkutm_carry_out(@extschema@._gkutm_revert_request(NULL, NULL, schemas, without_original,
        @extschema@._gkutm_callers_path()), lock_timeout);
END
$$;
COMMENT ON PROCEDURE gkutm_revert_database IS 'undoes gkutm_migrate_database, in one transaction';

CREATE OR REPLACE PROCEDURE gkutm_drop_originals(tbl regclass DEFAULT NULL) LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
BEGIN
    PERFORM @extschema@._gkutm_drop_originals(tbl, @extschema@._gkutm_callers_path());
END
$$;
COMMENT ON PROCEDURE gkutm_drop_originals IS 'gives up the way back, for one table or for all, and frees the space';

CREATE OR REPLACE PROCEDURE gkutm_migrate(
    tbl regclass, col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false,
    swap boolean DEFAULT true, lock_timeout interval DEFAULT '500 ms', lock_attempts integer DEFAULT 50)
    LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
DECLARE
    request @extschema@._gkutm_request := @extschema@._gkutm_table_request(
        tbl, ARRAY[col], params, to_srid, keep_original, batch_size, gk_zone, ellipsoidal_z, NULL,
            @extschema@._gkutm_callers_path());
BEGIN
    CALL @extschema@._gkutm_migrate(request, batch_size, swap, lock_timeout, lock_attempts);
END
$$;
COMMENT ON PROCEDURE gkutm_migrate IS 'converts a geometry column in place; online if given a batch_size';

CREATE OR REPLACE PROCEDURE gkutm_migrate_columns(
    tbl regclass, easting_col name, northing_col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, height_col name DEFAULT NULL,
    swap boolean DEFAULT true, lock_timeout interval DEFAULT '500 ms', lock_attempts integer DEFAULT 50,
    from_srid integer DEFAULT NULL)
    LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
DECLARE
    request @extschema@._gkutm_request := @extschema@._gkutm_table_request(
        tbl, @extschema@._gkutm_coordinate_columns(easting_col, northing_col, height_col), params, to_srid,
        keep_original, batch_size, gk_zone, height_col IS NOT NULL, from_srid, @extschema@._gkutm_callers_path());
BEGIN
    CALL @extschema@._gkutm_migrate(request, batch_size, swap, lock_timeout, lock_attempts);
END
$$;
COMMENT ON PROCEDURE gkutm_migrate_columns IS 'converts two or three numeric coordinate columns in place';

CREATE OR REPLACE PROCEDURE gkutm_abandon(
    tbl regclass, col name, lock_timeout interval DEFAULT '500 ms', lock_attempts integer DEFAULT 50)
    LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
DECLARE
    progress @extschema@._gkutm_progress := @extschema@._gkutm_first_step(
        @extschema@._gkutm_revert_request(tbl, col, NULL, true, @extschema@._gkutm_callers_path()),
        (@extschema@._gkutm_require_migration(tbl, col)).change, 'abandon', lock_timeout, lock_attempts);
BEGIN
    WHILE progress.phase IS NOT NULL LOOP
        progress := @extschema@._gkutm_online_step(progress);
    END LOOP;
END
$$;
COMMENT ON PROCEDURE gkutm_abandon IS 'gives up an unfinished online migration, and removes what it added';

CREATE OR REPLACE PROCEDURE gkutm_revert(tbl regclass, col name, without_original boolean DEFAULT false,
    lock_timeout interval DEFAULT NULL)
    LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path.
BEGIN
    PERFORM @extschema@._gkutm_require_timeout(coalesce(lock_timeout, '1 s'), 1);
    IF (@extschema@._gkutm_require_migration(tbl, col)).state OPERATOR(pg_catalog.=) 'running' THEN
        PERFORM @extschema@._gkutm_refuse_second(tbl, ARRAY[col]);
    END IF;
    PERFORM @extschema@._gkutm_require_rows(tbl);
    PERFORM @extschema@._gkutm_carry_out(@extschema@._gkutm_revert_request(tbl, col, NULL, without_original,
        @extschema@._gkutm_callers_path()), lock_timeout);
END
$$;
COMMENT ON PROCEDURE gkutm_revert IS 'undoes a migration: untouched rows bit for bit, the others converted back';
