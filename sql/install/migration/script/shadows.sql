-- The statements of an online migration. It adds a shadow column for each converted column, a CHECK
-- that the shadows hold the conversion, a trigger that sees to that, and copies of the indexes and
-- constraints. The names of all these begin with the job's prefix. They are all the state there is,
-- so a crash or a restore loses none.

CREATE OR REPLACE FUNCTION _gkutm_fill_shadows() RETURNS trigger
    AS 'MODULE_PATHNAME', 'gkutm_fill_shadows' LANGUAGE c;
COMMENT ON FUNCTION _gkutm_fill_shadows IS
    'internal: keeps the shadow columns of an online migration current';

CREATE OR REPLACE FUNCTION _gkutm_reveal_column(tbl regclass, col name, typmod integer) RETURNS void
    AS 'MODULE_PATHNAME', 'gkutm_reveal_column' LANGUAGE c STRICT;
COMMENT ON FUNCTION _gkutm_reveal_column IS
    'internal: turns a hidden geometry column into a plain one, without a rewrite';

CREATE OR REPLACE FUNCTION _gkutm_add_shadows_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    prefix text := @extschema@._gkutm_prefix(job);
    shadows name[] := @extschema@._gkutm_shadows(job);
    -- Triggers fire in the order of their names, and this one must see what the others made of a row.
    last_letter integer := (SELECT max(ascii(tgname))
        FROM @extschema@._gkutm_table_tree(job.tbl) JOIN pg_trigger ON tgrelid = rel);
    trigger name := chr(greatest(last_letter + 1, ascii('~'))) || prefix;
BEGIN
    IF last_letter = ascii('~') THEN
        trigger := '~' || (SELECT chr(greatest(max(ascii(substr(tgname, 2))) + 1, ascii('a')))
            FROM @extschema@._gkutm_table_tree(job.tbl) JOIN pg_trigger ON tgrelid = rel WHERE tgname ^@ '~')
                || prefix;
    END IF;
    RETURN ARRAY(
        SELECT format('ALTER TABLE %1$s ADD %2$I %3$s; ALTER TABLE %1$s %4$s', job.tbl, shadows[axis],
            @extschema@._gkutm_hidden_type_sql(job, axis),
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
        FROM @extschema@._gkutm_table_tree(job.tbl) JOIN pg_class ON oid = rel ORDER BY depth);
END
$$;
COMMENT ON FUNCTION _gkutm_add_shadows_sql IS 'internal: adds shadow columns, their CHECK and their trigger';

CREATE OR REPLACE FUNCTION _gkutm_release_shadows_sql(job gkutm_migrations) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('DROP TRIGGER %I ON %s', tgname, rel)
            FROM _gkutm_table_tree(job.tbl) JOIN pg_trigger ON tgrelid = rel
            WHERE strpos(tgname, _gkutm_prefix(job)) > 0 AND tgparentid = 0)
        || ARRAY(SELECT format('ALTER TABLE %s DROP CONSTRAINT IF EXISTS %I', rel, _gkutm_prefix(job))
            FROM _gkutm_table_tree(job.tbl) ORDER BY depth);
COMMENT ON FUNCTION _gkutm_release_shadows_sql IS 'internal: drops the CHECK and the trigger of the shadows';

-- The CHECK guards every write, so a shadow that is not NULL is right.
CREATE OR REPLACE FUNCTION _gkutm_pending_sql(job gkutm_migrations) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('%I IS NULL AND num_nonnulls(%s) > 0', (_gkutm_shadows(job))[1],
        _gkutm_quoted(job.columns));
COMMENT ON FUNCTION _gkutm_pending_sql IS 'internal: whether a row is still to be converted';

CREATE OR REPLACE FUNCTION _gkutm_shadow_object_sql(job gkutm_migrations, d _gkutm_dependent) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE d.kind
        WHEN 'check' THEN ARRAY[
            format('ALTER TABLE %s ADD CONSTRAINT %I %s NOT VALID', d.rel::regclass,
                _gkutm_shadow_object_name(job, d), pg_get_constraintdef(d.id)),
            format('ALTER TABLE %s VALIDATE CONSTRAINT %I', d.rel::regclass, _gkutm_shadow_object_name(job, d))]
        ELSE (SELECT ARRAY[
                'DROP INDEX IF EXISTS ' || _gkutm_shadow_index(job, d, false),
                format('%s%I%s%s%s', head, _gkutm_shadow_object_name(job, d),
                    substr(left(whole, length(whole) - length(predicate)),
                        length(head || quote_ident(d.name)) + 1),
                    ' TABLESPACE ' || quote_ident(spcname), predicate)]
            FROM pg_index JOIN pg_class AS i ON i.oid = indexrelid
            LEFT JOIN pg_tablespace AS space ON space.oid = reltablespace,
            pg_get_indexdef(d.id) AS whole,
                concat('CREATE ', CASE WHEN indisunique THEN 'UNIQUE ' END, 'INDEX ') AS head,
            concat(' WHERE ' || pg_get_expr(indpred, indrelid)) AS predicate
            WHERE i.oid = d.id) END;
