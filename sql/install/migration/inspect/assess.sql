-- Puts the parts of an inspection together. One table and a whole database both come here, as a
-- list of jobs whose rows have been counted.

--#since 0.2.0
CREATE TYPE _gkutm_inspection AS (jobs gkutm_migrations[], dependents _gkutm_dependent[], lines _gkutm_plan_line[]);
--#end
COMMENT ON TYPE _gkutm_inspection IS 'internal: some complete jobs, what depends on them, and their plan';

-- The originals of a whole database go to side tables, so that its tables keep their shape. Those
-- of one table go to a column of that table, unless a view would then show them in its whole rows.
CREATE OR REPLACE FUNCTION _gkutm_with_places_for_originals(jobs gkutm_migrations[], dependents _gkutm_dependent[])
    RETURNS SETOF gkutm_migrations LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    taken name[] := ARRAY(SELECT relname FROM pg_class WHERE relnamespace = to_regnamespace('gkutm_originals'));
    job @extschema@.gkutm_migrations;
    source record;
BEGIN
    FOREACH job IN ARRAY jobs LOOP
        SELECT nspname, relname, relpersistence INTO source
        FROM pg_class JOIN pg_namespace AS n ON n.oid = relnamespace WHERE pg_class.oid = job.tbl;
        IF NOT job.keep_original THEN
            NULL;
        ELSIF job.whole_database OR NOT job.online AND @extschema@._gkutm_is_geometry(job)
            AND source.relpersistence <> 't'
            AND EXISTS (SELECT FROM unnest(dependents) WHERE whole_row AND kind LIKE '%view')
            AND @extschema@._gkutm_side_table_obstacle(job.tbl) IS NULL
        THEN
            taken := array_append(taken,
                @extschema@._gkutm_free_name(concat_ws('_', source.nspname, source.relname, job.columns[1]), '',
                    taken));
            job.originals_table := format('gkutm_originals.%I', taken[cardinality(taken)]);
        ELSE
            job.kept_columns := @extschema@._gkutm_kept_names(job);
        END IF;
        RETURN NEXT job;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_with_places_for_originals IS 'internal: decides where each job keeps its originals';

CREATE OR REPLACE FUNCTION _gkutm_dependent_lines(jobs gkutm_migrations[], dependents _gkutm_dependent[])
    RETURNS _gkutm_plan_line[] LANGUAGE sql STABLE SET jit = off
    RETURN ARRAY(
        SELECT _gkutm_job_line(job, 'dependent', d.title,
            CASE WHEN d.kind IN ('index', 'key') THEN 'rebuild' ELSE 'recreate' END,
            nullif(concat_ws('; ',
                CASE WHEN (d.exam).srids IS NOT NULL THEN format('with SRID %s', job.to_srid) END,
                CASE WHEN d.kind = 'materialized view' AND (SELECT relispopulated FROM pg_class WHERE oid = d.id)
                    THEN 'and refresh'
                    WHEN d.kind = 'generated column' THEN 'and compute anew'
                    WHEN d.built_early AND d.kind <> 'check'
                        THEN 'writers wait for it, unless you build it CONCURRENTLY' END), ''))
        FROM unnest(dependents) AS d, unnest(ARRAY[jobs[d.job_numbers[1]]]) AS job WHERE NOT d.inherited);
COMMENT ON FUNCTION _gkutm_dependent_lines IS 'internal: what happens to each dependent';

CREATE OR REPLACE FUNCTION _gkutm_assess(
    all_counts _gkutm_row_counts[], schemas name[], path text, OUT inspection _gkutm_inspection)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    jobs @extschema@.gkutm_migrations[];
    dependents @extschema@._gkutm_dependent[];
    places @extschema@._gkutm_place[];
    lines @extschema@._gkutm_plan_line[];
    refusals @extschema@._gkutm_plan_line[];
    carried @extschema@._gkutm_dependent[];
    to_srid integer;
    job @extschema@.gkutm_migrations;
