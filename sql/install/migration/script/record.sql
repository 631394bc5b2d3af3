-- The statements that write the record. They name columns, and hold no OID, so they also run in another database.

-- A revert must know which definitions were there before the migration, and which SRIDs they held.
CREATE OR REPLACE FUNCTION _gkutm_carried(changes _gkutm_change[], dependents _gkutm_dependent[])
    RETURNS TABLE (n integer, carried text[], replaced_srids jsonb) LANGUAGE sql STABLE SET search_path = pg_catalog,
        pg_temp SET jit = off
BEGIN ATOMIC
    SELECT n, coalesce(array_agg(DISTINCT digest) FILTER (WHERE digest IS NOT NULL), '{}'),
        jsonb_object_agg(identity, srids) FILTER (WHERE srids IS NOT NULL)
    FROM generate_subscripts(changes, 1) AS n LEFT JOIN (
        SELECT unnest(d.change_numbers) AS n, _gkutm_definition_digest(d) AS digest, (d.exam).srids,
            _gkutm_identity(d.catalog, d.id) AS identity
        FROM unnest(dependents) AS d) AS objects USING (n)
    GROUP BY n ORDER BY n;
END;
COMMENT ON FUNCTION _gkutm_carried IS 'internal: for each change, what its record notes of its dependents';

CREATE OR REPLACE FUNCTION _gkutm_column_ids_sql(tbl text, cols name[]) RETURNS text LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN cardinality(cols) > 0 THEN format('%s(%L, %L)', '@extschema@._gkutm_column_ids', tbl, cols) END;
END
$$;
COMMENT ON FUNCTION _gkutm_column_ids_sql IS 'internal: an expression for some columns, as the record holds them';

-- An online migration is recorded when it begins, and completed by its swap.
CREATE OR REPLACE FUNCTION _gkutm_record_sql(request _gkutm_request, change _gkutm_change, carried text[],
    replaced_srids jsonb) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    c @extschema@._gkutm_conversion := change.conversion;
    store @extschema@._gkutm_store := CASE WHEN NOT change.online THEN change.originals END;
BEGIN
    RETURN format(E'INSERT INTO %s (%s)\nVALUES (%s)', '@extschema@.gkutm_migrations', string_agg(name, ', '),
        string_agg(value, ', '))
    FROM (VALUES ('id', coalesce(quote_literal(change.id), 'gen_random_uuid()')), ('kind', quote_literal(change.kind)),
        ('tbl', quote_literal(change.tbl)), ('func', quote_literal(change.func)),
        ('table_name', quote_literal(coalesce(change.tbl::text, change.func::text))),
            ('columns', quote_literal(change.columns)),
        ('state', CASE WHEN change.online THEN '''running''' ELSE '''done''' END), ('migrated_by', 'current_user'),
        ('started_at', 'statement_timestamp()'), ('finished_at', CASE WHEN NOT change.online
            THEN 'clock_timestamp()' END),
        ('row_count', CASE WHEN NOT change.online THEN '(SELECT count(*) FROM ' || change.tbl || ')' END),
        ('params', quote_literal(c.params)), ('from_srids', quote_literal(c.from_srids)), ('from_systems',
            quote_literal(c.from_systems)),
        ('to_srid', c.to_srid::text), ('gk_zone', c.gk_zone::text), ('ellipsoidal_z', c.ellipsoidal_z::text),
            ('from_srid', c.from_srid::text),
        ('private_srids', quote_literal(c.private_srids)), ('identified_srids', quote_literal(c.identified_srids)),
        ('from_typmod', change.from_typmod::text), ('to_typmod', change.to_typmod::text),
            ('online', change.online::text),
        ('whole_database', (request.tbl IS NULL)::text), ('keep_original', request.with_originals::text),
        ('kept_columns', CASE WHEN store.side_table IS NULL THEN quote_literal(store.columns) END), ('originals_table',
            quote_literal(store.side_table)),
        ('original_columns', @extschema@._gkutm_column_ids_sql(coalesce(store.side_table, change.tbl::text),
            store.columns)),
        ('key_columns', @extschema@._gkutm_column_ids_sql(change.tbl::text, store.key_columns)),
        ('input_columns', @extschema@._gkutm_column_ids_sql(change.tbl::text, change.inputs)),
        ('options', quote_literal(change.options)), ('carried', quote_literal(carried)), ('replaced_srids',
            quote_literal(replaced_srids))
    ) AS fields (name, value) WHERE value IS NOT NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_record_sql IS 'internal: writes a change as a row of the record';

CREATE OR REPLACE FUNCTION _gkutm_close_records_sql(ids uuid[], state text) RETURNS text LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN cardinality(ids) > 0
        THEN format('UPDATE %s SET state = %L, undone_by = current_user, undone_at = clock_timestamp(), '
        'stale_views = NULL, current_columns = NULL, original_columns = NULL, child_columns = NULL, '
        'key_columns = NULL, '
        'input_columns = NULL WHERE id = ANY (%L)', '@extschema@.gkutm_migrations', state, ids) END;
END
$$;
COMMENT ON FUNCTION _gkutm_close_records_sql IS 'internal: marks some migrations as reverted or abandoned';

-- The other columns of a reloaded table were reloaded with it.
CREATE OR REPLACE FUNCTION _gkutm_close_reloaded_sql(request _gkutm_request) RETURNS text LANGUAGE sql STABLE
    RETURN _gkutm_close_records_sql(ARRAY(
        SELECT DISTINCT m.id FROM _gkutm_in_force(request.tbl) JOIN gkutm_migrations AS m ON m.tbl = (change).tbl
        WHERE reloaded AND _gkutm_in_scope(request, change)
            AND (m.id = (change).id OR request.tbl IS NULL AND m.whole_database AND m.kind <> 'geometry'
                AND m.state = 'done')), 'abandoned');
COMMENT ON FUNCTION _gkutm_close_reloaded_sql IS
    'internal: closes the records of the tables that were loaded with old data again';

CREATE OR REPLACE FUNCTION _gkutm_record_steps(request _gkutm_request, changes _gkutm_change[],
    dependents _gkutm_dependent[]) RETURNS _gkutm_step[]
    LANGUAGE sql STABLE
    RETURN _gkutm_steps('record', CASE WHEN (request.conversion).portable THEN NULL
        ELSE _gkutm_close_reloaded_sql(request) || CASE WHEN request.backward
            THEN ARRAY[_gkutm_close_records_sql(ARRAY(SELECT id FROM unnest(changes)), 'reverted')]
            ELSE ARRAY(SELECT _gkutm_record_sql(request, changes[n], carried, replaced_srids)
                FROM _gkutm_carried(changes, dependents)) END END);
COMMENT ON FUNCTION _gkutm_record_steps IS 'internal: the statements that record a migration or a revert';
