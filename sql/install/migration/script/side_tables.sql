-- Side tables keep the original geometries outside the migrated table, in the schema gkutm_originals.
--
-- A side table needs no link to the rows, because a conversion always gives the same bits: a row is
-- unedited if its geometry is the conversion of one of the originals. So it works without a key, and
-- after rows were copied or renumbered. The key, or else a hash of the row's other columns, is stored
-- too. It tells an edited row's former zone, and decides between originals with the same conversion.

-- The side table's columns beside the geometry: the table's key, or none.
CREATE OR REPLACE FUNCTION _gkutm_plain_key(tbl regclass) RETURNS name[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT array_agg(col) FROM _gkutm_key(tbl) JOIN pg_attribute ON (attrelid, attname) = (tbl, col)
        HAVING bool_and(atttypid <> _gkutm_geometry_type() AND attgenerated = ''));
COMMENT ON FUNCTION _gkutm_plain_key IS 'internal: the key of a table, if a migration does not change it; else NULL';

CREATE OR REPLACE FUNCTION _gkutm_row_hash_sql(tbl regclass, key name[]) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('pg_catalog.hashtextextended(ROW(%s)::pg_catalog.text COLLATE pg_catalog."C", 0)',
        _gkutm_quoted(coalesce(key,
        ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = tbl AND attnum > 0 AND NOT attisdropped
            AND atttypid <> _gkutm_geometry_type() AND attgenerated = '' ORDER BY attnum))));
COMMENT ON FUNCTION _gkutm_row_hash_sql IS
    'internal: a hash of a row''s key, or else of all its columns that do not change';

-- The owners of the tables must be able to own their side tables, and to revert.
CREATE OR REPLACE FUNCTION _gkutm_side_schema_sql(jobs gkutm_migrations[]) RETURNS text[] LANGUAGE sql STABLE
    RETURN ARRAY(
        SELECT unnest(ARRAY[
            CASE WHEN n.oid IS NULL THEN 'CREATE SCHEMA gkutm_originals; COMMENT ON SCHEMA gkutm_originals IS '
                '''the geometries as they were before gkutm migrated them; a revert needs them''' END,
            CASE WHEN n.oid IS NULL OR pg_has_role(nspowner, 'USAGE')
                THEN 'GRANT USAGE, CREATE ON SCHEMA gkutm_originals TO ' || owners END])
        FROM (SELECT string_agg(DISTINCT relowner::regrole::text, ', ') FROM unnest(jobs) JOIN pg_class ON oid = tbl
            WHERE originals_table IS NOT NULL) AS found (owners)
        LEFT JOIN pg_namespace AS n ON nspname = 'gkutm_originals' WHERE owners IS NOT NULL);
COMMENT ON FUNCTION _gkutm_side_schema_sql IS 'internal: makes the schema of the side tables, if it is needed';

-- Only the table's owner can read it. If row security hides the table's rows even from the owner, it
-- hides the originals too.
CREATE OR REPLACE FUNCTION _gkutm_side_table_sql(job gkutm_migrations) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    key name[] := @extschema@._gkutm_plain_key(job.tbl);
    side text := job.originals_table;
BEGIN
    RETURN concat_ws('; ',
        format('CREATE TABLE %s AS SELECT %s, %I::%s FROM %s WHERE %3$I IS NOT NULL', side,
            CASE WHEN key IS NULL THEN @extschema@._gkutm_row_hash_sql(job.tbl, NULL) || ' AS gkutm_row_hash'
                ELSE @extschema@._gkutm_quoted(key) END,
            job.columns[1], @extschema@._gkutm_hidden_type_sql(job, 1), job.tbl),
        'REVOKE ALL ON ' || side || ' FROM '
            || @extschema@._gkutm_default_grantees_sql(to_regnamespace('gkutm_originals')),
        format('ALTER TABLE %s OWNER TO %s; GRANT ALL ON %1$s TO %2$s', side, relowner::regrole),
        CASE WHEN relrowsecurity AND relforcerowsecurity
            THEN format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY', side) END,
        format('COMMENT ON TABLE %s IS %L', side, @extschema@._gkutm_job_title(job)
            || ' as it was before gkutm migrated it'))
    FROM pg_class WHERE oid = job.tbl;
END
$$;
COMMENT ON FUNCTION _gkutm_side_table_sql IS 'internal: copies the originals of a job to a new side table';

-- The way back
--
-- ALTER TABLE takes no join, so each row looks its original up in an indexed temporary table.

CREATE OR REPLACE FUNCTION _gkutm_ewkb(geom geometry) RETURNS bytea LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN st_asewkb(geom);
COMMENT ON FUNCTION _gkutm_ewkb IS 'internal: the bytes of a geometry, without the box that it may be stored with';

