-- The scripts of a migration and of a revert in one transaction. Each table is rewritten once, by one
-- ALTER TABLE for all its columns. That fires no trigger and leaves no dead rows, as an UPDATE would.

-- Every USING reads the row as it was, so a kept column gets the old value.
CREATE OR REPLACE FUNCTION _gkutm_migration_script(jobs gkutm_migrations[], dependents _gkutm_dependent[])
    RETURNS _gkutm_step[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    RETURN @extschema@._gkutm_drop_steps(dependents)
        || @extschema@._gkutm_steps('save originals', @extschema@._gkutm_side_schema_sql(jobs)
            || ARRAY(SELECT @extschema@._gkutm_side_table_sql(job) FROM unnest(jobs) AS job
                WHERE job.originals_table IS NOT NULL))
        || @extschema@._gkutm_steps('prepare columns', ARRAY(
            SELECT format('ALTER TABLE %s ADD %I %s', job.tbl, job.kept_columns[axis],
                @extschema@._gkutm_hidden_type_sql(job, axis))
            FROM unnest(jobs) AS job, generate_subscripts(job.kept_columns, 1) AS axis))
        || @extschema@._gkutm_steps('convert', ARRAY(
            SELECT format('ALTER TABLE %s %s', job.tbl, string_agg(concat_ws(', ',
                @extschema@._gkutm_retype_sql(job.tbl, col, @extschema@._gkutm_type_sql(job, axis::integer, true),
                    @extschema@._gkutm_forward_sql(job, axis::integer, job.columns), col),
                CASE WHEN kept IS NOT NULL THEN @extschema@._gkutm_retype_sql(job.tbl, kept,
                    @extschema@._gkutm_hidden_type_sql(job, axis::integer), quote_ident(col), col) END), ', '))
            FROM unnest(jobs) AS job, unnest(job.columns, job.kept_columns) WITH ORDINALITY AS c (col, kept, axis)
            GROUP BY job.tbl ORDER BY job.tbl))
        || @extschema@._gkutm_steps('finish columns', ARRAY(
            SELECT unnest(@extschema@._gkutm_child_storage_sql(job.tbl, job.columns)
                || @extschema@._gkutm_kept_comments_sql(job))
            FROM unnest(jobs) AS job))
        || @extschema@._gkutm_create_steps(jobs[1], dependents)
        || @extschema@._gkutm_topology_steps(jobs, false)
        || @extschema@._gkutm_refresh_steps(jobs, dependents);
END
$$;
COMMENT ON FUNCTION _gkutm_migration_script IS 'internal: the statements that migrate some jobs';

-- An unedited row gets its original from the kept column. Any other is converted back.
CREATE OR REPLACE FUNCTION _gkutm_reverted_value_sql(job gkutm_migrations, axis integer) RETURNS text
    LANGUAGE sql STABLE
    RETURN CASE WHEN job.kept_columns IS NULL THEN _gkutm_backward_sql(job, axis, quote_ident(job.columns[1]), NULL)
        ELSE format('CASE WHEN %s THEN %I ELSE %s::%s END', _gkutm_same_sql(job, job.columns, job.kept_columns),
            job.kept_columns[axis], _gkutm_backward_sql(job, axis, quote_ident(job.columns[1]),
                _gkutm_call_sql(job, '_gkutm_classify', job.kept_columns)), _gkutm_type_sql(job, axis, false)) END;
COMMENT ON FUNCTION _gkutm_reverted_value_sql IS 'internal: the value of a column after a revert without a side table';

-- Of the converted and the kept column the first stays, so that the order of the columns is as it was.
-- After an online migration that is the kept one. The other is emptied in the rewrite, because
-- dropping it would not free its space.
CREATE OR REPLACE FUNCTION _gkutm_revert_parts(job gkutm_migrations, job_number integer,
    OUT load text, OUT before text[], OUT clauses text, OUT after text[])
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    kept name[] := job.kept_columns;
    kept_is_first boolean := (SELECT attname = kept[1] FROM pg_attribute
        WHERE attrelid = job.tbl AND attname IN (job.columns[1], kept[1]) ORDER BY attnum LIMIT 1) IS TRUE;
    staying name[] := CASE WHEN kept_is_first THEN kept ELSE job.columns END;
    going name[] := CASE WHEN kept_is_first THEN job.columns ELSE kept END;
    from_side_table text;
BEGIN
    IF @extschema@._gkutm_side_table(job) IS NOT NULL THEN
        SELECT * INTO load, from_side_table FROM @extschema@._gkutm_way_back_sql(job, job_number);
    END IF;
    SELECT string_agg(concat_ws(', ',
        @extschema@._gkutm_retype_sql(job.tbl, staying[axis], @extschema@._gkutm_type_sql(job, axis, false),
            coalesce(from_side_table, @extschema@._gkutm_reverted_value_sql(job, axis)), job.columns[axis]),
        'ALTER ' || quote_ident(going[axis])
            || format(' TYPE %s USING NULL', @extschema@._gkutm_hidden_type_sql(job, axis))), ', ')
    INTO clauses FROM generate_subscripts(job.columns, 1) AS axis;

    after := @extschema@._gkutm_drop_columns_sql(job.tbl, going);
    IF kept_is_first THEN
        before := @extschema@._gkutm_plain_columns_sql(job.tbl, job.columns || kept);
        after := after || @extschema@._gkutm_rename_sql(job.tbl, kept, job.columns)
            || @extschema@._gkutm_columns_sql(job.tbl, job.columns);
    ELSE
        after := after || @extschema@._gkutm_child_storage_sql(job.tbl, job.columns);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_revert_parts IS 'internal: the share of one job in the script of a revert';

CREATE OR REPLACE FUNCTION _gkutm_revert_script(jobs gkutm_migrations[], dependents _gkutm_dependent[],
    OUT steps _gkutm_step[])
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    WITH parts AS MATERIALIZED (
        SELECT (jobs[n]).tbl, @extschema@._gkutm_side_table(jobs[n]) AS side, p.*
        FROM generate_subscripts(jobs, 1) AS n, @extschema@._gkutm_revert_parts(jobs[n], n) AS p)
    SELECT @extschema@._gkutm_drop_steps(dependents)
        || @extschema@._gkutm_way_back_steps(ARRAY(SELECT load FROM parts WHERE load IS NOT NULL))
        || @extschema@._gkutm_steps('prepare columns', ARRAY(SELECT unnest(before) FROM parts))
        || @extschema@._gkutm_steps('convert', ARRAY(
            SELECT format('ALTER TABLE %s %s', tbl, string_agg(clauses, ', ')) FROM parts GROUP BY tbl ORDER BY tbl))
        || @extschema@._gkutm_steps('finish columns', ARRAY(SELECT unnest(after) FROM parts))
        || @extschema@._gkutm_create_steps(jobs[1], dependents)
        || @extschema@._gkutm_topology_steps(jobs, true)
        || @extschema@._gkutm_steps('remove originals', ARRAY(SELECT DISTINCT 'DROP TABLE ' || side FROM parts))
        || @extschema@._gkutm_refresh_steps(jobs, dependents)
    INTO steps;
END
$$;
COMMENT ON FUNCTION _gkutm_revert_script IS 'internal: the statements that undo some jobs';
