
-- A job, and the SQL that converts its columns there and back.
-- Users' views, indexes and half-done migrations store calls of _gkutm_forward and _gkutm_same.

CREATE OR REPLACE FUNCTION _gkutm_forward(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean)
    RETURNS geometry
    AS 'MODULE_PATHNAME', 'gkutm_forward_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_forward(geometry, gkutm_params, integer, integer, boolean) IS
    'internal: a Gauss-Krueger geometry in the target system';

CREATE OR REPLACE FUNCTION _gkutm_forward(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8, axis integer) RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_forward_number' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_forward(float8, float8, gkutm_params, integer, integer, float8, integer) IS
    'internal: one coordinate of a Gauss-Krueger point in the target system';

CREATE OR REPLACE FUNCTION _gkutm_backward(
    geom geometry, params gkutm_params, to_srid integer, gk_zone integer, ellipsoidal_z boolean,
    from_srids integer[], from_systems integer[], former_survey bigint) RETURNS geometry
    AS 'MODULE_PATHNAME', 'gkutm_backward_geometry' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 12;
COMMENT ON FUNCTION _gkutm_backward(
    geometry, gkutm_params, integer, integer, boolean, integer[], integer[], bigint) IS
    'internal: a geometry in the system that its row or its column had';

CREATE OR REPLACE FUNCTION _gkutm_backward(
    easting float8, northing float8, params gkutm_params, to_srid integer, gk_zone integer,
    height float8, from_srids integer[], from_systems integer[], former_survey bigint, axis integer)
    RETURNS float8
    AS 'MODULE_PATHNAME', 'gkutm_backward_number' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 8;
COMMENT ON FUNCTION _gkutm_backward(
    float8, float8, gkutm_params, integer, integer, float8, integer[], integer[], bigint, integer) IS
    'internal: one coordinate of a point in the system that its row or its column had';

-- Not the stored bytes: a dump and restore may add or drop a geometry's box. Arrays compare
-- NULL as a value, and find the type's equality whatever the search path.
CREATE OR REPLACE FUNCTION _gkutm_same(a geometry, b geometry) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN ARRAY[a] = ARRAY[b];
COMMENT ON FUNCTION _gkutm_same(geometry, geometry) IS 'internal: equal in every bit, or both NULL';

CREATE OR REPLACE FUNCTION _gkutm_same(a float8, b float8) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN a IS NOT DISTINCT FROM b;
COMMENT ON FUNCTION _gkutm_same(float8, float8) IS 'internal: equal, or both NULL';

CREATE OR REPLACE FUNCTION _gkutm_same(a numeric, b numeric) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN a IS NOT DISTINCT FROM b;
COMMENT ON FUNCTION _gkutm_same(numeric, numeric) IS 'internal: equal, or both NULL';

CREATE OR REPLACE FUNCTION _gkutm_require_rows(tbl regclass) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    hidden regclass := (SELECT min(rel) FROM @extschema@._gkutm_tree(tbl) WHERE row_security_active(rel));
BEGIN
    IF hidden IS NOT NULL THEN
        RAISE insufficient_privilege USING
            MESSAGE = format('row security could hide rows of table %s', hidden),
            HINT = 'Use a role with BYPASSRLS, or the owner after NO FORCE ROW LEVEL SECURITY.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_require_rows IS 'internal: refuses a table whose rows may be hidden';

CREATE OR REPLACE FUNCTION _gkutm_require_owner(tbl regclass) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT @extschema@._gkutm_owns(tbl) THEN
        RAISE insufficient_privilege USING MESSAGE = format('must be owner of table %s', tbl);
    END IF;
    -- An older snapshot would miss the rows and objects that came while we waited for a lock.
    IF current_setting('transaction_isolation') NOT LIKE 'read %' THEN
        RAISE invalid_transaction_state USING
            MESSAGE = 'a migration needs the isolation level read committed',
            HINT = 'SET default_transaction_isolation = ''read committed'' for this session.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_require_owner IS 'internal: refuses a caller who cannot alter a table';

