-- The way back: reverts finished migrations, or gives up their originals, in one transaction. Users may
-- have changed their tables since, so the record is first compared with what is there now.

-- The last user of the schema of the side tables takes it away.
CREATE OR REPLACE FUNCTION _gkutm_drop_empty_side_schema() RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET client_min_messages = warning AS $$
BEGIN
    DROP SCHEMA IF EXISTS gkutm_originals;
EXCEPTION WHEN dependent_objects_still_exist OR insufficient_privilege THEN
    NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_drop_empty_side_schema IS 'internal: drops the schema gkutm_originals if it is empty';

-- Version 0.1.0 knew its kept columns only by name. If their comment is gone too, the values must
-- show that they are the originals.
CREATE OR REPLACE FUNCTION _gkutm_with_kept_columns_by_value(INOUT job gkutm_migrations)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    named name[] := (SELECT kept_columns FROM @extschema@.gkutm_migrations WHERE id = job.id);
    genuine boolean;
BEGIN
    IF job.original_columns IS NULL AND @extschema@._gkutm_column_ids(job.tbl, named) IS NOT NULL THEN
        EXECUTE format('SELECT EXISTS (SELECT FROM %s WHERE CASE WHEN NOT (%s(%s)).bad THEN %s END)', job.tbl,
            '@extschema@._gkutm_class_parts', @extschema@._gkutm_call_sql(job, '_gkutm_classify', named),
            @extschema@._gkutm_same_sql(job, job.columns, named)) INTO genuine;
        job.kept_columns := CASE WHEN genuine THEN named END;
    END IF;
EXCEPTION WHEN undefined_function OR cannot_coerce THEN
    NULL; -- the columns of these names have another type
END
$$;
COMMENT ON FUNCTION _gkutm_with_kept_columns_by_value IS 'internal: recognises the kept columns of an old record';

-- A partition or a child that has left its table since the migration gets a job of its own, which
-- shares the table's record and its side table. One that has changed its owner or its SRID is left.
CREATE OR REPLACE FUNCTION _gkutm_detached_jobs(parent gkutm_migrations) RETURNS SETOF gkutm_migrations
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    job @extschema@.gkutm_migrations := parent;
    child record;
BEGIN
    FOR child IN
        WITH former AS (
            SELECT c.oid, relowner, (@extschema@._gkutm_column_names(c.oid, ARRAY[col]))[1] AS name
            FROM unnest(parent.child_columns) AS col JOIN pg_class AS c ON c.oid = @extschema@._gkutm_table_of(col))
        SELECT oid, name FROM former
        WHERE name IS NOT NULL
            AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = parent.tbl), relowner, 'USAGE')
            AND coalesce((@extschema@._gkutm_declaration(oid, name)).srid = parent.to_srid, true)
            AND oid NOT IN (SELECT rel FROM @extschema@._gkutm_table_tree(parent.tbl))
            AND NOT EXISTS (SELECT FROM pg_inherits
                WHERE inhrelid = oid AND inhparent IN (SELECT f.oid FROM former AS f))
    LOOP
        job.tbl := child.oid;
        job.columns[1] := child.name;
        job.kept_columns := CASE WHEN @extschema@._gkutm_column_ids(job.tbl, parent.kept_columns) IS NOT NULL
            THEN parent.kept_columns END;
        RETURN NEXT job;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_detached_jobs IS 'internal: the jobs that revert the former children of a job''s table';

CREATE OR REPLACE FUNCTION _gkutm_revertible(INOUT job gkutm_migrations, without_original boolean)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    side regclass := @extschema@._gkutm_side_table(job);
    typmod integer := (@extschema@._gkutm_declaration(job.tbl, job.columns[1])).typmod;
