-- The originals of a change have one interface: save them, restore them, and drop them. There are two
-- stores behind it, kept columns and side tables.
--
-- A kept column is in the row itself. The row is unedited if its value is the conversion of that column.
--
-- A side table is in the schema gkutm_originals. Beside each original it has a digest of the converted
-- value, and a row is unedited if its value has one of these digests. So it works without a key, and after
-- rows were copied or renumbered. A second digest, of the row's key or else of its other columns, tells an
-- edited row's former zone, and decides between originals with the same conversion.

CREATE OR REPLACE FUNCTION _gkutm_digest(VARIADIC "any") RETURNS bigint
    AS 'MODULE_PATHNAME', 'gkutm_digest' LANGUAGE c STABLE PARALLEL SAFE COST 5;
COMMENT ON FUNCTION _gkutm_digest IS 'internal: a digest of some values that a dump and restore does not change';

-- `rewritten` is the table whose rows ask, and `directory` a query for the digests and the ctid of each
-- row of `source`. The last argument only gives the type of the result.
CREATE OR REPLACE FUNCTION _gkutm_look_up(
    rewritten regclass, source regclass, col name, directory text, digest bigint, row_digest bigint, anyelement)
    RETURNS anyelement AS 'MODULE_PATHNAME', 'gkutm_look_up' LANGUAGE c COST 20;
COMMENT ON FUNCTION _gkutm_look_up IS 'internal: the value in the row of another table that has this digest, else NULL';

CREATE OR REPLACE FUNCTION _gkutm_digest_sql(operands text[]) RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN cardinality(operands) > 0 AND array_position(operands, NULL) IS NULL
        THEN format('%s(%s)', '@extschema@._gkutm_digest', array_to_string(operands, ', ')) ELSE '0::bigint' END;
END
$$;
COMMENT ON FUNCTION _gkutm_digest_sql IS 'internal: a call of _gkutm_digest; 0 for no columns, or if one was dropped';

CREATE OR REPLACE FUNCTION _gkutm_look_up_sql(rewritten regclass, source text, col name, directory text, digest text,
    row_digest text, type text)
    RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format('%s(%L, %L, %L, %L, %s, %s, NULL::%s)', '@extschema@._gkutm_look_up', rewritten, source, col,
        directory, digest,
        row_digest, type);
END
$$;
COMMENT ON FUNCTION _gkutm_look_up_sql IS 'internal: a call of _gkutm_look_up';

-- Saving

-- The columns that tell a row from others and that the migration leaves as they are. A function takes
-- at most 100 arguments.
CREATE OR REPLACE FUNCTION _gkutm_row_identity(tbl regclass, changing name[]) RETURNS name[] LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    staying name[] := ARRAY(SELECT attname FROM pg_attribute
        WHERE attrelid = tbl AND attnum > 0 AND NOT attisdropped AND atttypid <> @extschema@._gkutm_geometry_type()
            AND attgenerated = '' AND attname <> ALL (changing) ORDER BY attnum);
    key name[] := ARRAY(SELECT col FROM @extschema@._gkutm_key(tbl));
BEGIN
    RETURN CASE WHEN key <> '{}' AND key <@ staying THEN key ELSE staying[:90] END;
END
$$;
COMMENT ON FUNCTION _gkutm_row_identity IS 'internal: the key of a table, or else its other columns';

-- Whoever can read a table can read its originals, so that a backup role's dump goes on working. A role
-- that has that right through another role needs no grant of its own.
CREATE OR REPLACE FUNCTION _gkutm_readers_sql(tbl regclass) RETURNS text LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    t record;
BEGIN
    SELECT relnamespace AS schema, relowner AS owner, relacl AS acl INTO t FROM pg_class WHERE oid = tbl;
    IF t.acl IS NULL THEN
        RETURN NULL;
    ELSIF has_table_privilege('public', tbl, 'SELECT') AND has_schema_privilege('public', t.schema, 'USAGE') THEN
        RETURN 'PUBLIC';
    END IF;
    RETURN (
        WITH readers AS MATERIALIZED (SELECT oid, rolname FROM pg_roles
            WHERE NOT rolsuper AND has_table_privilege(oid, tbl, 'SELECT') AND has_schema_privilege(oid, t.schema,
                'USAGE'))
        SELECT string_agg(quote_ident(rolname), ', ' ORDER BY rolname) FROM readers AS r
        WHERE rolname !~ '^pg_' AND oid <> t.owner
            AND NOT EXISTS (SELECT FROM readers WHERE oid <> r.oid AND pg_has_role(r.oid, oid, 'USAGE')));