CREATE OR REPLACE FUNCTION _gkutm_require_columns(tbl regclass, cols name[]) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    geometry regtype := pg_typeof(@extschema@._gkutm_empty(0));
    col name;
    type regtype;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_class WHERE oid = tbl AND relkind IN ('r', 'p')) THEN
        RAISE wrong_object_type USING MESSAGE = format('%s is not a table', tbl),
            HINT = 'Name the table that stores the rows, on the server that stores them.';
    END IF;
    FOREACH col IN ARRAY cols LOOP
        SELECT atttypid INTO type FROM pg_attribute WHERE (attrelid, attname) = (tbl, col) AND attnum > 0;
        IF NOT FOUND THEN
            RAISE undefined_column USING
                MESSAGE = format('column "%s" of table %s does not exist', col, tbl),
                HINT = 'Give the name as it is stored, without double quotes.';
        ELSIF cardinality(array_positions(cols, col)) > 1 THEN
            RAISE duplicate_column USING MESSAGE = format('column "%s" is named twice', col);
        ELSIF cardinality(cols) = 1 AND type <> geometry THEN
            RAISE datatype_mismatch USING MESSAGE = format('column "%s" is not a geometry', col),
                DETAIL = format('Its type is %s.', type),
                HINT = 'For numbers use gkutm_migrate_columns. Change a domain to its base type first.';
        ELSIF cardinality(cols) > 1 AND type <> ALL ('{float8,numeric,float4,int2,int4,int8}'::regtype[]) THEN
            RAISE datatype_mismatch USING MESSAGE = format('column "%s" is not a number', col),
                DETAIL = format('Its type is %s.', type),
                HINT = 'Change its type to double precision first.';
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_require_columns IS 'internal: refuses what holds no coordinates';

CREATE OR REPLACE FUNCTION _gkutm_job(
    tbl regclass, cols name[], params gkutm_params, to_srid integer, keep_original boolean,
    batch_size integer, gk_zone integer, ellipsoidal_z boolean, OUT job gkutm_migrations)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    missing text := CASE
        WHEN tbl IS NULL THEN 'tbl' WHEN array_position(cols, NULL) > 0 THEN 'a column name'
        WHEN params IS NULL THEN 'params' WHEN keep_original IS NULL THEN 'keep_original'
        WHEN ellipsoidal_z IS NULL THEN 'ellipsoidal_z' END;
BEGIN
    IF missing IS NOT NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = missing || ' must not be null';
    ELSIF batch_size < 1 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'batch_size must be positive',
            HINT = 'Leave it out to migrate in one transaction.';
    ELSIF to_srid NOT IN (SELECT srid FROM @extschema@.gkutm_systems WHERE datum IN ('wgs84', 'etrs89')) THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('SRID %s is no target for a migration', to_srid),
            HINT = 'Choose a system on wgs84 or etrs89 from gkutm_systems.';
    END IF;
    PERFORM @extschema@._gkutm_require_columns(tbl, cols), @extschema@._gkutm_require_rows(tbl);

    job.id := gen_random_uuid();
    job.tbl := tbl;
    job.table_name := tbl::text;
    job.columns := cols;
    job.state := 'running';
    job.migrated_by := current_user;
    job.started_at := clock_timestamp();
    job.params := params;
    job.to_srid := to_srid;
    job.gk_zone := gk_zone;
    job.ellipsoidal_z := ellipsoidal_z;
    job.online := batch_size IS NOT NULL;
    job.keep_original := keep_original;
END
$$;
COMMENT ON FUNCTION _gkutm_job IS 'internal: checks the arguments of a migration, and makes them a job';