BEGIN
    all_counts := ARRAY(SELECT c FROM @extschema@._gkutm_with_one_target(all_counts) AS c);
    jobs := ARRAY(SELECT @extschema@._gkutm_counted_job(c, false) FROM unnest(all_counts) AS c);
    dependents := ARRAY(SELECT d FROM @extschema@._gkutm_dependents(jobs, false) AS d);
    jobs := ARRAY(SELECT j FROM @extschema@._gkutm_with_places_for_originals(jobs, dependents) AS j);
    places := ARRAY(SELECT p FROM unnest(jobs) AS j, @extschema@._gkutm_outer_places(j) AS p WHERE j.row_count > 0);
    to_srid := (jobs[1]).to_srid;

    lines := @extschema@._gkutm_source_lines(all_counts)
        || ARRAY(SELECT unnest(@extschema@._gkutm_row_lines(c, false)) FROM unnest(all_counts) AS c)
        || @extschema@._gkutm_line(NULL, NULL, 'target', 'SRID ' || to_srid, NULL,
            (SELECT name FROM @extschema@.gkutm_systems WHERE srid = to_srid))
        || @extschema@._gkutm_target_warnings(jobs, dependents)
        || @extschema@._gkutm_accuracy_lines(jobs, places)
        || @extschema@._gkutm_measure_lines(places)
        || ARRAY(SELECT unnest(@extschema@._gkutm_column_lines(j)) FROM unnest(jobs) AS j);

    refusals := ARRAY(SELECT unnest(@extschema@._gkutm_table_refusals(j, false)) FROM unnest(jobs) AS j)
        || @extschema@._gkutm_dependent_refusals(jobs, dependents, false);
    -- Constraints can be tried only on rows that convert.
    IF NOT EXISTS (SELECT FROM unnest(lines) WHERE (finding).action = 'refuse') THEN
        refusals := refusals || @extschema@._gkutm_check_refusals(jobs, ARRAY(SELECT d FROM unnest(dependents) AS d
            WHERE d.title NOT IN (SELECT (finding).item FROM unnest(refusals))), path);
    END IF;
    IF (jobs[1]).online THEN
        refusals := refusals || @extschema@._gkutm_batch_refusals(jobs[1], path);
    END IF;
    carried := ARRAY(SELECT d FROM unnest(dependents) AS d
        WHERE d.title NOT IN (SELECT (finding).item FROM unnest(refusals)));

    inspection.dependents := dependents;
    inspection.lines := lines || refusals || @extschema@._gkutm_dependent_lines(jobs, carried)
        || @extschema@._gkutm_dependent_warnings(jobs, carried)
        || @extschema@._gkutm_left_behind_lines(jobs, dependents, places, schemas);

    -- So far row_count has left out the NULL rows. The record counts them too.
    FOR n IN 1 .. cardinality(jobs) LOOP
        job := jobs[n];
        job.row_count := (all_counts[n]).total;
        jobs[n] := job;
    END LOOP;
    inspection.jobs := jobs;
END
$$;
COMMENT ON FUNCTION _gkutm_assess IS 'internal: completes some jobs, and lists what they will do';

CREATE OR REPLACE FUNCTION _gkutm_unreadable_lines(job gkutm_migrations) RETURNS _gkutm_plan_line[] LANGUAGE sql STABLE
    SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(SELECT _gkutm_job_line(job, 'table', rel::text, 'refuse', reason) FROM _gkutm_unreadable(job.tbl));
COMMENT ON FUNCTION _gkutm_unreadable_lines IS 'internal: refuses a job whose rows cannot all be tried';

CREATE OR REPLACE FUNCTION _gkutm_inspect_table(job gkutm_migrations, path text, OUT inspection _gkutm_inspection)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    inspection.lines := @extschema@._gkutm_unreadable_lines(job);
    IF cardinality(inspection.lines) = 0 THEN
        inspection := @extschema@._gkutm_assess(ARRAY[@extschema@._gkutm_count_rows(job)], NULL, path);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_table IS 'internal: inspects one job';