BEGIN
    IF job.state = 'running' THEN
        PERFORM @extschema@._gkutm_refuse_second(job);
    END IF;
    PERFORM @extschema@._gkutm_require_columns(job.tbl, job.columns), @extschema@._gkutm_require_rows(job.tbl);
    -- If the geometry type has been changed since, only the SRID goes back.
    IF typmod <> job.to_typmod THEN
        job.from_typmod := CASE WHEN typmod < 0 THEN typmod ELSE @extschema@._gkutm_typmod(
            @extschema@._gkutm_typmod_shape(typmod), greatest(@extschema@._gkutm_new_srid(job, true), 0)) END;
    END IF;
    job := @extschema@._gkutm_with_kept_columns_by_value(job);
    IF side IS NOT NULL THEN
        PERFORM @extschema@._gkutm_require_owner(side), @extschema@._gkutm_require_rows(side);
    ELSIF job.kept_columns IS NULL AND without_original IS NOT TRUE THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('the original of %s is not there', @extschema@._gkutm_job_title(job)),
            DETAIL = CASE WHEN job.originals_dropped_at IS NOT NULL THEN 'It was given up with gkutm_drop_originals.'
                WHEN NOT job.keep_original THEN 'It was not kept.'
                ELSE format('It was kept in %s.',
                    (SELECT coalesce(originals_table, @extschema@._gkutm_quoted(kept_columns))
                    FROM @extschema@.gkutm_migrations WHERE id = job.id)) END,
            HINT = 'Pass without_original => true to convert every row back. The last digits will differ.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_revertible IS 'internal: checks that a job has what its revert needs';

-- `work` is as for _gkutm_raise_refusals. The records of the jobs must be locked.
CREATE OR REPLACE FUNCTION _gkutm_revert(jobs gkutm_migrations[], without_original boolean, work text, path text)
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    dependents @extschema@._gkutm_dependent[];
BEGIN
    jobs := jobs || ARRAY(SELECT child FROM unnest(jobs) AS job, @extschema@._gkutm_detached_jobs(job) AS child);
    PERFORM @extschema@._gkutm_raise_refusals(work, @extschema@._gkutm_lock_table_lines(jobs));
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_lock_sql(jobs), path);
    jobs := ARRAY(SELECT @extschema@._gkutm_revertible(job, without_original) FROM unnest(jobs) AS job);
    dependents := ARRAY(SELECT d FROM @extschema@._gkutm_dependents(jobs, true) AS d);
    PERFORM @extschema@._gkutm_raise_refusals(work,
        ARRAY(SELECT unnest(@extschema@._gkutm_table_refusals(job, true)) FROM unnest(jobs) AS job)
        || @extschema@._gkutm_dependent_refusals(jobs, dependents, true)
        || ARRAY(SELECT unnest(@extschema@._gkutm_blocking_objects(job, job.kept_columns))
            FROM unnest(jobs) AS job WHERE job.kept_columns IS NOT NULL));
    PERFORM @extschema@._gkutm_raise_warnings(@extschema@._gkutm_half_converted_views(jobs, dependents, true));

    dependents := @extschema@._gkutm_with_new_srids(jobs, dependents, true);
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_revert_script(jobs, dependents), path);
    UPDATE @extschema@.gkutm_migrations
    SET state = 'reverted', undone_by = current_user, undone_at = clock_timestamp(), stale_views = NULL,
        current_columns = NULL, original_columns = NULL, child_columns = NULL
    WHERE id IN (SELECT id FROM unnest(jobs));
    IF EXISTS (SELECT FROM unnest(jobs) WHERE originals_table IS NOT NULL) THEN
        PERFORM @extschema@._gkutm_drop_empty_side_schema();
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_revert IS 'internal: undoes some finished jobs in one transaction';

