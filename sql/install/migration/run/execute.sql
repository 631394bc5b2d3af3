-- Runs statements, and what all ways to run a migration share.

-- `path` comes from _gkutm_callers_path. The server's notices about each statement would only be noise.
CREATE OR REPLACE FUNCTION _gkutm_run(statements text[], path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET default_tablespace = ''
    SET client_min_messages = warning AS $$
DECLARE
    statement text;
BEGIN
    PERFORM pg_catalog.set_config('search_path', path, true);
    FOREACH statement IN ARRAY coalesce(statements, '{}') LOOP
        CONTINUE WHEN statement IS NULL;
        EXECUTE statement;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_run IS 'internal: runs statements under a search path';

CREATE OR REPLACE FUNCTION _gkutm_run_script(steps _gkutm_step[], path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    reported_at timestamptz := clock_timestamp();
    step record;
BEGIN
    FOR step IN
        SELECT phase, statement, row_number() OVER (PARTITION BY phase ORDER BY ordinality) AS number,
            count(*) OVER (PARTITION BY phase) AS total
        FROM unnest(steps) WITH ORDINALITY ORDER BY phase, ordinality
    LOOP
        reported_at := @extschema@._gkutm_report_progress(reported_at, step.phase::text, step.number - 1, step.total);
        PERFORM @extschema@._gkutm_run(ARRAY[step.statement], path);
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_run_script IS 'internal: runs a script phase by phase, and reports its progress';

CREATE OR REPLACE FUNCTION _gkutm_refuse_second(earlier gkutm_migrations) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF earlier.state = 'done' THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('%s is already migrated', @extschema@._gkutm_job_title(earlier)),
            DETAIL = format('gkutm_migrations records its migration to SRID %s.', earlier.to_srid),
            HINT = 'Undo that with gkutm_revert. If the values have been replaced since, delete the record.';
    ELSIF earlier.id IS NOT NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('%s has an unfinished online migration', @extschema@._gkutm_job_title(earlier)),
            DETAIL = format('It uses parameter set "%s", to_srid %s and keep_original %s.',
                (@extschema@.gkutm_describe(earlier.params)).name, earlier.to_srid,
                    earlier.keep_original::text),
            HINT = 'Resume it with a batch_size and the arguments that gkutm_migrations records, '
                'or call gkutm_abandon.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_refuse_second IS 'internal: refuses a column that has a migration in force';

-- The lock on the record makes the calls for one migration take turns.
CREATE OR REPLACE FUNCTION _gkutm_locked_migration(rel regclass, col name, OUT job gkutm_migrations)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF rel IS NULL OR col IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'tbl and col must not be null';
    END IF;
    PERFORM @extschema@._gkutm_require_owner(rel), @extschema@._gkutm_require_read_committed();
    SELECT * INTO job FROM @extschema@.gkutm_migrations
    WHERE id = (SELECT (@extschema@._gkutm_migration_of(rel, ARRAY[col])).id)
        AND state IN ('running', 'refreshing', 'done')
    FOR UPDATE;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('%s (%I) has no migration to undo', rel, col),
            HINT = 'The table gkutm_migrations lists the migrations.';
    END IF;
    job := @extschema@._gkutm_with_current_names(job);
END
$$;
COMMENT ON FUNCTION _gkutm_locked_migration IS 'internal: the migration of a column, with its record locked';

CREATE OR REPLACE FUNCTION _gkutm_approved(job gkutm_migrations, path text, OUT inspection _gkutm_inspection)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    inspection := @extschema@._gkutm_inspect_table(job, path);
    PERFORM @extschema@._gkutm_raise_refusals('migrate ' || @extschema@._gkutm_job_title(job), inspection.lines);
    PERFORM @extschema@._gkutm_raise_warnings(inspection.lines);
END
$$;
COMMENT ON FUNCTION _gkutm_approved IS 'internal: inspects one job, and raises what its plan refuses or warns of';

-- The server prints a definition from its stored tree, so the new SRIDs are written there first. The
-- script that follows drops each of these objects.
CREATE OR REPLACE FUNCTION _gkutm_with_new_srids(jobs gkutm_migrations[], dependents _gkutm_dependent[],
    backward boolean)
    RETURNS _gkutm_dependent[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF EXISTS (SELECT FROM unnest(dependents) WHERE (exam).srids IS NOT NULL) THEN
        RETURN ARRAY(SELECT d FROM @extschema@._gkutm_dependents(jobs, backward, true) AS d);
    END IF;
    RETURN dependents;
END
$$;
COMMENT ON FUNCTION _gkutm_with_new_srids IS 'internal: the dependents as they are to be created again';

-- It must run before the script does, because it names the objects by their OIDs.
CREATE OR REPLACE FUNCTION _gkutm_with_carried(jobs gkutm_migrations[], dependents _gkutm_dependent[])
    RETURNS SETOF gkutm_migrations LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    found record;
    job @extschema@.gkutm_migrations;
BEGIN
    FOR found IN
        SELECT n, coalesce(array_agg(DISTINCT digest) FILTER (WHERE digest IS NOT NULL), '{}') AS carried,
            jsonb_object_agg(identity, srids) FILTER (WHERE srids IS NOT NULL) AS replaced
        FROM generate_subscripts(jobs, 1) AS n LEFT JOIN (
            SELECT unnest(d.job_numbers) AS n, @extschema@._gkutm_digest(d) AS digest, (d.exam).srids,
                @extschema@._gkutm_identity(d.catalog, d.id) AS identity
            FROM unnest(dependents) AS d) AS objects USING (n)
        GROUP BY n ORDER BY n
    LOOP
        job := jobs[found.n];
        job.carried := found.carried;
        job.replaced_srids := found.replaced;
        RETURN NEXT job;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_with_carried IS 'internal: notes in each job what a revert must know of its dependents';
