-- A job is the work on one geometry column, or on one pair or triple of numeric columns. This file
-- makes a job of a call's arguments, and writes the SQL expressions that convert its values.
--
-- In the expressions, job.columns[axis] is the column that is meant, and `cols` are the columns to
-- read: the job's own, its kept columns or its shadow columns.

CREATE OR REPLACE FUNCTION _gkutm_table_with_hidden_rows(tbl regclass) RETURNS regclass LANGUAGE sql STABLE
    RETURN (SELECT min(rel) FROM _gkutm_table_tree(tbl) WHERE row_security_active(rel));
COMMENT ON FUNCTION _gkutm_table_with_hidden_rows IS
    'internal: a table or child whose row security applies to the caller';

CREATE OR REPLACE FUNCTION _gkutm_require_rows(tbl regclass) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    hidden regclass := @extschema@._gkutm_table_with_hidden_rows(tbl);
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
END
$$;
COMMENT ON FUNCTION _gkutm_require_owner IS 'internal: refuses a caller who cannot alter a table';

-- An older snapshot would miss the rows and objects that arrived during the wait for a lock.
CREATE OR REPLACE FUNCTION _gkutm_require_read_committed() RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF current_setting('transaction_isolation') NOT LIKE 'read %' THEN
        RAISE invalid_transaction_state USING
            MESSAGE = 'a migration needs the isolation level read committed',
            HINT = 'SET default_transaction_isolation = ''read committed'' for this session.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_require_read_committed IS 'internal: refuses a transaction that keeps its first snapshot';

CREATE OR REPLACE FUNCTION _gkutm_require_columns(tbl regclass, cols name[]) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    col name;
    type regtype;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_class WHERE oid = tbl AND relkind IN ('r', 'p')) THEN
        RAISE wrong_object_type USING MESSAGE = format('%s is not a table', tbl),
            HINT = 'Name the table that stores the rows, on the server that stores them.';
    END IF;
    FOREACH col IN ARRAY cols LOOP
        SELECT atttypid INTO type FROM pg_attribute WHERE (attrelid, attname) = (tbl, col) AND attnum > 0;
        IF col IS NULL THEN
            RAISE undefined_column USING
                MESSAGE = format('one of the migrated columns of table %s was dropped', tbl),
                HINT = 'The others cannot be converted alone. Delete their row of gkutm_migrations.';
        ELSIF NOT FOUND THEN
            RAISE undefined_column USING
                MESSAGE = format('column "%s" of table %s does not exist', col, tbl),
                HINT = 'Give the name as it is stored, without double quotes.';
        ELSIF cardinality(array_positions(cols, col)) > 1 THEN
            RAISE duplicate_column USING MESSAGE = format('column "%s" is named twice', col);
        ELSIF cardinality(cols) = 1 AND type <> @extschema@._gkutm_geometry_type() THEN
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
COMMENT ON FUNCTION _gkutm_require_columns IS 'internal: refuses columns that cannot hold coordinates';

CREATE OR REPLACE FUNCTION _gkutm_require_schemas(schemas name[]) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    schema name;
BEGIN
    IF cardinality(schemas) = 0 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'schemas must not be empty',
            HINT = 'Leave it out to take all schemas.';
    END IF;
    FOREACH schema IN ARRAY coalesce(schemas, '{}') LOOP
        IF schema IS NULL THEN
            RAISE null_value_not_allowed USING MESSAGE = 'the name of a schema must not be null';
        ELSIF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = schema) THEN
            RAISE invalid_schema_name USING MESSAGE = format('schema "%s" does not exist', schema),
                HINT = 'Give each name as it is stored, as in ARRAY[''water'', ''Old Maps''].';
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_require_schemas IS 'internal: refuses a list that names an unknown schema, or none';

CREATE OR REPLACE FUNCTION _gkutm_datum_srids(params gkutm_params) RETURNS integer[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT srid FROM gkutm_systems
        WHERE datum = (SELECT source_datum FROM gkutm_describe(params)) ORDER BY srid);
COMMENT ON FUNCTION _gkutm_datum_srids IS 'internal: the supported SRIDs on the local datum of a set';

-- The part of a job that does not depend on its table.
CREATE OR REPLACE FUNCTION _gkutm_job_template(
    params gkutm_params, to_srid integer, keep_original boolean, OUT job gkutm_migrations)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF params IS NULL OR keep_original IS NULL THEN
        RAISE null_value_not_allowed USING
            MESSAGE = CASE WHEN params IS NULL THEN 'params' ELSE 'keep_original' END || ' must not be null';
    ELSIF to_srid IS NOT NULL
        AND to_srid NOT IN (SELECT srid FROM @extschema@.gkutm_systems WHERE datum IN ('wgs84', 'etrs89'))
    THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('SRID %s cannot be the target of a migration', to_srid),
            HINT = 'Choose a system on wgs84 or etrs89 from gkutm_systems.';
    END IF;
    job.state := 'running';
    job.migrated_by := current_user;
    job.started_at := clock_timestamp();
    job.params := params;
    job.to_srid := to_srid;
    job.keep_original := keep_original;
    job.ellipsoidal_z := false;
    job.online := false;
    job.whole_database := false;