CREATE OR REPLACE FUNCTION _gkutm_coordinate_columns(easting name, northing name, height name) RETURNS name[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY[easting, northing] || array_remove(ARRAY[height], NULL);
COMMENT ON FUNCTION _gkutm_coordinate_columns IS 'internal: the columns of a pair or a triple';

CREATE OR REPLACE FUNCTION _gkutm_subject(job gkutm_migrations) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
    RETURN format('%s (%s)', job.tbl, _gkutm_quoted(job.columns));
COMMENT ON FUNCTION _gkutm_subject IS 'internal: a job''s table and columns, for a message';

CREATE OR REPLACE FUNCTION _gkutm_prefix(job gkutm_migrations) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN 'gkutm_' || left(job.id::text, 8);
COMMENT ON FUNCTION _gkutm_prefix IS 'internal: how the names of a job''s passing objects begin';

CREATE OR REPLACE FUNCTION _gkutm_kept_names(job gkutm_migrations) RETURNS name[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    taken name[] := ARRAY(
        SELECT attname FROM @extschema@._gkutm_tree(job.tbl) JOIN pg_attribute ON attrelid = rel);
    kept name[] := ARRAY[]::name[];
    col name;
BEGIN
    FOREACH col IN ARRAY job.columns LOOP
        kept := kept || @extschema@._gkutm_free_name(col, '_gk', taken || kept);
    END LOOP;
    RETURN kept;
END
$$;
COMMENT ON FUNCTION _gkutm_kept_names IS 'internal: names for the columns that keep the original';

-- Text of SQL. `job.columns[axis]` is the column meant, and `cols` are the ones to read.

CREATE OR REPLACE FUNCTION _gkutm_type_sql(job gkutm_migrations, axis integer, converted boolean) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
    RETURN (SELECT format_type(atttypid,
            coalesce(CASE WHEN converted THEN job.to_typmod ELSE job.from_typmod END, atttypmod))
        FROM pg_attribute WHERE (attrelid, attname) = (job.tbl, job.columns[axis]));
COMMENT ON FUNCTION _gkutm_type_sql IS 'internal: the type of a column before or after its migration';

CREATE OR REPLACE FUNCTION _gkutm_call_sql(job gkutm_migrations, function text, cols name[], more text DEFAULT NULL)
    RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    request text := format('%L::%s, %L::integer, %L::integer',
        job.params, pg_typeof(job.params), job.to_srid, job.gk_zone);
BEGIN
    RETURN format('%s(%s)', '@extschema@.' || function, concat_ws(', ',
        CASE cardinality(cols) WHEN 1 THEN format('%I, %s, %s', cols[1], request, job.ellipsoidal_z::text)
        ELSE format('%I::pg_catalog.float8, %I::pg_catalog.float8, %s, %s::pg_catalog.float8',
            cols[1], cols[2], request, coalesce(quote_ident(cols[3]), 'NULL')) END, more));
END
$$;
COMMENT ON FUNCTION _gkutm_call_sql IS 'internal: a call of a function that takes a job''s arguments';

CREATE OR REPLACE FUNCTION _gkutm_forward_sql(job gkutm_migrations, axis integer, cols name[]) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('%s::%s',
        _gkutm_call_sql(job, '_gkutm_forward', cols, CASE WHEN cardinality(cols) > 1 THEN axis::text END),
        _gkutm_type_sql(job, axis, true));
COMMENT ON FUNCTION _gkutm_forward_sql IS 'internal: the converted value of a column';

CREATE OR REPLACE FUNCTION _gkutm_same_sql(job gkutm_migrations, converted name[], original name[]) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN string_agg(format('%s(%I, %s)', '@extschema@._gkutm_same', converted[axis],
            @extschema@._gkutm_forward_sql(job, axis, original)), ' AND ' ORDER BY axis)
        FROM generate_subscripts(job.columns, 1) AS axis;
END
$$;
COMMENT ON FUNCTION _gkutm_same_sql IS 'internal: whether some columns hold the conversion of others';

CREATE OR REPLACE FUNCTION _gkutm_backward_sql(job gkutm_migrations, axis integer, kept name[]) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    back text := format('%s::%s',
        @extschema@._gkutm_call_sql(job, '_gkutm_backward', job.columns, concat_ws(', ',
            quote_literal(job.from_srids), quote_literal(job.from_systems),
            CASE WHEN kept IS NULL THEN 'NULL'
                ELSE @extschema@._gkutm_call_sql(job, '_gkutm_survey', kept) END,
            CASE WHEN cardinality(job.columns) > 1 THEN axis END)),
        @extschema@._gkutm_type_sql(job, axis, false));
BEGIN
    IF kept IS NULL THEN
        RETURN back;
    END IF;
    RETURN format('CASE WHEN %s THEN %I ELSE %s END',
        @extschema@._gkutm_same_sql(job, job.columns, kept), kept[axis], back);
END
$$;
COMMENT ON FUNCTION _gkutm_backward_sql IS 'internal: the original of a column, or its value converted back';
