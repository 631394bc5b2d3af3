-- Migrates one table or a whole database in one transaction. The tables are locked before they are
-- inspected, so that nothing changes between the plan and the work.

CREATE OR REPLACE FUNCTION _gkutm_migrate_inspected(inspection _gkutm_inspection, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    dependents @extschema@._gkutm_dependent[] :=
        @extschema@._gkutm_with_new_srids(inspection.jobs, inspection.dependents, false);
    jobs @extschema@.gkutm_migrations[] :=
        ARRAY(SELECT j FROM @extschema@._gkutm_with_carried(inspection.jobs, dependents) AS j);
    job @extschema@.gkutm_migrations;
BEGIN
    PERFORM @extschema@._gkutm_run_script(@extschema@._gkutm_migration_script(jobs, dependents), path);
    FOREACH job IN ARRAY jobs LOOP
        job.state := 'done';
        job.finished_at := clock_timestamp();
        job.original_columns := coalesce(@extschema@._gkutm_column_ids(job.originals_table::regclass, job.columns),
            @extschema@._gkutm_column_ids(job.tbl, job.kept_columns));
        INSERT INTO @extschema@.gkutm_migrations SELECT job.*;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_migrate_inspected IS 'internal: migrates the jobs of an inspection that refused nothing';

CREATE OR REPLACE FUNCTION _gkutm_migrate_table(job gkutm_migrations, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@._gkutm_require_owner(job.tbl), @extschema@._gkutm_require_read_committed();
    PERFORM @extschema@._gkutm_refuse_second(@extschema@._gkutm_migration_of(job.tbl, job.columns));
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_lock_sql(ARRAY[job]), path);
    -- Either may have changed during the wait.
    PERFORM @extschema@._gkutm_refuse_second(@extschema@._gkutm_migration_of(job.tbl, job.columns));
    PERFORM @extschema@._gkutm_require_rows(job.tbl);
    PERFORM @extschema@._gkutm_migrate_inspected(@extschema@._gkutm_approved(job, path), path);
END
$$;
COMMENT ON FUNCTION _gkutm_migrate_table IS 'internal: migrates one job in one transaction';

CREATE OR REPLACE FUNCTION _gkutm_migrate_database(template gkutm_migrations, schemas name[], path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    candidates @extschema@._gkutm_candidate[];
    locked regclass[] := ARRAY[]::regclass[];
    unlocked @extschema@.gkutm_migrations[];
    inspection @extschema@._gkutm_inspection;
    left_alone bigint;
BEGIN
    PERFORM @extschema@._gkutm_require_read_committed();
    -- During the wait for the locks, another session may have migrated a table or added one.
    LOOP
        candidates := ARRAY(SELECT c FROM @extschema@._gkutm_candidates(template, schemas) AS c);
        unlocked := ARRAY(SELECT job FROM unnest(@extschema@._gkutm_possible_jobs(candidates)) AS job
            WHERE job.tbl NOT IN (SELECT unnest(locked)));
        EXIT WHEN cardinality(unlocked) = 0;
        PERFORM @extschema@._gkutm_raise_refusals('migrate the database',
            @extschema@._gkutm_lock_table_lines(unlocked));
        PERFORM @extschema@._gkutm_run(@extschema@._gkutm_lock_sql(unlocked), path);
        locked := locked || ARRAY(SELECT tbl FROM unnest(unlocked));
    END LOOP;

    inspection := @extschema@._gkutm_inspect_database(candidates, schemas, path);
    PERFORM @extschema@._gkutm_raise_refusals('migrate the database', inspection.lines, true);
    IF inspection.jobs IS NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('no geometry column is on datum %s',
                (@extschema@.gkutm_describe(template.params)).source_datum),
            HINT = 'gkutm_plan_database says why each column is left alone. Check the parameter set and the schemas.';
    END IF;
    PERFORM @extschema@._gkutm_raise_warnings(inspection.lines);

    left_alone := cardinality(candidates) - cardinality(inspection.jobs);
    RAISE NOTICE USING MESSAGE = format('geometry columns to convert to SRID %s: %s; dependent objects: %s; columns left alone: %s',
        (inspection.jobs[1]).to_srid, cardinality(inspection.jobs),
        (SELECT count(*) FROM unnest(inspection.dependents) WHERE NOT inherited), left_alone);
    PERFORM @extschema@._gkutm_migrate_inspected(inspection, path);
END
$$;
COMMENT ON FUNCTION _gkutm_migrate_database IS 'internal: migrates all columns on a datum in one transaction';