COMMENT ON FUNCTION _gkutm_shadow_object_sql IS
    'internal: makes the copy of an object, while its columns have the names of the shadows';

-- A valid CHECK spares the NOT NULL of the swap its scan.
CREATE OR REPLACE FUNCTION _gkutm_shadow_not_null_sql(job gkutm_migrations) RETURNS text[] LANGUAGE sql STABLE
    RETURN ARRAY(
        SELECT unnest(ARRAY[
            format('ALTER TABLE %s ADD CONSTRAINT %I CHECK (%2$I IS NOT NULL) NO INHERIT NOT VALID', rel, shadow),
            format('ALTER TABLE %s VALIDATE CONSTRAINT %I', rel, shadow)])
        FROM _gkutm_table_tree(job.tbl) CROSS JOIN unnest(job.columns, _gkutm_shadows(job)) AS c (col, shadow)
        JOIN pg_attribute ON (attrelid, attname) = (rel, col)
        WHERE kind = 'r' AND attnotnull AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = rel
            AND CASE WHEN convalidated THEN conname = shadow ELSE (contype, conkey[1]) = ('n', attnum) END));
COMMENT ON FUNCTION _gkutm_shadow_not_null_sql IS 'internal: shows before the swap that a shadow column has no NULL';

CREATE OR REPLACE FUNCTION _gkutm_lacks_shadow_object(job gkutm_migrations, d _gkutm_dependent) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN d.built_early AND CASE WHEN d.kind = 'check'
        THEN NOT EXISTS (SELECT FROM pg_constraint
            WHERE (conrelid, conname) = (d.rel, _gkutm_shadow_object_name(job, d)) AND convalidated)
        ELSE (SELECT relkind = 'r' FROM pg_class WHERE oid = d.rel) AND _gkutm_shadow_index(job, d, true) IS NULL END;
COMMENT ON FUNCTION _gkutm_lacks_shadow_object IS
    'internal: whether the copy of an index or a CHECK remains to be built';

-- It comes last: a dump restores a valid CHECK before the rows, when the set's grid may be missing.
CREATE OR REPLACE FUNCTION _gkutm_all_rows_converted_sql(job gkutm_migrations) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('ALTER TABLE %s VALIDATE CONSTRAINT %I', job.tbl, _gkutm_prefix(job));
COMMENT ON FUNCTION _gkutm_all_rows_converted_sql IS 'internal: proves that every row is converted';

-- The old column stays in its place as the kept one. The shadows that version 0.1.0 added are not hidden.
CREATE OR REPLACE FUNCTION _gkutm_swap_script(job gkutm_migrations, dependents _gkutm_dependent[]) RETURNS _gkutm_step[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    shadows name[] := @extschema@._gkutm_shadows(job);
BEGIN
    RETURN @extschema@._gkutm_steps('drop dependents',
        @extschema@._gkutm_all_rows_converted_sql(job) -- scans nothing if it has run before
        || @extschema@._gkutm_release_shadows_sql(job))
    || @extschema@._gkutm_drop_steps(dependents)
    || @extschema@._gkutm_steps('convert',
        CASE WHEN job.keep_original THEN
            @extschema@._gkutm_plain_columns_sql(job.tbl, job.columns)
            || CASE WHEN @extschema@._gkutm_is_geometry(job)
                THEN format('ALTER TABLE %s ALTER %I TYPE %s', job.tbl, job.columns[1],
                    @extschema@._gkutm_hidden_type_sql(job, 1)) END
            || @extschema@._gkutm_rename_sql(job.tbl, job.columns, job.kept_columns)
            || @extschema@._gkutm_kept_comments_sql(job)
        ELSE @extschema@._gkutm_drop_columns_sql(job.tbl, job.columns) END
        || ARRAY(SELECT format('SELECT %s(%L, %L, %s)', '@extschema@._gkutm_reveal_column', rel, attname, job.to_typmod)
            FROM @extschema@._gkutm_table_tree(job.tbl) JOIN pg_attribute ON (attrelid, attname) = (rel, shadows[1])
            WHERE atttypid = '@extschema@.gkutm_hidden_geometry'::regtype)
        || @extschema@._gkutm_rename_sql(job.tbl, shadows, job.columns))
    || @extschema@._gkutm_steps('finish columns', @extschema@._gkutm_columns_sql(job.tbl, job.columns))
    || @extschema@._gkutm_create_steps(job, dependents);
END
$$;
COMMENT ON FUNCTION _gkutm_swap_script IS 'internal: puts the shadow columns in the place of the old ones';