-- Several originals can have one conversion and one hash. They are then handed out in turn.
CREATE OR REPLACE FUNCTION _gkutm_original_of(job_number integer, converted bytea, hash bigint, OUT original bytea)
    LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    wanted bytea := sha256(converted);
    place tid;
    choices bigint;
BEGIN
    PERFORM 'PRAGMA:TABLE: gkutm_way_back (job integer, digest bytea, row_hash bigint, ewkb bytea, copies bigint)';
    SELECT ewkb, ctid, count(*) OVER () INTO original, place, choices FROM gkutm_way_back
    WHERE (job, digest, row_hash) = (job_number, wanted, hash) ORDER BY copies DESC LIMIT 1;
    IF choices > 1 THEN
        UPDATE gkutm_way_back SET copies = copies - 1 WHERE ctid = place;
    ELSIF NOT FOUND THEN
        SELECT ewkb INTO original FROM gkutm_way_back WHERE (job, digest) = (job_number, wanted) LIMIT 1;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_original_of IS 'internal: the original of an unedited geometry, else NULL';

CREATE OR REPLACE FUNCTION _gkutm_former_value(job_number integer, hash bigint, OUT original bytea)
    LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM 'PRAGMA:TABLE: gkutm_way_back (job integer, digest bytea, row_hash bigint, ewkb bytea, copies bigint)';
    SELECT ewkb INTO original FROM gkutm_way_back WHERE (job, row_hash) = (job_number, hash) LIMIT 1;
END
$$;
COMMENT ON FUNCTION _gkutm_former_value IS 'internal: the geometry that a row had before it was edited, else NULL';

-- `load` fills the temporary table for one job, and `value` is the expression for each row.
CREATE OR REPLACE FUNCTION _gkutm_way_back_sql(job gkutm_migrations, job_number integer, OUT load text, OUT value text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    side regclass := @extschema@._gkutm_side_table(job);
    original name := (@extschema@._gkutm_column_names(side, job.original_columns))[1];
    key name[] := ARRAY(SELECT attname FROM pg_attribute
        WHERE attrelid = side AND attnum > 0 AND NOT attisdropped AND attname <> original ORDER BY attnum);
    -- If the key has been renamed since, the hashes match no row. The geometries still find their originals.
    hash text := @extschema@._gkutm_row_hash_sql(job.tbl,
        CASE WHEN @extschema@._gkutm_column_ids(job.tbl, key) IS NOT NULL THEN key END);
    geometry text := @extschema@._gkutm_geometry_type();
    former text := format('%s(%s, %s)::%s', '@extschema@._gkutm_former_value', job_number, hash, geometry);
BEGIN
    load := format('INSERT INTO pg_temp.gkutm_way_back SELECT %s, pg_catalog.sha256(%s(%s)), %s, %2$s(%5$I), pg_catalog.count(*) '
            'FROM %6$s GROUP BY 2, 3, 4',
        job_number, '@extschema@._gkutm_ewkb', @extschema@._gkutm_forward_sql(job, 1, ARRAY[original]),
        CASE WHEN key = '{gkutm_row_hash}' THEN 'gkutm_row_hash' ELSE @extschema@._gkutm_row_hash_sql(side, key) END,
        original, side);
    value := format('coalesce(%s(%s, %s(%I), %s)::%s, %s)', '@extschema@._gkutm_original_of', job_number,
        '@extschema@._gkutm_ewkb', job.columns[1], hash, geometry,
        @extschema@._gkutm_backward_sql(job, 1, quote_ident(job.columns[1]), CASE WHEN cardinality(job.from_systems) > 1
            THEN format('%s(%s)', '@extschema@._gkutm_classify', @extschema@._gkutm_arguments_sql(job,
                @extschema@._gkutm_relabel_sql(former, job.private_srids, job.identified_srids), NULL)) END));
END
$$;
COMMENT ON FUNCTION _gkutm_way_back_sql IS 'internal: how the rows of a job get their values back from its side table';

CREATE OR REPLACE FUNCTION _gkutm_way_back_steps(loads text[]) RETURNS _gkutm_step[] LANGUAGE sql STABLE
    RETURN CASE WHEN cardinality(loads) > 0 THEN
        _gkutm_steps('prepare columns',
            text 'CREATE TEMP TABLE gkutm_way_back (job integer, digest bytea, row_hash bigint, ewkb bytea, copies bigint)'
            || loads || text 'CREATE INDEX ON pg_temp.gkutm_way_back (job, digest, row_hash); '
                'CREATE INDEX ON pg_temp.gkutm_way_back (job, row_hash); ANALYZE pg_temp.gkutm_way_back')
        || _gkutm_steps('remove originals', ARRAY['DROP TABLE pg_temp.gkutm_way_back']) END;
COMMENT ON FUNCTION _gkutm_way_back_steps IS 'internal: makes, fills and drops the temporary table of originals';
