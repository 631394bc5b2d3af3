
-- The objects of an online migration: shadow columns, a CHECK that they hold the conversion, the
-- trigger that sees to it, and twins of the indexes and constraints. Their names begin with the
-- job's prefix. They are all the state there is, so a crash or a restore loses none.

CREATE OR REPLACE FUNCTION _gkutm_fill_shadows() RETURNS trigger
    AS 'MODULE_PATHNAME', 'gkutm_fill_shadows' LANGUAGE c;
COMMENT ON FUNCTION _gkutm_fill_shadows IS
    'internal: keeps the shadow columns of an online migration current';

CREATE OR REPLACE FUNCTION _gkutm_shadows(job gkutm_migrations) RETURNS name[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT _gkutm_prefix(job) || '_' || axis FROM generate_subscripts(job.columns, 1) AS axis);
COMMENT ON FUNCTION _gkutm_shadows IS 'internal: the names of a job''s shadow columns';

CREATE OR REPLACE FUNCTION _gkutm_add_shadows_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    prefix text := @extschema@._gkutm_prefix(job);
    shadows name[] := @extschema@._gkutm_shadows(job);
    -- Triggers fire in the order of their names, and this one must see what the others made of a row.
    last_letter integer := (SELECT max(ascii(tgname))
        FROM @extschema@._gkutm_tree(job.tbl) JOIN pg_trigger ON tgrelid = rel);
    trigger name := chr(greatest(last_letter + 1, ascii('~'))) || prefix;
BEGIN
    IF last_letter = ascii('~') THEN
        trigger := '~' || (SELECT chr(greatest(max(ascii(substr(tgname, 2))) + 1, ascii('a')))
            FROM @extschema@._gkutm_tree(job.tbl) JOIN pg_trigger ON tgrelid = rel WHERE tgname ^@ '~')
                || prefix;
    END IF;
    RETURN ARRAY(
        SELECT format('ALTER TABLE %1$s ADD %2$I %3$s; ALTER TABLE %1$s %4$s', job.tbl, shadows[axis],
            @extschema@._gkutm_type_sql(job, axis, true),
                @extschema@._gkutm_storage_sql(job.tbl, job.columns[axis], shadows[axis]))
        FROM generate_subscripts(shadows, 1) AS axis)
    || format('ALTER TABLE %s ADD CONSTRAINT %I CHECK (%s) NOT VALID', job.tbl, prefix,
        @extschema@._gkutm_same_sql(job, shadows, job.columns))
    || ARRAY(
        SELECT concat(
            CASE WHEN NOT relispartition THEN
                format('CREATE TRIGGER %I BEFORE INSERT OR UPDATE ON %s '
                    'FOR EACH ROW EXECUTE FUNCTION %s(%L); ',
                    trigger, rel, '@extschema@._gkutm_fill_shadows', prefix) END,
            format('ALTER TABLE %s ENABLE ALWAYS TRIGGER %I', rel, trigger))
        FROM @extschema@._gkutm_tree(job.tbl) JOIN pg_class ON oid = rel ORDER BY depth);
END
$$;
COMMENT ON FUNCTION _gkutm_add_shadows_sql IS 'internal: adds shadow columns, their CHECK and their trigger';

CREATE OR REPLACE FUNCTION _gkutm_release_shadows_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('DROP TRIGGER %I ON %s', tgname, rel)
            FROM _gkutm_tree(job.tbl) JOIN pg_trigger ON tgrelid = rel
            WHERE strpos(tgname, _gkutm_prefix(job)) > 0 AND tgparentid = 0)
        || ARRAY(SELECT format('ALTER TABLE %s DROP CONSTRAINT IF EXISTS %I', rel, _gkutm_prefix(job))
            FROM _gkutm_tree(job.tbl) ORDER BY depth);
COMMENT ON FUNCTION _gkutm_release_shadows_sql IS 'internal: drops the CHECK and the trigger of the shadows';

-- Twins

