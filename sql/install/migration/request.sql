-- Checks the arguments of a call, and makes them a request.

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

-- `type` is geometry or number, or NULL for any.
CREATE OR REPLACE FUNCTION _gkutm_require_columns(tbl regclass, cols name[], type text) RETURNS void
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    col name;
    found_type regtype;
BEGIN
    IF tbl IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'tbl must not be null';
    ELSIF NOT EXISTS (SELECT FROM pg_class WHERE oid = tbl AND relkind IN ('r', 'p')) THEN
        RAISE wrong_object_type USING MESSAGE = format('%s is not a table', tbl),
            HINT = 'Name the table that stores the rows, on the server that stores them.';
    END IF;
    FOREACH col IN ARRAY cols LOOP
        SELECT atttypid INTO found_type FROM pg_attribute WHERE (attrelid, attname) = (tbl, col) AND attnum > 0
            AND NOT attisdropped;
        IF col IS NULL THEN
            RAISE null_value_not_allowed USING MESSAGE = 'a column name must not be null';
        ELSIF NOT FOUND THEN
            RAISE undefined_column USING
                MESSAGE = format('column "%s" of table %s does not exist', col, tbl),
                HINT = 'Give the name as it is stored, without double quotes.';
        ELSIF cardinality(array_positions(cols, col)) > 1 THEN
            RAISE duplicate_column USING MESSAGE = format('column "%s" is named twice', col);
        ELSIF type = 'geometry' AND found_type <> @extschema@._gkutm_geometry_type() THEN
            RAISE datatype_mismatch USING MESSAGE = format('column "%s" is not a geometry', col),
                DETAIL = format('Its type is %s.', found_type),
                HINT = 'For numbers use gkutm_migrate_columns. Change a domain to its base type first.';
        ELSIF type = 'number' AND found_type <> ALL ('{float8,numeric,float4,int2,int4,int8}'::regtype[]) THEN
            RAISE datatype_mismatch USING MESSAGE = format('column "%s" is not a number', col),
                DETAIL = format('Its type is %s.', found_type),
                HINT = 'Change its type to double precision first.';
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_require_columns IS 'internal: refuses columns that are not there, or have another type';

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

CREATE OR REPLACE FUNCTION _gkutm_require_target(params gkutm_params, to_srid integer) RETURNS void
    LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM @extschema@._gkutm_system_of(params, to_srid) WHERE datum IN ('wgs84', 'etrs89')) THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('SRID %s cannot be the target of a migration', to_srid),
            HINT = 'Choose a system on wgs84 or etrs89 from gkutm_systems.';
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_require_target IS 'internal: refuses an SRID that is not on the global datum';

CREATE OR REPLACE FUNCTION _gkutm_require_source(params gkutm_params, from_srid integer) RETURNS void
    LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    old_datum text := (@extschema@.gkutm_describe(params)).source_datum;
BEGIN
    -- A system of the user's own may be on the global datum, and only have another projection.
    IF NOT @extschema@._gkutm_is_plane(params) AND NOT EXISTS (SELECT FROM @extschema@._gkutm_system_of(params,
        from_srid) AS s
        WHERE s.datum = old_datum OR s.datum IN ('wgs84', 'etrs89') AND same_as IS NULL)
    THEN
        RAISE invalid_parameter_value USING
            MESSAGE = format('SRID %s cannot be the source of a migration with this parameter set', from_srid),
            HINT = format('Choose a system on %s from gkutm_systems, or another set.', old_datum);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_require_source IS 'internal: refuses an SRID that is not on the local datum of a set';

CREATE OR REPLACE FUNCTION _gkutm_migration_request(params gkutm_params, to_srid integer, keep_original boolean,
    path text, OUT request _gkutm_request)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF params IS NULL OR keep_original IS NULL THEN
        RAISE null_value_not_allowed USING
            MESSAGE = CASE WHEN params IS NULL THEN 'params' ELSE 'keep_original' END || ' must not be null';
    ELSIF @extschema@._gkutm_is_plane(params) THEN
        to_srid := coalesce(to_srid, (@extschema@.gkutm_describe(params)).target_srid);
        IF coalesce(to_srid, 0) = 0 THEN
            RAISE invalid_parameter_value USING MESSAGE = 'the target of this set has no SRID',
                HINT = 'Fit it to points that have one.';
        END IF;
    ELSIF to_srid IS NOT NULL THEN
        PERFORM @extschema@._gkutm_require_target(params, to_srid);
        params := @extschema@.gkutm_with_system(params, to_srid);
    END IF;
    request.conversion.params := params;
    request.conversion.to_srid := to_srid;
    request.conversion.ellipsoidal_z := false;
    request.conversion.portable := false;
    request.backward := false;
    request.with_originals := keep_original;
    request.online := false;
    request.guard := false;
    request.path := path;
