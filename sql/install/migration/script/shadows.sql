-- The statements of an online migration. It adds a shadow column for each converted column, a CHECK
-- that the shadows hold the conversion, a trigger that sees to that, and copies of the indexes and
-- constraints. The names of all these begin with the migration's prefix. They are all the state there is,
-- so a crash or a restore loses none.

CREATE OR REPLACE FUNCTION _gkutm_fill_shadows() RETURNS trigger
    AS 'MODULE_PATHNAME', 'gkutm_fill_shadows' LANGUAGE c;
COMMENT ON FUNCTION _gkutm_fill_shadows IS
    'internal: keeps the shadow columns of an online migration current';

CREATE OR REPLACE FUNCTION _gkutm_reveal_column(tbl regclass, col name, typmod integer) RETURNS void
    AS 'MODULE_PATHNAME', 'gkutm_reveal_column' LANGUAGE c STRICT;
COMMENT ON FUNCTION _gkutm_reveal_column IS
    'internal: turns a hidden geometry column into a plain one, without a rewrite';

CREATE OR REPLACE FUNCTION _gkutm_add_shadows_sql(change _gkutm_change) RETURNS text[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    prefix text := @extschema@._gkutm_prefix(change);
    shadows name[] := @extschema@._gkutm_shadows(change);
    -- Triggers fire in the order of their names, and this one must see what the others made of a row.
    last_letter integer := (SELECT max(ascii(tgname))
        FROM @extschema@._gkutm_table_tree(change.tbl) JOIN pg_trigger ON tgrelid = rel);
    trigger name := chr(greatest(last_letter + 1, ascii('~'))) || prefix;
BEGIN
    IF last_letter = ascii('~') THEN
        trigger := '~' || (SELECT chr(greatest(max(ascii(substr(tgname, 2))) + 1, ascii('a')))
            FROM @extschema@._gkutm_table_tree(change.tbl) JOIN pg_trigger ON tgrelid = rel WHERE tgname ^@ '~')
                || prefix;
    END IF;
    RETURN ARRAY(
        SELECT format('ALTER TABLE %s ', change.tbl) || unnest(ARRAY[
            format('ADD %I %s', shadows[axis], @extschema@._gkutm_hidden_type_sql(change, axis)),
            @extschema@._gkutm_storage_sql(change.tbl, change.columns[axis], shadows[axis])])
        FROM generate_subscripts(shadows, 1) AS axis)
    || format('ALTER TABLE %s ADD CONSTRAINT %I CHECK (%s) NOT VALID', change.tbl, prefix,
        @extschema@._gkutm_same_sql(change, shadows, change.columns))
    || ARRAY(
        SELECT unnest(ARRAY[
            CASE WHEN NOT relispartition THEN
                format('CREATE TRIGGER %I BEFORE INSERT OR UPDATE ON %s '
                    'FOR EACH ROW EXECUTE FUNCTION %s(%L)',
                    trigger, rel, '@extschema@._gkutm_fill_shadows', prefix) END,
            format('ALTER TABLE %s ENABLE ALWAYS TRIGGER %I', rel, trigger)])
        FROM (SELECT rel, relispartition FROM @extschema@._gkutm_table_tree(change.tbl) JOIN pg_class ON oid = rel
            ORDER BY depth) AS parents_first);
END
$$;
COMMENT ON FUNCTION _gkutm_add_shadows_sql IS 'internal: adds shadow columns, their CHECK and their trigger';

CREATE OR REPLACE FUNCTION _gkutm_release_shadows_sql(change _gkutm_change) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT format('DROP TRIGGER %I ON %s', tgname, rel)
            FROM _gkutm_table_tree(change.tbl) JOIN pg_trigger ON tgrelid = rel
            WHERE strpos(tgname, _gkutm_prefix(change)) > 0 AND tgparentid = 0)
        || ARRAY(SELECT format('ALTER TABLE %s DROP CONSTRAINT IF EXISTS %I', rel, _gkutm_prefix(change))
            FROM _gkutm_table_tree(change.tbl) ORDER BY depth);
COMMENT ON FUNCTION _gkutm_release_shadows_sql IS 'internal: drops the CHECK and the trigger of the shadows';

-- The CHECK guards every write, so a shadow that is not NULL is right.
CREATE OR REPLACE FUNCTION _gkutm_pending_sql(change _gkutm_change) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('%I IS NULL AND num_nonnulls(%s) > 0', (_gkutm_shadows(change))[1],
        _gkutm_quoted(change.columns));
COMMENT ON FUNCTION _gkutm_pending_sql IS 'internal: whether a row is still to be converted';

