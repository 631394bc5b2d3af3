-- Takes the locks of a migration, all or none. While it waits for one table it holds no other, so a long
-- report on that table does not stop the rest of the database. It says for whom it waits.

CREATE OR REPLACE FUNCTION _gkutm_lock_holders(rel regclass) RETURNS text LANGUAGE plpgsql SET search_path = pg_catalog,
    pg_temp AS $$
BEGIN
    PERFORM pg_stat_clear_snapshot();
    RETURN coalesce((SELECT string_agg(DISTINCT @extschema@._gkutm_process_text(pid), ', ') FROM pg_locks
        WHERE granted AND pid IS DISTINCT FROM pg_backend_pid() AND relation IN (SELECT tree.rel
            FROM @extschema@._gkutm_table_tree(rel) AS tree)
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database())),
                'a transaction that has just ended');
END
$$;
COMMENT ON FUNCTION _gkutm_lock_holders IS 'internal: who holds a lock on a table or on its children';

CREATE OR REPLACE FUNCTION _gkutm_set_lock_timeout(timeout interval) RETURNS text LANGUAGE sql
    RETURN set_config('lock_timeout', greatest(round(extract(epoch FROM timeout) * 1000), 1)::text, true);
COMMENT ON FUNCTION _gkutm_set_lock_timeout IS 'internal: SET LOCAL lock_timeout';

-- The result is the relation that could not be locked in time. Then none is held. The first may take
-- `first_wait`, because nothing else is held meanwhile.
CREATE OR REPLACE FUNCTION _gkutm_try_locks(relations regclass[], exclusive regclass[], first_wait interval,
    other_waits interval) RETURNS regclass
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = 0 SET client_min_messages = warning AS $$
DECLARE
    rel regclass;
    statement text;
BEGIN
    PERFORM @extschema@._gkutm_set_lock_timeout(first_wait);
    FOREACH rel IN ARRAY relations LOOP
        statement := @extschema@._gkutm_lock_sql(rel, CASE WHEN rel = ANY (exclusive) THEN 'ACCESS EXCLUSIVE'
            ELSE 'ACCESS SHARE' END);
        IF statement IS NOT NULL THEN
            EXECUTE statement;
        END IF;
        IF rel = relations[1] THEN
            PERFORM @extschema@._gkutm_set_lock_timeout(other_waits);
        END IF;
    END LOOP;
    RETURN NULL;
EXCEPTION WHEN lock_not_available OR deadlock_detected OR undefined_table THEN
    RETURN rel;
END
$$;
COMMENT ON FUNCTION _gkutm_try_locks IS 'internal: one attempt to lock some relations';

-- Without a `timeout` the session's lock_timeout holds, and if that is 0, there is no limit. Others queue behind
-- a waiting lock, so each attempt is short, and a pause lets them through. But autovacuum yields only to
-- one who waits for deadlock_timeout, so what was in the way is tried first the next time, and for that long.
CREATE OR REPLACE FUNCTION _gkutm_lock(exclusive regclass[], shared regclass[], timeout interval DEFAULT NULL)
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    short CONSTANT interval := interval '200 ms';
    deadline timestamptz := clock_timestamp() + least(timeout, nullif(current_setting('lock_timeout')::interval, '0'));
    relations regclass[] := exclusive || shared;
    first_wait interval := short;
    blocked regclass;
    told regclass;
    told_at timestamptz;
BEGIN
    LOOP
        blocked := @extschema@._gkutm_try_locks(relations, exclusive, least(first_wait, deadline - clock_timestamp()),
            least(short, deadline - clock_timestamp()));
        EXIT WHEN blocked IS NULL;
        IF clock_timestamp() >= deadline THEN
            RAISE lock_not_available USING MESSAGE = format('could not lock %s in time', blocked),
                DETAIL = format('It is held by %s.', @extschema@._gkutm_lock_holders(blocked)),
                HINT = 'Nothing has changed. Call again when that transaction has ended.';
        ELSIF blocked IS DISTINCT FROM told OR clock_timestamp() >= told_at + '5 s' THEN
            RAISE NOTICE USING MESSAGE = format('waiting for %s, which is held by %s', blocked,
                @extschema@._gkutm_lock_holders(blocked));
            told := blocked;
            told_at := clock_timestamp();
        END IF;
        relations := blocked || array_remove(relations, blocked);
        first_wait := current_setting('deadlock_timeout')::interval + short;
        PERFORM pg_sleep(0.1);
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_lock IS 'internal: locks some relations for a change, and others for reading';

CREATE OR REPLACE FUNCTION _gkutm_require_timeout(lock_timeout interval, lock_attempts integer) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF (lock_timeout BETWEEN '1 ms' AND '1 day' AND lock_attempts > 0) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'lock_timeout must be from 1 ms to 1 day, '
            'and lock_attempts positive';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_require_timeout IS 'internal: refuses a wait that makes no sense';

-- The inspection of a database reads all its tables. During the wait, another session may have migrated a
-- table or added one, so the list is made again until it has no new table.
CREATE OR REPLACE FUNCTION _gkutm_lock_for(request _gkutm_request, timeout interval) RETURNS void LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    locked regclass[] := ARRAY[]::regclass[];
    unlocked @extschema@._gkutm_change[];
    wanted record;
BEGIN
    LOOP
        unlocked := ARRAY(SELECT c FROM unnest(@extschema@._gkutm_possible_changes(request)) AS c
            WHERE tbl NOT IN (SELECT unnest(locked)) AND tbl IS NOT NULL);
        EXIT WHEN cardinality(unlocked) = 0;
        PERFORM @extschema@._gkutm_raise_refusals(@extschema@._gkutm_work_title(request),
            @extschema@._gkutm_lock_table_lines(unlocked, request.with_originals));
        wanted := @extschema@._gkutm_relations_to_lock(unlocked);
        PERFORM @extschema@._gkutm_lock(wanted.exclusive, ARRAY(SELECT unnest(wanted.shared)
            UNION SELECT tbl FROM @extschema@._gkutm_user_columns(request.schemas) WHERE request.tbl IS NULL
                AND kind <> 'f'
            EXCEPT SELECT unnest(wanted.exclusive)), timeout);
        locked := locked || ARRAY(SELECT tbl FROM unnest(unlocked));
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_lock_for IS 'internal: locks all that a request changes or reads';
