-- An online migration is a series of steps, each of them a transaction. A step first locks the migration's
-- record, and can be repeated. So a second call for the same columns just shares the work, and a call
-- after a crash goes on where the last one stopped.

--#since 0.3.0
CREATE TYPE _gkutm_progress AS (
    request _gkutm_request, change _gkutm_change,
    phase text, -- the next step: prepare, count, fill, list, build, swap, finish or abandon; NULL at the end
    batch_size integer, swap boolean, lock_timeout interval, lock_attempts integer,
    failures integer,                    -- attempts at this step that got no lock
    tables oid[], after tid, before tid, -- the tables that remain to be filled, and the place in the first
    statements text[],                   -- what remains to be built
    rows_done bigint, rows_total bigint, rows_at_start bigint, started_at timestamptz, reported_at timestamptz);
--#end
COMMENT ON TYPE _gkutm_progress IS 'internal: how far one call has come with an online migration';

CREATE OR REPLACE FUNCTION _gkutm_may_commit() RETURNS boolean AS 'MODULE_PATHNAME', 'gkutm_may_commit' LANGUAGE c;
COMMENT ON FUNCTION _gkutm_may_commit IS 'internal: whether the calling procedure may commit';

CREATE OR REPLACE FUNCTION _gkutm_first_step(
    request _gkutm_request, change _gkutm_change, phase text, lock_timeout interval, lock_attempts integer,
        OUT progress _gkutm_progress)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@._gkutm_require_timeout(lock_timeout, lock_attempts);
    progress.request := request;
    progress.change := change;
    progress.phase := phase;
    progress.lock_timeout := lock_timeout;
    progress.lock_attempts := lock_attempts;
    progress.failures := 0;
END
$$;
COMMENT ON FUNCTION _gkutm_first_step IS 'internal: progress before any step';

CREATE OR REPLACE FUNCTION _gkutm_resumed(request _gkutm_request, OUT change _gkutm_change, OUT state text)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    earlier record := @extschema@._gkutm_migration_of(request.tbl, request.columns);
    asked @extschema@._gkutm_conversion := request.conversion;
BEGIN
    change := earlier.change;
    state := earlier.state;
    IF EXISTS (SELECT FROM @extschema@.gkutm_migrations AS m WHERE id = change.id AND (m.state = 'done'
        OR NOT @extschema@._gkutm_same_set(params, asked.params)
        OR to_srid <> asked.to_srid OR (change.columns, keep_original, gk_zone, ellipsoidal_z, from_srid)
            IS DISTINCT FROM (request.columns, request.with_originals, asked.gk_zone, asked.ellipsoidal_z,
                asked.from_srid)))
    THEN
        PERFORM @extschema@._gkutm_refuse_second(request.tbl, request.columns);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_resumed IS 'internal: the unfinished migration that a request continues, if any';

CREATE OR REPLACE FUNCTION _gkutm_begin_online(
    request _gkutm_request, batch_size integer, swap boolean, lock_timeout interval, lock_attempts integer,
        may_commit boolean,
    OUT progress _gkutm_progress) LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    earlier record;
BEGIN
    IF NOT may_commit THEN
        RAISE active_sql_transaction USING MESSAGE = 'an online migration cannot run inside a transaction block',
            HINT = 'It commits each batch. Send the CALL on its own, with autocommit on.';
    END IF;
    PERFORM @extschema@._gkutm_require_owner(request.tbl), @extschema@._gkutm_require_read_committed();
    -- Another call cannot swap the columns while their rows are tried.
    PERFORM @extschema@._gkutm_lock('{}', ARRAY[request.tbl], lock_timeout * lock_attempts);
    earlier := @extschema@._gkutm_resumed(request);
    progress := @extschema@._gkutm_first_step(request,
        CASE WHEN earlier.state = 'refreshing' THEN earlier.change
            ELSE (@extschema@._gkutm_approved(request)).changes[1] END,
        CASE WHEN earlier.state IS NULL THEN 'prepare' ELSE 'count' END, lock_timeout, lock_attempts);
    progress.batch_size := batch_size;
    progress.swap := swap;
END
$$;
COMMENT ON FUNCTION _gkutm_begin_online IS 'internal: plans an online migration, or finds the one to resume';

-- Autovacuum yields only to one who waits for deadlock_timeout. Waiting for this lock holds up no
-- reader and no writer, so it may take that long, and keeps autovacuum from the short wait after it.
CREATE OR REPLACE FUNCTION _gkutm_outwait_autovacuum(tbl regclass, timeout interval) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = 0 AS $$
BEGIN
    PERFORM @extschema@._gkutm_set_lock_timeout(timeout + 2 * current_setting('deadlock_timeout')::interval);
    EXECUTE format('LOCK TABLE %s IN SHARE UPDATE EXCLUSIVE MODE', tbl);
END
$$;
COMMENT ON FUNCTION _gkutm_outwait_autovacuum IS 'internal: takes the lock that only maintenance wants';

CREATE OR REPLACE FUNCTION _gkutm_prepare(INOUT progress _gkutm_progress) LANGUAGE plpgsql SET search_path = pg_catalog,
    pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    earlier record;