CREATE OR REPLACE FUNCTION _gkutm_has_twin(d _gkutm_dependent) RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE
        -- Only a plain key can adopt an index.
        WHEN d.kind IN ('index', 'key') THEN (SELECT indimmediate AND NOT indisexclusion FROM pg_index
            WHERE indexrelid = d.id)
        -- A twin begins as NOT VALID, and PostGIS's geometry_columns fails on such a CHECK of an
        -- SRID or of dimensions.
        WHEN d.kind = 'check' THEN NOT d.inherited AND d.definition !~* '(srid|ndims)[(].* = |NOT VALID$'
            AND NOT EXISTS (SELECT FROM _gkutm_tree(d.rel)
                JOIN pg_constraint ON (conrelid, conname) = (rel, d.name)
                WHERE conislocal AND coninhcount > 0)
        ELSE false END;
COMMENT ON FUNCTION _gkutm_has_twin IS 'internal: whether an object can be built before the swap';

CREATE OR REPLACE FUNCTION _gkutm_twin_sql(job gkutm_migrations, d _gkutm_dependent) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE d.kind
        WHEN 'check' THEN ARRAY[
            format('ALTER TABLE %s ADD CONSTRAINT %I %s NOT VALID', d.rel::regclass,
                _gkutm_twin_name(job, d), pg_get_constraintdef(d.id)),
            format('ALTER TABLE %s VALIDATE CONSTRAINT %I', d.rel::regclass, _gkutm_twin_name(job, d))]
        ELSE (SELECT ARRAY[
                'DROP INDEX IF EXISTS ' || _gkutm_twin_index(job, d, false),
                format('%s%I%s%s%s', head, _gkutm_twin_name(job, d),
                    substr(left(whole, length(whole) - length(predicate)),
                        length(head || quote_ident(d.name)) + 1),
                    ' TABLESPACE ' || quote_ident(spcname), predicate)]
            FROM pg_index JOIN pg_class AS i ON i.oid = indexrelid
            LEFT JOIN pg_tablespace AS space ON space.oid = reltablespace,
            pg_get_indexdef(d.id) AS whole,
                concat('CREATE ', CASE WHEN indisunique THEN 'UNIQUE ' END, 'INDEX ') AS head,
            concat(' WHERE ' || pg_get_expr(indpred, indrelid)) AS predicate
            WHERE i.oid = d.id) END;
COMMENT ON FUNCTION _gkutm_twin_sql IS
    'internal: makes the twin of an object whose columns bear the shadows'' names';

-- Each statement is for a transaction of its own.
CREATE OR REPLACE FUNCTION _gkutm_missing_twins_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    shadows name[] := @extschema@._gkutm_shadows(job);
    missing @extschema@._gkutm_dependent[] := ARRAY(
        SELECT d FROM unnest(@extschema@._gkutm_users_dependents(job, job.columns)) AS d
        JOIN @extschema@._gkutm_tree(job.tbl) AS tree ON tree.rel = d.rel
        WHERE @extschema@._gkutm_has_twin(d) AND CASE d.kind
            WHEN 'check' THEN NOT EXISTS (SELECT FROM pg_constraint
                WHERE (conrelid, conname) = (d.rel, @extschema@._gkutm_twin_name(job, d)) AND convalidated)
            ELSE tree.kind = 'r' AND @extschema@._gkutm_twin_index(job, d, true) IS NULL END
        ORDER BY d.kind, d.id);
    -- A valid CHECK spares SET NOT NULL its scan.
    statements text[] := ARRAY(
        SELECT unnest(ARRAY[
            format('ALTER TABLE %s ADD CONSTRAINT %I CHECK (%2$I IS NOT NULL) NO INHERIT NOT VALID', rel,
                shadow),
            format('ALTER TABLE %s VALIDATE CONSTRAINT %I', rel, shadow)])
        FROM @extschema@._gkutm_tree(job.tbl) CROSS JOIN unnest(job.columns, shadows) AS c (col, shadow)
        JOIN pg_attribute ON (attrelid, attname) = (rel, col)
        WHERE kind = 'r' AND attnotnull AND NOT EXISTS (
            SELECT FROM pg_constraint WHERE (conrelid, conname) = (rel, shadow) AND convalidated));