END
$$;
COMMENT ON FUNCTION _gkutm_readers_sql IS
    'internal: the roles beside its owner that can read a table, as a list in SQL';

-- The schema is not part of the extension, so that pg_dump writes it and its tables. The owners of the
-- tables must be able to own their side tables, and to revert.
CREATE OR REPLACE FUNCTION _gkutm_side_schema_sql(changes _gkutm_change[]) RETURNS text[] LANGUAGE sql STABLE
    RETURN ARRAY(
        SELECT unnest(ARRAY[
            CASE WHEN n.oid IS NULL THEN 'CREATE SCHEMA gkutm_originals' END,
            CASE WHEN n.oid IS NULL THEN 'COMMENT ON SCHEMA gkutm_originals IS '
                '''the values as they were before gkutm migrated them, which a revert needs''' END,
            CASE WHEN may_grant THEN 'GRANT USAGE, CREATE ON SCHEMA gkutm_originals TO ' || owners END,
            CASE WHEN may_grant THEN 'GRANT USAGE ON SCHEMA gkutm_originals TO ' || readers END])
        FROM (SELECT string_agg(DISTINCT relowner::regrole::text, ', '), string_agg(DISTINCT _gkutm_readers_sql(tbl),
            ', ')
            FROM unnest(changes) JOIN pg_class ON oid = tbl
            WHERE (originals).side_table IS NOT NULL) AS found (owners, readers)
        LEFT JOIN pg_namespace AS n ON nspname = 'gkutm_originals',
            LATERAL (SELECT n.oid IS NULL OR pg_has_role(nspowner, 'USAGE')) AS m (may_grant)
        WHERE owners IS NOT NULL);
COMMENT ON FUNCTION _gkutm_side_schema_sql IS 'internal: makes the schema of the side tables, if it is needed';

-- Side tables are recognised by this text, so it must not change.
CREATE OR REPLACE FUNCTION _gkutm_side_comment() RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ' as it was before gkutm migrated it';
COMMENT ON FUNCTION _gkutm_side_comment IS 'internal: how the comment on a side table ends';

-- A side table has no policies. So where row security limits who sees the table's rows, only the roles
-- that pass over it see any originals.
CREATE OR REPLACE FUNCTION _gkutm_side_table_sql(change _gkutm_change) RETURNS text[] LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    side text := (change.originals).side_table;
    key name[] := (change.originals).key_columns;
    row_digest text := @extschema@._gkutm_digest_sql(@extschema@._gkutm_identifiers(key));
    new_values @extschema@._gkutm_new_values := @extschema@._gkutm_new_values(change, false,
        @extschema@._gkutm_old_values_sql(change));
BEGIN
    RETURN ARRAY[
        format('CREATE TABLE %s AS SELECT %s FROM %s WHERE %s', side, concat_ws(', ',
            CASE WHEN key = ARRAY(SELECT col FROM @extschema@._gkutm_key(change.tbl))
                THEN nullif(@extschema@._gkutm_quoted(key), '') END,
            (SELECT string_agg(format('%I::%s', change.columns[axis], @extschema@._gkutm_hidden_type_sql(change, axis)),
                ', ')
                FROM generate_subscripts(change.columns, 1) AS axis),
            @extschema@._gkutm_digest_sql(new_values.expressions || CASE WHEN new_values.needs_row
                THEN ARRAY[row_digest] END)
                || ' AS gkutm_digest',
            row_digest || ' AS gkutm_row_digest', @extschema@._gkutm_found_contacts_sql(change)
                || ' AS gkutm_contacts'),
            change.tbl, new_values.which_rows),
        'REVOKE ALL ON ' || side || ' FROM ' || grantees,
        format('ALTER TABLE %s OWNER TO %s', side, relowner::regrole),
        CASE WHEN grantees IS NOT NULL THEN format('GRANT ALL ON %s TO %s', side, relowner::regrole) END,
        'GRANT SELECT ON ' || side || ' TO ' || @extschema@._gkutm_readers_sql(change.tbl),
        CASE WHEN relrowsecurity THEN format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY%s', side,
            CASE WHEN relforcerowsecurity THEN ', FORCE ROW LEVEL SECURITY' END) END,
        format('COMMENT ON TABLE %s IS %L', side, @extschema@._gkutm_title(change)
            || @extschema@._gkutm_side_comment())]
    FROM pg_class, @extschema@._gkutm_default_grantees_sql(to_regnamespace('gkutm_originals')) AS grantees
        WHERE oid = change.tbl;