CREATE OR REPLACE FUNCTION _gkutm_revert_table(rel regclass, col name, without_original boolean, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    job @extschema@.gkutm_migrations := @extschema@._gkutm_locked_migration(rel, col);
BEGIN
    IF job.whole_database AND @extschema@._gkutm_topology_of(rel) IS NOT NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('table %s is part of a topology, which must change as a whole', rel),
            HINT = 'Use gkutm_revert_database, and name the schema of the topology.';
    END IF;
    PERFORM @extschema@._gkutm_revert(ARRAY[job], without_original,
        'revert ' || @extschema@._gkutm_job_title(job), path);
END
$$;
COMMENT ON FUNCTION _gkutm_revert_table IS 'internal: undoes the migration of one column';

CREATE OR REPLACE FUNCTION _gkutm_revert_database(schemas name[], without_original boolean, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    jobs @extschema@.gkutm_migrations[];
BEGIN
    PERFORM @extschema@._gkutm_require_schemas(schemas), @extschema@._gkutm_require_read_committed();
    -- A table or a column that was dropped since has nothing to revert.
    jobs := ARRAY(
        SELECT job FROM (
            SELECT m FROM @extschema@.gkutm_migrations AS m JOIN pg_class AS c ON c.oid = m.tbl
            WHERE m.whole_database AND m.state = 'done'
                AND relnamespace IN (SELECT unnest(@extschema@._gkutm_user_schemas(schemas)))
            ORDER BY m.finished_at FOR UPDATE OF m) AS found, @extschema@._gkutm_with_current_names(m) AS job
        WHERE job.columns[1] IS NOT NULL);
    IF cardinality(jobs) = 0 THEN
        RAISE undefined_object USING MESSAGE = 'there is no migration of the database to undo',
            HINT = 'The table gkutm_migrations lists the migrations. Undo that of a single table with gkutm_revert.';
    END IF;
    PERFORM @extschema@._gkutm_revert(jobs, without_original, 'revert the database', path);
END
$$;
COMMENT ON FUNCTION _gkutm_revert_database IS 'internal: undoes the migration of the database in some schemas';

-- A dropped column keeps its space until its rows are written again, so kept columns are emptied first.
CREATE OR REPLACE FUNCTION _gkutm_drop_originals(rel regclass, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    job @extschema@.gkutm_migrations;
    any_found boolean := false;
BEGIN
    IF rel IS NOT NULL THEN
        PERFORM @extschema@._gkutm_require_owner(rel);
    END IF;
    FOR job IN
        SELECT * FROM @extschema@.gkutm_migrations
        WHERE state IN ('refreshing', 'done') AND originals_dropped_at IS NULL AND coalesce(tbl = rel, true)
        ORDER BY finished_at FOR UPDATE
    LOOP
        any_found := true;
        job := @extschema@._gkutm_with_current_names(job);
        IF EXISTS (SELECT FROM pg_class WHERE oid = job.tbl) THEN
            PERFORM @extschema@._gkutm_require_owner(job.tbl);
            job := @extschema@._gkutm_with_kept_columns_by_value(job);
        END IF;
        PERFORM @extschema@._gkutm_raise_refusals('drop the original of ' || job.table_name,
            @extschema@._gkutm_blocking_objects(job, job.kept_columns));
        PERFORM @extschema@._gkutm_run(ARRAY['DROP TABLE ' || @extschema@._gkutm_side_table(job),
            (SELECT format('ALTER TABLE %s ', job.tbl)
                || string_agg(format('ALTER %I TYPE boolean USING NULL', kept), ', ')
                FROM unnest(job.kept_columns) AS kept)]
            || @extschema@._gkutm_drop_columns_sql(job.tbl, job.kept_columns), path);
        UPDATE @extschema@.gkutm_migrations
        SET originals_dropped_at = clock_timestamp(), kept_columns = NULL, original_columns = NULL,
            originals_table = NULL
        WHERE id = job.id;
    END LOOP;
    IF NOT any_found AND rel IS NOT NULL THEN
        RAISE undefined_object USING MESSAGE = format('table %s has no originals to drop', rel),
            HINT = 'The table gkutm_migrations lists the migrations.';
    END IF;
    PERFORM @extschema@._gkutm_drop_empty_side_schema();
END
$$;
COMMENT ON FUNCTION _gkutm_drop_originals IS 'internal: gives up the way back of one table, or of all for NULL';