BEGIN
    IF cardinality(missing) = 0 THEN
        RETURN statements;
    END IF;
    -- The server writes the definitions itself while the columns bear the shadows' names. The
    -- error takes the names, and the lock, back.
    BEGIN
        PERFORM @extschema@._gkutm_run(
            @extschema@._gkutm_rename_sql(job.tbl, shadows, ARRAY(SELECT s || '_' FROM unnest(shadows) AS s))
            || @extschema@._gkutm_rename_sql(job.tbl, job.columns, shadows), 'pg_catalog');
        statements := statements
            || ARRAY(SELECT unnest(@extschema@._gkutm_twin_sql(job, d)) FROM unnest(missing) AS d);
        RAISE transaction_rollback;
    EXCEPTION WHEN OTHERS THEN
        IF SQLSTATE <> '40000' THEN
            RAISE;
        END IF;
    END;
    RETURN array_remove(statements, NULL);
END
$$;
COMMENT ON FUNCTION _gkutm_missing_twins_sql IS
    'internal: what remains to be built and proved before the swap';

-- The swap

-- It comes last: a dump restores a valid CHECK before the rows, when the set's grid may be missing.
CREATE OR REPLACE FUNCTION _gkutm_proof_sql(job gkutm_migrations) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('ALTER TABLE %s VALIDATE CONSTRAINT %I', job.tbl, _gkutm_prefix(job));
COMMENT ON FUNCTION _gkutm_proof_sql IS 'internal: proves that every row is converted';

CREATE OR REPLACE FUNCTION _gkutm_swap(job gkutm_migrations, path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    shadows name[] := @extschema@._gkutm_shadows(job);
    dependents @extschema@._gkutm_dependent[];
    views text[];
BEGIN
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_lock_sql(job), path);
    dependents := @extschema@._gkutm_users_dependents(job, job.columns);
    PERFORM @extschema@._gkutm_refuse(job, 'migrate',
        @extschema@._gkutm_objections(job, dependents, false) || @extschema@._gkutm_in_the_way(job, shadows));
    views := @extschema@._gkutm_filled_views(job, dependents);
    job.kept_columns := CASE WHEN job.keep_original THEN @extschema@._gkutm_kept_names(job) END;

    PERFORM @extschema@._gkutm_run(
        @extschema@._gkutm_proof_sql(job) -- scans nothing, unless the proof was lost
        || @extschema@._gkutm_release_shadows_sql(job)
        || @extschema@._gkutm_drop_sql(job.tbl, dependents)
        || CASE WHEN job.keep_original THEN
            @extschema@._gkutm_plain_columns_sql(job.tbl, job.columns)
            || @extschema@._gkutm_rename_sql(job.tbl, job.columns, job.kept_columns)
            || @extschema@._gkutm_kept_comments_sql(job)
        ELSE @extschema@._gkutm_drop_columns_sql(job.tbl, job.columns) END
        || @extschema@._gkutm_rename_sql(job.tbl, shadows, job.columns)
        || @extschema@._gkutm_columns_sql(job.tbl, job.columns)
        || @extschema@._gkutm_create_sql(job, dependents, job.to_srid), path);

    -- Twins that nothing adopted: those for NOT NULL, and those of objects that changed meanwhile.
    PERFORM @extschema@._gkutm_run(@extschema@._gkutm_drop_sql(job.tbl, ARRAY(
        SELECT d FROM unnest(@extschema@._gkutm_dependents(job.tbl, job.columns)) AS d
        WHERE d.name ^@ @extschema@._gkutm_prefix(job))), path);

    UPDATE @extschema@.gkutm_migrations
    SET state = 'refreshing', finished_at = clock_timestamp(), kept_columns = job.kept_columns,
        carried = @extschema@._gkutm_digests(dependents), stale_views = views
    WHERE id = job.id;
END
$$;
COMMENT ON FUNCTION _gkutm_swap IS 'internal: puts the shadow columns in the place of the old ones';