END
$$;
COMMENT ON FUNCTION _gkutm_side_table_sql IS 'internal: copies the originals of a change to a new side table';

-- The rewrite of the table then fills the kept columns.
CREATE OR REPLACE FUNCTION _gkutm_save_originals_sql(change _gkutm_change) RETURNS text[] LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN (change.originals).side_table IS NOT NULL THEN @extschema@._gkutm_side_table_sql(change)
        ELSE ARRAY(SELECT format('ALTER TABLE %s ADD %I %s', change.tbl, kept,
            @extschema@._gkutm_hidden_type_sql(change, axis::integer))
            FROM unnest((change.originals).columns) WITH ORDINALITY AS c (kept, axis)) END;
END
$$;
COMMENT ON FUNCTION _gkutm_save_originals_sql IS 'internal: makes the store for the originals of a change';

-- Restoring

-- `saved` is a query for the two digests and the ctid of each original, and the other two are the same
-- digests of a row of the table. The side tables of version 0.2.0 have none, so there they are computed.
CREATE OR REPLACE FUNCTION _gkutm_side_digests_sql(change _gkutm_change, OUT saved text, OUT digest text,
    OUT row_digest text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    side regclass := (change.originals).side_table;
    new_values @extschema@._gkutm_new_values := @extschema@._gkutm_new_values(change, false,
        @extschema@._gkutm_identifiers((change.originals).columns));
    others name[] := ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = side AND attnum > 0 AND NOT attisdropped
        AND attname <> ALL ((change.originals).columns) ORDER BY attnum);
    key name[] := CASE WHEN 'gkutm_digest' = ANY (others) THEN (change.originals).key_columns ELSE others END;
BEGIN
    row_digest := @extschema@._gkutm_digest_sql(CASE WHEN @extschema@._gkutm_column_ids(change.tbl, key) IS NOT NULL
        THEN @extschema@._gkutm_identifiers(key) END);
    IF 'gkutm_digest' = ANY (others) THEN
        saved := 'gkutm_digest, gkutm_row_digest';
    ELSIF others = '{gkutm_row_hash}' THEN
        saved := @extschema@._gkutm_digest_sql(new_values.expressions) || ', gkutm_row_hash';
        row_digest := format('pg_catalog.hashtextextended(ROW(%s)::pg_catalog.text COLLATE pg_catalog."C", 0)',
            @extschema@._gkutm_quoted(@extschema@._gkutm_row_identity(change.tbl, '{}')));
    ELSE
        saved := @extschema@._gkutm_digest_sql(new_values.expressions) || ', '
            || @extschema@._gkutm_digest_sql(@extschema@._gkutm_identifiers(key));
    END IF;
    saved := format('SELECT %s, ctid FROM %s', saved, side);
    digest := @extschema@._gkutm_digest_sql(@extschema@._gkutm_identifiers(change.columns) || CASE
        WHEN new_values.needs_row THEN ARRAY[row_digest] END);
END
$$;
COMMENT ON FUNCTION _gkutm_side_digests_sql IS
    'internal: how the rows of a table find their originals in its side table';