END
$$;
COMMENT ON FUNCTION _gkutm_migration_request IS 'internal: checks the arguments that all migrations have';

CREATE OR REPLACE FUNCTION _gkutm_table_request(
    tbl regclass, cols name[], params gkutm_params, to_srid integer, keep_original boolean,
    batch_size integer, gk_zone integer, ellipsoidal_z boolean, from_srid integer, path text,
    OUT request _gkutm_request)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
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
    request := @extschema@._gkutm_migration_request(params, to_srid, keep_original, path);
    PERFORM @extschema@._gkutm_require_source(params, from_srid),
        @extschema@._gkutm_require_columns(tbl, cols, CASE cardinality(cols) WHEN 1 THEN 'geometry' ELSE 'number' END),
        @extschema@._gkutm_require_rows(tbl);
    request.tbl := tbl;
    request.columns := cols;
    request.online := batch_size IS NOT NULL;
    request.conversion.gk_zone := gk_zone;
    request.conversion.ellipsoidal_z := ellipsoidal_z;
    request.conversion.from_srid := from_srid;
END
$$;
COMMENT ON FUNCTION _gkutm_table_request IS 'internal: checks the arguments for one table';

CREATE OR REPLACE FUNCTION _gkutm_coordinate_columns(easting name, northing name, height name) RETURNS name[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ARRAY[easting, northing] || array_remove(ARRAY[height], NULL);
COMMENT ON FUNCTION _gkutm_coordinate_columns IS 'internal: the columns of a pair or a triple';

-- A second call, for further schemas, goes where the first one went.
CREATE OR REPLACE FUNCTION _gkutm_database_request(
    params gkutm_params, to_srid integer, schemas name[], keep_original boolean, guard boolean, portable boolean,
    path text, OUT request _gkutm_request)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    given @extschema@.gkutm_params := params;
BEGIN
    IF guard IS NULL OR portable IS NULL THEN
        RAISE null_value_not_allowed USING
            MESSAGE = CASE WHEN guard IS NULL THEN 'guard' ELSE 'portable' END || ' must not be null';
    ELSIF @extschema@._gkutm_is_plane(params) THEN
        RAISE invalid_parameter_value USING MESSAGE = 'a set that maps one plane to another cannot migrate a whole '
            'database',
            DETAIL = 'Nothing shows which columns are in its plane.', HINT = 'Migrate each table with gkutm_migrate.';
    END IF;
    request := @extschema@._gkutm_migration_request(params, coalesce(to_srid, @extschema@._gkutm_declared_target(), (
        SELECT min(m.to_srid) FROM @extschema@.gkutm_migrations AS m JOIN pg_class AS c ON c.oid = m.tbl
        WHERE m.whole_database AND m.state = 'done' AND @extschema@._gkutm_same_set(m.params, given)
        HAVING count(DISTINCT m.to_srid) = 1)), keep_original, path);
    PERFORM @extschema@._gkutm_require_schemas(schemas);
    request.schemas := schemas;
    request.guard := guard;
    request.with_originals := keep_original AND NOT portable;
    request.conversion.portable := portable;
END
$$;
COMMENT ON FUNCTION _gkutm_database_request IS 'internal: checks the arguments for a whole database';

-- A revert takes its conversions from the record. Without a table it is that of the whole database.
CREATE OR REPLACE FUNCTION _gkutm_revert_request(tbl regclass, col name, schemas name[], without_original boolean,
    path text, OUT request _gkutm_request)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@._gkutm_require_schemas(schemas);
    request := ROW(NULL, tbl, CASE WHEN tbl IS NOT NULL THEN ARRAY[col] END, schemas, true,
        without_original IS NOT TRUE,
        false, false, path);
END
$$;
COMMENT ON FUNCTION _gkutm_revert_request IS 'internal: checks the arguments of a revert';

CREATE OR REPLACE FUNCTION _gkutm_work_title(request _gkutm_request) RETURNS text LANGUAGE sql STABLE
    SET search_path = pg_catalog, pg_temp
    RETURN CASE WHEN request.backward THEN 'revert ' ELSE 'migrate ' END
        || coalesce(request.tbl::text || ' (' || _gkutm_quoted(request.columns) || ')', 'the database');
COMMENT ON FUNCTION _gkutm_work_title IS 'internal: what a request asks for, to complete the words "cannot ..."';