BEGIN
    PERFORM @extschema@._gkutm_outwait_autovacuum((progress.change).tbl, progress.lock_timeout);
    earlier := @extschema@._gkutm_resumed(progress.request);
    IF earlier.state IS NULL THEN
        PERFORM @extschema@._gkutm_run(@extschema@._gkutm_add_shadows_sql(progress.change)
            || @extschema@._gkutm_close_reloaded_sql(progress.request)
            || @extschema@._gkutm_record_sql(progress.request, progress.change, NULL, NULL), (progress.request).path);
    ELSE
        progress.change := earlier.change;
    END IF;
    progress.phase := 'count';
END
$$;
COMMENT ON FUNCTION _gkutm_prepare IS 'internal: adds the shadows and the record';

-- Runs before and after the batches: VACUUM FULL or CLUSTER between two of them moves rows.
CREATE OR REPLACE FUNCTION _gkutm_count_pending(INOUT progress _gkutm_progress)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = off AS $$
DECLARE
    change @extschema@._gkutm_change := progress.change;
    pending bigint;
BEGIN
    EXECUTE format('SELECT count(*), count(*) FILTER (WHERE %s) FROM %s',
        @extschema@._gkutm_pending_sql(change), change.tbl)
        INTO progress.rows_total, pending;
    UPDATE @extschema@.gkutm_migrations SET row_count = progress.rows_total WHERE id = change.id;
    progress.rows_done := progress.rows_total - pending;
    progress.rows_at_start := progress.rows_done;
    progress.started_at := clock_timestamp();
    progress.tables := ARRAY(SELECT rel FROM @extschema@._gkutm_table_tree(change.tbl) WHERE kind = 'r');
    progress.phase := CASE pending WHEN 0 THEN 'list' ELSE 'fill' END;
    IF pending = 0 THEN
        RAISE NOTICE USING MESSAGE =
            format('%s: %s of %2$s rows done', @extschema@._gkutm_title(change), progress.rows_total);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_count_pending IS 'internal: counts the rows that are left';

-- The replica role silences most triggers and rules without a lock, but not every role may take it.
CREATE OR REPLACE FUNCTION _gkutm_try_replica_role(rel regclass) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF EXISTS (SELECT FROM pg_class WHERE oid = rel AND (relhastriggers OR relhasrules)) THEN
        SET LOCAL session_replication_role = replica;
    END IF;
EXCEPTION WHEN insufficient_privilege THEN
    NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_try_replica_role IS
    'internal: acts as a replica for the rest of the transaction, if that is allowed';

-- Walks a table in the order of its storage, which needs no key. A row that a writer moves is
-- converted by the trigger, so the walk ends where the table ended when it began.
CREATE OR REPLACE FUNCTION _gkutm_fill_batch(INOUT progress _gkutm_progress)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = off SET jit = off
    SET enable_tidscan = on SET enable_seqscan = off SET enable_indexscan = off
    SET enable_bitmapscan = off AS $$
DECLARE
    change @extschema@._gkutm_change := progress.change;
    rel regclass := (SELECT oid FROM pg_class WHERE oid = progress.tables[1]);
    pending text := @extschema@._gkutm_pending_sql(change);
    last tid;
    found_rows bigint;
    silence record;
BEGIN
    IF rel IS NOT NULL THEN
        EXECUTE format('LOCK TABLE ONLY %s IN ROW EXCLUSIVE MODE', rel);
        IF progress.after IS NULL THEN
            progress.after := '(0,0)';
            progress.before := format('(%s,0)',
                pg_relation_size(rel) / current_setting('block_size')::integer)::tid;
        END IF;
        EXECUTE format('SELECT max(ctid), count(*) FROM '
            '(SELECT ctid FROM ONLY %s WHERE ctid > $1 AND ctid < $2 AND %s LIMIT $3) AS batch',
            rel, pending) INTO last, found_rows USING progress.after, progress.before, progress.batch_size;
    END IF;
    IF last IS NULL THEN
        progress.tables := progress.tables[2:];
        progress.after := NULL;
        progress.phase := CASE cardinality(progress.tables) WHEN 0 THEN 'count' ELSE 'fill' END;
        RETURN;
    END IF;

    PERFORM @extschema@._gkutm_try_replica_role(rel);
    silence := @extschema@._gkutm_silence_sql(rel);
    PERFORM @extschema@._gkutm_run(ARRAY[
        silence.disable,
        -- The batch gives way to a writer long before that could be chosen as a deadlock's victim.
        format('SET LOCAL lock_timeout = %s',
            round(extract(epoch FROM least(progress.lock_timeout, '100 ms')) * 1000)),
        format('UPDATE ONLY %s SET %s WHERE ctid > %L AND ctid <= %L AND %s', rel,
            (SELECT string_agg(format('%I = %s', shadow, value), ', ') FROM unnest(@extschema@._gkutm_shadows(change),
                (@extschema@._gkutm_new_values(change, false,
                    @extschema@._gkutm_identifiers(change.columns))).expressions) AS s (shadow, value)),
            progress.after, last, pending),
        silence.enable], (progress.request).path);
    progress.after := last;
    progress.rows_done := least(progress.rows_done + found_rows, progress.rows_total);

    IF progress.rows_done < progress.rows_total
        AND (clock_timestamp() < progress.reported_at + '5 s') IS NOT TRUE THEN
        progress.reported_at := clock_timestamp();
        RAISE NOTICE USING MESSAGE = format('%s: %s of %s rows done, about %s left',
            @extschema@._gkutm_title(change), progress.rows_done, progress.rows_total,
            to_char((progress.reported_at - progress.started_at)
                / (progress.rows_done - progress.rows_at_start)
                * (progress.rows_total - progress.rows_done) + '0.999 s', 'HH24:MI:SS'));
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_fill_batch IS 'internal: converts the next batch of rows';

