
-- Migrating and reverting in one transaction, each with one rewrite of the table.

CREATE OR REPLACE FUNCTION _gkutm_refuse_second(earlier gkutm_migrations) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF earlier.state = 'done' THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('%s is already migrated', @extschema@._gkutm_subject(earlier)),
            DETAIL = format('gkutm_migrations records its migration to SRID %s.', earlier.to_srid),
            HINT = 'Undo that with gkutm_revert. If the column has been replaced since, delete the record.';
    ELSIF earlier.id IS NOT NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('%s has an unfinished online migration', @extschema@._gkutm_subject(earlier)),
            DETAIL = format('It uses parameter set "%s", to_srid %s and keep_original %s.',
                (@extschema@.gkutm_describe(earlier.params)).name, earlier.to_srid,
                    earlier.keep_original::text),
            HINT = 'Resume it with a batch_size and the arguments that gkutm_migrations records, '
                'or call gkutm_abandon.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_refuse_second IS 'internal: refuses a column that has a migration in force';

CREATE OR REPLACE FUNCTION _gkutm_digests(dependents _gkutm_dependent[]) RETURNS text[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT DISTINCT _gkutm_digest(d) FROM unnest(dependents) AS d ORDER BY 1);
COMMENT ON FUNCTION _gkutm_digests IS 'internal: the digests of some definitions';

-- A change of type resets a column's storage. Naming it in the same statement lets the rewrite use it.
CREATE OR REPLACE FUNCTION _gkutm_retype_sql(tbl regclass, col name, type text, value text, stored_like name)
    RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('ALTER %I TYPE %s USING %s, %s', col, type, value,
        _gkutm_storage_sql(tbl, stored_like, col));
COMMENT ON FUNCTION _gkutm_retype_sql IS 'internal: clauses that give a column a new type and value';

CREATE OR REPLACE FUNCTION _gkutm_heirs_storage_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('ALTER TABLE ONLY %s %s', rel, _gkutm_storage_sql(rel, col, col))
        FROM _gkutm_tree(job.tbl), unnest(job.columns) AS col WHERE depth > 0);
COMMENT ON FUNCTION _gkutm_heirs_storage_sql IS 'internal: gives partitions and heirs their own storage back';

CREATE OR REPLACE FUNCTION _gkutm_rewrite(job gkutm_migrations, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    approved record;
    dependents @extschema@._gkutm_dependent[];
    additions text;
    changes text;
BEGIN
    PERFORM @extschema@._gkutm_require_owner(job.tbl);
    PERFORM @extschema@._gkutm_refuse_second(@extschema@._gkutm_in_force(job.tbl, job.columns));
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_lock_sql(job), path);
    -- Either may have changed during the wait.
    PERFORM @extschema@._gkutm_refuse_second(@extschema@._gkutm_in_force(job.tbl, job.columns));
    PERFORM @extschema@._gkutm_require_rows(job.tbl);

    approved := @extschema@._gkutm_approve(job, path);
    job := approved.job;
    dependents := approved.dependents;
    job.kept_columns := CASE WHEN job.keep_original THEN @extschema@._gkutm_kept_names(job) END;

    -- Every USING reads the row as it was.
    SELECT string_agg(format('ADD %I %s', kept, old_type), ', ' ORDER BY axis)
        FILTER (WHERE kept IS NOT NULL),
        string_agg(concat_ws(', ',
            @extschema@._gkutm_retype_sql(job.tbl, col, @extschema@._gkutm_type_sql(job, axis::integer, true),
                @extschema@._gkutm_forward_sql(job, axis::integer, job.columns), col),
            CASE WHEN kept IS NOT NULL
                THEN @extschema@._gkutm_retype_sql(job.tbl, kept, old_type, quote_ident(col), col) END), ', ')
    INTO additions, changes
    FROM unnest(job.columns, job.kept_columns) WITH ORDINALITY AS c (col, kept, axis),
        @extschema@._gkutm_type_sql(job, axis::integer, false) AS old_type;

    PERFORM @extschema@._gkutm_run(
        @extschema@._gkutm_drop_sql(job.tbl, dependents)
        || ARRAY[format('ALTER TABLE %s ', job.tbl) || additions,
            format('ALTER TABLE %s %s', job.tbl, changes)]
        || @extschema@._gkutm_heirs_storage_sql(job)
        || @extschema@._gkutm_kept_comments_sql(job)
        || @extschema@._gkutm_create_sql(job, dependents, job.to_srid)
        || @extschema@._gkutm_refresh_sql(job, dependents, @extschema@._gkutm_filled_views(job, dependents)),
            path);

    job.state := 'done';
    job.finished_at := clock_timestamp();
    job.carried := @extschema@._gkutm_digests(dependents);
    INSERT INTO @extschema@.gkutm_migrations SELECT job.*;
END
$$;
COMMENT ON FUNCTION _gkutm_rewrite IS 'internal: migrates in one transaction';