END
$$;
COMMENT ON FUNCTION _gkutm_job_template IS 'internal: checks the arguments that all migrations have';

CREATE OR REPLACE FUNCTION _gkutm_job_for(INOUT job gkutm_migrations, tbl regclass, cols name[])
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    job.id := gen_random_uuid();
    job.tbl := tbl;
    job.table_name := tbl::text;
    job.columns := cols;
END
$$;
COMMENT ON FUNCTION _gkutm_job_for IS 'internal: a new job from a template';

CREATE OR REPLACE FUNCTION _gkutm_job(
    tbl regclass, cols name[], params gkutm_params, to_srid integer, keep_original boolean,
    batch_size integer, gk_zone integer, ellipsoidal_z boolean, from_srid integer,
    OUT job gkutm_migrations)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    missing text := CASE WHEN tbl IS NULL THEN 'tbl' WHEN array_position(cols, NULL) > 0 THEN 'a column name'
        WHEN ellipsoidal_z IS NULL THEN 'ellipsoidal_z' END;
BEGIN
    IF missing IS NOT NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = missing || ' must not be null';
    ELSIF batch_size < 1 THEN
        RAISE invalid_parameter_value USING MESSAGE = 'batch_size must be positive',
            HINT = 'Leave it out to migrate in one transaction.';
    END IF;
    job := @extschema@._gkutm_job_for(@extschema@._gkutm_job_template(params, to_srid, keep_original), tbl, cols);
    IF from_srid IS NOT NULL AND (@extschema@._gkutm_identify(from_srid,
        (@extschema@.gkutm_describe(params)).source_datum)
        = ANY (@extschema@._gkutm_datum_srids(params))) IS NOT TRUE
    THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('SRID %s cannot be the source of a migration with this parameter set', from_srid),
            HINT = format('Choose a system on %s from gkutm_systems, or another set.',
                (@extschema@.gkutm_describe(params)).source_datum);
    END IF;
    PERFORM @extschema@._gkutm_require_columns(tbl, cols), @extschema@._gkutm_require_rows(tbl);
    job.gk_zone := gk_zone;
    job.ellipsoidal_z := ellipsoidal_z;
    job.online := batch_size IS NOT NULL;
    job.from_srid := from_srid;
END
$$;
COMMENT ON FUNCTION _gkutm_job IS 'internal: checks the arguments for one table, and makes them a job';