CREATE OR REPLACE FUNCTION _gkutm_build_next(INOUT progress _gkutm_progress)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF progress.swap OR (progress.statements[1] LIKE 'CREATE %') IS NOT TRUE THEN
        BEGIN
            PERFORM @extschema@._gkutm_run(progress.statements[:1], (progress.request).path);
        EXCEPTION WHEN duplicate_object OR duplicate_table THEN
            NULL; -- an earlier or another call made it
        END;
    ELSE
        RAISE NOTICE USING MESSAGE = 'an index remains to be built',
            HINT = 'To keep writers from waiting for it, run: '
                || regexp_replace(progress.statements[1], 'INDEX', 'INDEX CONCURRENTLY');
    END IF;
    progress.statements := progress.statements[2:];
    IF cardinality(progress.statements) = 0 THEN
        progress.phase := CASE WHEN progress.swap THEN 'swap' END;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_build_next IS 'internal: builds or validates one object on the shadow columns';

-- The phase is NULL after the last step. A step that gets no lock is undone and tried again.
CREATE OR REPLACE FUNCTION _gkutm_online_step(INOUT progress _gkutm_progress)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = 0 AS $$
DECLARE
    change @extschema@._gkutm_change := progress.change;
    recorded record;
BEGIN
    PERFORM pg_sleep(least(0.1 * progress.failures, 2));
    IF progress.phase <> 'prepare' THEN
        SELECT state, row_count INTO recorded FROM @extschema@.gkutm_migrations
            WHERE id = (progress.change).id FOR UPDATE;
        IF coalesce(recorded.state, 'abandoned') IN ('abandoned', 'reverted') THEN
            RAISE object_not_in_prerequisite_state USING
                MESSAGE = format('the migration of %s was undone by another session',
                    @extschema@._gkutm_title(progress.change));
        ELSIF recorded.state <> 'running' AND progress.phase <> 'abandon' THEN
            progress.phase := CASE recorded.state WHEN 'refreshing' THEN 'finish' END;
        END IF;
        change := @extschema@._gkutm_recorded(change.id);
        change.value_count := recorded.row_count;
        progress.change := change;
    END IF;

    PERFORM @extschema@._gkutm_set_lock_timeout(progress.lock_timeout);
    IF progress.phase IN ('list', 'build', 'swap', 'abandon') THEN
        PERFORM @extschema@._gkutm_outwait_autovacuum(change.tbl, progress.lock_timeout);
    END IF;
    CASE progress.phase
        WHEN 'prepare' THEN progress := @extschema@._gkutm_prepare(progress);
        WHEN 'count' THEN progress := @extschema@._gkutm_count_pending(progress);
        WHEN 'fill' THEN progress := @extschema@._gkutm_fill_batch(progress);
        WHEN 'list' THEN
            progress.statements := @extschema@._gkutm_missing_shadow_objects_sql(change)
                || CASE WHEN progress.swap THEN @extschema@._gkutm_all_rows_converted_sql(change) END;
            progress.phase := 'build';
        WHEN 'build' THEN progress := @extschema@._gkutm_build_next(progress);
        WHEN 'swap' THEN PERFORM @extschema@._gkutm_swap(progress.request, change);
        WHEN 'finish' THEN PERFORM @extschema@._gkutm_finish(change, (progress.request).path);
        WHEN 'abandon' THEN
            PERFORM @extschema@._gkutm_abandon(change, recorded.state, (progress.request).path);
            progress.phase := NULL;
        ELSE NULL;
    END CASE;
    progress.failures := 0;
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
    progress.failures := progress.failures + 1;
    IF progress.failures >= progress.lock_attempts THEN
        RAISE lock_not_available USING
            MESSAGE = format('could not lock %s in %s attempts', (progress.change).tbl, progress.failures),
            DETAIL = format('It is held by %s.', @extschema@._gkutm_lock_holders((progress.change).tbl)),
            HINT = 'Nothing is lost. End the long transactions that use the table or its views, '
                'and call again.';
    ELSIF progress.failures % 5 = 1 THEN
        RAISE NOTICE USING MESSAGE = format('%s: waiting for a lock, which is held by %s; attempt %s of %s',
            @extschema@._gkutm_title(progress.change), @extschema@._gkutm_lock_holders((progress.change).tbl),
                progress.failures, progress.lock_attempts);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_online_step IS 'internal: the next step of an online migration';