CREATE OR REPLACE FUNCTION _gkutm_kept_comments_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('COMMENT ON COLUMN %s.%I IS %L', rel, kept,
            format('%I as it was before gkutm migrated it; gkutm_revert needs it', col))
        FROM _gkutm_tree(job.tbl), unnest(job.columns, job.kept_columns) AS c (col, kept)
        WHERE kept IS NOT NULL);
COMMENT ON FUNCTION _gkutm_kept_comments_sql IS 'internal: says what the kept columns are';

-- Locks the record, which makes calls for one migration take turns.
CREATE OR REPLACE FUNCTION _gkutm_claim(rel regclass, col name, OUT job gkutm_migrations)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF rel IS NULL OR col IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'tbl and col must not be null';
    END IF;
    PERFORM @extschema@._gkutm_require_owner(rel);
    SELECT * INTO job FROM @extschema@.gkutm_migrations
    WHERE tbl = rel AND col = ANY (columns) AND state IN ('running', 'refreshing', 'done') FOR UPDATE;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('%s (%I) has no migration to undo', rel, col),
            HINT = 'See gkutm_migrations. If the column was renamed, give it its old name back.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_claim IS 'internal: the migration of a column, locked';

CREATE OR REPLACE FUNCTION _gkutm_revert(rel regclass, col name, without_original boolean, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    job @extschema@.gkutm_migrations := @extschema@._gkutm_claim(rel, col);
    kept name[];
    in_place boolean;
    dependents @extschema@._gkutm_dependent[];
    rewrite text;
BEGIN
    IF job.state = 'running' THEN
        PERFORM @extschema@._gkutm_refuse_second(job);
    END IF;
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_lock_sql(job), path);
    PERFORM @extschema@._gkutm_require_columns(rel, job.columns), @extschema@._gkutm_require_rows(rel);

    SELECT array_agg(k.attname ORDER BY axis), min(c.attnum) < min(k.attnum) INTO kept, in_place
    FROM generate_subscripts(job.columns, 1) AS axis
    JOIN pg_attribute AS c ON (c.attrelid, c.attname) = (rel, job.columns[axis])
    JOIN pg_attribute AS k ON (k.attrelid, k.attname, k.atttypid) = (rel, job.kept_columns[axis], c.atttypid)
    HAVING count(*) = cardinality(job.columns);
    IF kept IS NULL AND without_original IS NOT TRUE THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('the original of %s is not there', @extschema@._gkutm_subject(job)),
            DETAIL = CASE WHEN job.kept_columns IS NULL THEN 'It was not kept.'
                ELSE format('It was kept in %s.', @extschema@._gkutm_quoted(job.kept_columns)) END,
            HINT = 'Pass without_original => true to convert every row back. The last digits will differ.';
    END IF;
    in_place := coalesce(in_place, true);

    dependents := @extschema@._gkutm_dependents(rel, job.columns);
    PERFORM @extschema@._gkutm_refuse(job, 'revert',
        @extschema@._gkutm_objections(job, dependents, true) || @extschema@._gkutm_in_the_way(job, kept));

    -- Of the two columns the first stays, so the order is as it was. The other is emptied, as
    -- dropping it would not free its space.
    SELECT format('ALTER TABLE %s %s', rel, string_agg(concat_ws(', ',
        @extschema@._gkutm_retype_sql(rel, CASE WHEN in_place THEN job.columns[axis] ELSE kept[axis] END,
            @extschema@._gkutm_type_sql(job, axis, false), @extschema@._gkutm_backward_sql(job, axis, kept),
                job.columns[axis]),
        'ALTER ' || quote_ident(CASE WHEN in_place THEN kept[axis] ELSE job.columns[axis] END)
            || format(' TYPE %s USING NULL', @extschema@._gkutm_type_sql(job, axis, true))), ', '))
    INTO rewrite FROM generate_subscripts(job.columns, 1) AS axis;

    PERFORM @extschema@._gkutm_run(
        @extschema@._gkutm_drop_sql(rel, dependents)
        || CASE WHEN in_place THEN
            rewrite || @extschema@._gkutm_heirs_storage_sql(job)
                || @extschema@._gkutm_drop_columns_sql(rel, kept)
        ELSE
            @extschema@._gkutm_plain_columns_sql(rel, job.columns)
            || @extschema@._gkutm_plain_columns_sql(rel, kept)
            || rewrite || @extschema@._gkutm_drop_columns_sql(rel, job.columns)
            || @extschema@._gkutm_rename_sql(rel, kept, job.columns)
                || @extschema@._gkutm_columns_sql(rel, job.columns)
        END
        || @extschema@._gkutm_create_sql(job, dependents, job.from_srids[1])
        || @extschema@._gkutm_refresh_sql(job, dependents, @extschema@._gkutm_filled_views(job, dependents)),
            path);

    UPDATE @extschema@.gkutm_migrations
    SET state = 'reverted', undone_by = current_user, undone_at = clock_timestamp(), stale_views = NULL
    WHERE id = job.id;
END
$$;
COMMENT ON FUNCTION _gkutm_revert IS 'internal: undoes a finished migration';