CREATE OR REPLACE FUNCTION _gkutm_coordinate_columns(easting name, northing name, height name) RETURNS name[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY[easting, northing] || array_remove(ARRAY[height], NULL);
COMMENT ON FUNCTION _gkutm_coordinate_columns IS 'internal: the columns of a pair or a triple';

CREATE OR REPLACE FUNCTION _gkutm_is_geometry(job gkutm_migrations) RETURNS boolean
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN cardinality(job.columns) = 1;
COMMENT ON FUNCTION _gkutm_is_geometry IS 'internal: whether a job is for a geometry column, not for numbers';

CREATE OR REPLACE FUNCTION _gkutm_supported_srid(job gkutm_migrations, srid integer) RETURNS integer
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN coalesce(job.identified_srids[array_position(job.private_srids, srid)], srid);
COMMENT ON FUNCTION _gkutm_supported_srid IS
    'internal: what a private SRID of a job stands for; any other SRID as it is';

CREATE OR REPLACE FUNCTION _gkutm_job_title(job gkutm_migrations) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
    RETURN format('%s (%s)', job.tbl, _gkutm_quoted(job.columns));
COMMENT ON FUNCTION _gkutm_job_title IS 'internal: a job''s table and columns, for a message';

-- Unfinished migrations hold objects with these names, so the rule for them is fixed.
CREATE OR REPLACE FUNCTION _gkutm_prefix(job gkutm_migrations) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN 'gkutm_' || left(job.id::text, 8);
COMMENT ON FUNCTION _gkutm_prefix IS 'internal: how the names of an online job''s own objects begin';

CREATE OR REPLACE FUNCTION _gkutm_shadows(job gkutm_migrations) RETURNS name[] LANGUAGE sql STABLE PARALLEL SAFE
    RETURN ARRAY(SELECT _gkutm_prefix(job) || '_' || axis FROM generate_subscripts(job.columns, 1) AS axis);
COMMENT ON FUNCTION _gkutm_shadows IS 'internal: the names of an online job''s shadow columns';

CREATE OR REPLACE FUNCTION _gkutm_kept_names(job gkutm_migrations) RETURNS name[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    taken name[] := ARRAY(
        SELECT attname FROM @extschema@._gkutm_table_tree(job.tbl) JOIN pg_attribute ON attrelid = rel);
    kept name[] := ARRAY[]::name[];
    col name;
BEGIN
    FOREACH col IN ARRAY job.columns LOOP
        kept := kept || @extschema@._gkutm_free_name(col, '_gk', taken || kept);
    END LOOP;
    RETURN kept;
END
$$;
COMMENT ON FUNCTION _gkutm_kept_names IS 'internal: free names for the columns that keep the originals';

-- Types

CREATE OR REPLACE FUNCTION _gkutm_type_sql(job gkutm_migrations, axis integer, converted boolean) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format_type(atttypid, coalesce(CASE WHEN converted THEN job.to_typmod ELSE job.from_typmod END, atttypmod))
        FROM pg_attribute WHERE (attrelid, attname) = (job.tbl, job.columns[axis]);
END
$$;
COMMENT ON FUNCTION _gkutm_type_sql IS 'internal: the type of a column before or after its migration';

CREATE OR REPLACE FUNCTION _gkutm_hidden_type_sql(job gkutm_migrations, axis integer) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
    RETURN CASE WHEN _gkutm_is_geometry(job) THEN pg_typeof(NULL::gkutm_hidden_geometry)::text
        ELSE _gkutm_type_sql(job, axis, false) END;
COMMENT ON FUNCTION _gkutm_hidden_type_sql IS 'internal: the type of a kept column or a shadow column';

-- Expressions

CREATE OR REPLACE FUNCTION _gkutm_relabel_sql(value text, srids integer[], new_srids integer[]) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN srids IS NULL THEN value
        ELSE format('%s(%s, %L, %L)', '@extschema@._gkutm_relabel', value, srids, new_srids) END;
END
$$;
COMMENT ON FUNCTION _gkutm_relabel_sql IS 'internal: a call of _gkutm_relabel, if there is an SRID to replace';

-- A geometry may be any expression. Numbers are always columns.
CREATE OR REPLACE FUNCTION _gkutm_arguments_sql(job gkutm_migrations, geom text, cols name[]) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    request text := format('%L::%s, %L::integer, %L::integer',
        job.params, pg_typeof(job.params), job.to_srid, job.gk_zone);
BEGIN
    RETURN CASE WHEN @extschema@._gkutm_is_geometry(job)
        THEN format('%s, %s, %s', geom, request, job.ellipsoidal_z::text)
        ELSE format('%I::pg_catalog.float8, %I::pg_catalog.float8, %s, %s::pg_catalog.float8',
            cols[1], cols[2], request, coalesce(quote_ident(cols[3]), 'NULL')) END;
END
$$;
COMMENT ON FUNCTION _gkutm_arguments_sql IS 'internal: the arguments with which all functions of values.sql begin';

CREATE OR REPLACE FUNCTION _gkutm_call_sql(job gkutm_migrations, function text, cols name[], axis integer DEFAULT NULL)
    RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN format('%s(%s)', '@extschema@.' || function, concat_ws(', ',
        @extschema@._gkutm_arguments_sql(job,
            @extschema@._gkutm_relabel_sql(quote_ident(cols[1]), job.private_srids, job.identified_srids), cols),
        @extschema@._gkutm_supported_srid(job, job.from_srid),
        CASE WHEN NOT @extschema@._gkutm_is_geometry(job) THEN axis END));
END
$$;
COMMENT ON FUNCTION _gkutm_call_sql IS 'internal: a call of a function of values.sql on values in the old system';

CREATE OR REPLACE FUNCTION _gkutm_forward_sql(job gkutm_migrations, axis integer, cols name[]) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN _gkutm_call_sql(job, '_gkutm_forward', cols, axis) || '::' || _gkutm_type_sql(job, axis, true);
COMMENT ON FUNCTION _gkutm_forward_sql IS 'internal: the converted value of a column';

-- `former_class` is an expression for the class that the row had, which tells its zone.
CREATE OR REPLACE FUNCTION _gkutm_backward_sql(job gkutm_migrations, axis integer, geom text, former_class text)
    RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    call text := format('%s(%s, %L, %L, %s', '@extschema@._gkutm_backward',
        @extschema@._gkutm_arguments_sql(job, geom, job.columns), job.from_srids, job.from_systems,
        coalesce(former_class, 'NULL'));
BEGIN
    RETURN CASE WHEN @extschema@._gkutm_is_geometry(job)
        THEN @extschema@._gkutm_relabel_sql(call || ')', job.identified_srids, job.private_srids)
        ELSE format('%s, %s)', call, axis) END;
END
$$;
COMMENT ON FUNCTION _gkutm_backward_sql IS 'internal: a value of a column, converted back';

CREATE OR REPLACE FUNCTION _gkutm_same_sql(job gkutm_migrations, converted name[], original name[]) RETURNS text
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN string_agg(format('%s(%I, %s)', '@extschema@._gkutm_same', converted[axis],
            @extschema@._gkutm_forward_sql(job, axis, original)), ' AND ' ORDER BY axis)
        FROM generate_subscripts(job.columns, 1) AS axis;
END
$$;
COMMENT ON FUNCTION _gkutm_same_sql IS 'internal: whether some columns hold the conversion of others';