-- All four are expressions on a row of the table. The two conditions belong into a WHERE clause, where
-- the server makes a join of them.
CREATE OR REPLACE FUNCTION _gkutm_restore_sql(change _gkutm_change,
    OUT restored text[], -- the originals of an unedited row; else they are NULL
    OUT former text[],   -- what an edited row had
    OUT not_restored text, OUT was_there text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    store @extschema@._gkutm_store := change.originals;
    side record;
    has_one text := 'EXISTS (SELECT FROM (%s) AS gkutm_saved (gkutm_digest, gkutm_row_digest, gkutm_place) '
        'WHERE gkutm_saved.%s = %s)';
BEGIN
    IF store.columns IS NULL THEN
        not_restored := 'true';
        was_there := 'true';
    ELSIF store.side_table IS NULL THEN
        not_restored := format('NOT (%s)', @extschema@._gkutm_same_sql(change, change.columns, store.columns));
        was_there := format('num_nonnulls(%s) > 0', @extschema@._gkutm_quoted(store.columns));
        former := @extschema@._gkutm_identifiers(store.columns);
        restored := ARRAY(SELECT format('CASE WHEN NOT %s THEN %s END', not_restored, kept)
            FROM unnest(former) AS kept);
    ELSE
        side := @extschema@._gkutm_side_digests_sql(change);
        not_restored := 'NOT ' || format(has_one, side.saved, 'gkutm_digest', side.digest);
        was_there := format(has_one, side.saved, 'gkutm_row_digest', side.row_digest);
        SELECT array_agg(@extschema@._gkutm_look_up_sql(change.tbl, store.side_table, col, side.saved, side.digest,
            side.row_digest, type) ORDER BY axis),
            array_agg(@extschema@._gkutm_look_up_sql(change.tbl, store.side_table, col,
                format('SELECT r, 0::bigint, place FROM (%s) AS saved (d, r, place)', side.saved), side.row_digest, '0',
                type) ORDER BY axis)
        INTO restored, former
        FROM unnest(store.columns) WITH ORDINALITY AS c (col, axis), LATERAL (SELECT format_type(atttypid, NULL)
            FROM pg_attribute
            WHERE (attrelid, attname) = (store.side_table::regclass, col)) AS t (type);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_restore_sql IS 'internal: how the rows of a change get their originals back';

-- Version 0.1.0 knew its kept columns only by name. If their comment is gone too, the values must
-- show that they are the originals.
CREATE OR REPLACE FUNCTION _gkutm_originals_of(change _gkutm_change, OUT store _gkutm_store) LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    named name[] := (SELECT kept_columns FROM @extschema@.gkutm_migrations WHERE id = change.id
        AND original_columns IS NULL);
    genuine boolean;
BEGIN
    store := change.originals;
    IF named IS NOT NULL AND @extschema@._gkutm_column_ids(change.tbl, named) IS NOT NULL THEN
        EXECUTE format('SELECT EXISTS (SELECT FROM %s WHERE CASE WHEN NOT (%s(%s)).bad THEN %s END)', change.tbl,
            '@extschema@._gkutm_class_parts', @extschema@._gkutm_call_sql(change.conversion, '_gkutm_classify',
                @extschema@._gkutm_identifiers(named)),
            @extschema@._gkutm_same_sql(change, change.columns, named)) INTO genuine;
        store.columns := CASE WHEN genuine THEN named END;
    END IF;
EXCEPTION WHEN undefined_function OR cannot_coerce THEN
    NULL; -- the columns of these names have another type
END
$$;
COMMENT ON FUNCTION _gkutm_originals_of IS
    'internal: the store of a recorded change, with the kept columns of an old record recognised';

-- Dropping

-- A dropped column keeps its space until its rows are written again, so kept columns are emptied first.
CREATE OR REPLACE FUNCTION _gkutm_drop_originals_sql(tbl regclass, store _gkutm_store) RETURNS text[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN store.side_table IS NOT NULL THEN ARRAY['DROP TABLE ' || store.side_table]
        ELSE (SELECT format('ALTER TABLE %s ', tbl) || string_agg(format('ALTER %I TYPE boolean USING NULL', kept),
            ', ')
            FROM unnest(store.columns) AS kept) || @extschema@._gkutm_drop_columns_sql(tbl, store.columns) END;
END
$$;
COMMENT ON FUNCTION _gkutm_drop_originals_sql IS 'internal: removes the originals of a change, and frees their space';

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

-- Their table was dropped or reloaded, or their record was deleted or not restored.
CREATE OR REPLACE FUNCTION _gkutm_orphaned_side_tables() RETURNS SETOF regclass LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT oid::regclass FROM pg_class
    WHERE relnamespace = to_regnamespace('gkutm_originals') AND relkind = 'r' AND oid NOT IN (
            SELECT _gkutm_column_bits(original_columns[1]) / 65536 FROM gkutm_migrations JOIN pg_class AS t
                ON t.oid = tbl
            WHERE original_columns[1] IS NOT NULL AND _gkutm_column_names(tbl, current_columns[:1]) <> '{NULL}')
        AND obj_description(oid, 'pg_class') LIKE '%' || _gkutm_side_comment()
    ORDER BY relname;
END;
COMMENT ON FUNCTION _gkutm_orphaned_side_tables IS 'internal: the side tables that no migration needs any more';