CREATE OR REPLACE FUNCTION _gkutm_shadow_object_sql(change _gkutm_change, d _gkutm_dependent) RETURNS text[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE d.kind
        WHEN 'check' THEN ARRAY[
            format('ALTER TABLE %s ADD CONSTRAINT %I %s NOT VALID', d.rel::regclass,
                _gkutm_shadow_object_name(change, d), pg_get_constraintdef(d.id)),
            format('ALTER TABLE %s VALIDATE CONSTRAINT %I', d.rel::regclass, _gkutm_shadow_object_name(change, d))]
        ELSE (SELECT ARRAY[
                'DROP INDEX IF EXISTS ' || _gkutm_shadow_index(change, d, false),
                format('%s%I%s%s%s', head, _gkutm_shadow_object_name(change, d),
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
CREATE OR REPLACE FUNCTION _gkutm_shadow_not_null_sql(change _gkutm_change) RETURNS text[] LANGUAGE sql STABLE
    RETURN ARRAY(
        SELECT unnest(ARRAY[
            format('ALTER TABLE %s ADD CONSTRAINT %I CHECK (%2$I IS NOT NULL) NO INHERIT NOT VALID', rel, shadow),
            format('ALTER TABLE %s VALIDATE CONSTRAINT %I', rel, shadow)])
        FROM _gkutm_table_tree(change.tbl) CROSS JOIN unnest(change.columns, _gkutm_shadows(change)) AS c (col, shadow)
        JOIN pg_attribute ON (attrelid, attname) = (rel, col)
        WHERE kind = 'r' AND attnotnull AND NOT EXISTS (SELECT FROM pg_constraint WHERE conrelid = rel
            AND CASE WHEN convalidated THEN conname = shadow ELSE (contype, conkey[1]) = ('n', attnum) END));
COMMENT ON FUNCTION _gkutm_shadow_not_null_sql IS 'internal: shows before the swap that a shadow column has no NULL';

CREATE OR REPLACE FUNCTION _gkutm_lacks_shadow_object(change _gkutm_change, d _gkutm_dependent) RETURNS boolean
    LANGUAGE sql STABLE
    RETURN d.built_early AND CASE WHEN d.kind = 'check'
        THEN NOT EXISTS (SELECT FROM pg_constraint
            WHERE (conrelid, conname) = (d.rel, _gkutm_shadow_object_name(change, d)) AND convalidated)
        ELSE (SELECT relkind = 'r' FROM pg_class WHERE oid = d.rel) AND _gkutm_shadow_index(change, d,
            true) IS NULL END;
COMMENT ON FUNCTION _gkutm_lacks_shadow_object IS
    'internal: whether the copy of an index or a CHECK remains to be built';

-- It comes last: a dump restores a valid CHECK before the rows, when the set's grid may be missing.
CREATE OR REPLACE FUNCTION _gkutm_all_rows_converted_sql(change _gkutm_change) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('ALTER TABLE %s VALIDATE CONSTRAINT %I', change.tbl, _gkutm_prefix(change));
COMMENT ON FUNCTION _gkutm_all_rows_converted_sql IS 'internal: proves that every row is converted';

-- The old column stays in its place as the kept one. The shadows that version 0.1.0 added are not hidden.
CREATE OR REPLACE FUNCTION _gkutm_swap_script(change _gkutm_change, dependents _gkutm_dependent[]) RETURNS _gkutm_step[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    shadows name[] := @extschema@._gkutm_shadows(change);
BEGIN
    RETURN @extschema@._gkutm_steps('drop dependents',
        @extschema@._gkutm_all_rows_converted_sql(change) -- scans nothing if it has run before
        || @extschema@._gkutm_release_shadows_sql(change))
    || @extschema@._gkutm_drop_steps(dependents)
    || @extschema@._gkutm_steps('convert',
        CASE WHEN @extschema@._gkutm_kept_columns(change) IS NOT NULL THEN
            @extschema@._gkutm_plain_columns_sql(change.tbl, change.columns)
            || CASE WHEN change.kind = 'geometry'
                THEN format('ALTER TABLE %s ALTER %I TYPE %s', change.tbl, change.columns[1],
                    @extschema@._gkutm_hidden_type_sql(change, 1)) END
            || @extschema@._gkutm_rename_sql(change.tbl, change.columns, @extschema@._gkutm_kept_columns(change))
            || @extschema@._gkutm_kept_comments_sql(change)
        ELSE @extschema@._gkutm_drop_columns_sql(change.tbl, change.columns) END
        || ARRAY(SELECT format('SELECT %s(%L, %L, %s)', '@extschema@._gkutm_reveal_column', rel, attname,
            change.to_typmod)
            FROM @extschema@._gkutm_table_tree(change.tbl) JOIN pg_attribute ON (attrelid, attname) = (rel, shadows[1])
            WHERE atttypid = '@extschema@.gkutm_hidden_geometry'::regtype)
        || @extschema@._gkutm_rename_sql(change.tbl, shadows, change.columns))
    || @extschema@._gkutm_steps('finish columns', @extschema@._gkutm_columns_sql(change.tbl, change.columns))
    || @extschema@._gkutm_create_steps(change, dependents);
END
$$;
COMMENT ON FUNCTION _gkutm_swap_script IS 'internal: puts the shadow columns in the place of the old ones';
