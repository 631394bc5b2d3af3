-- Small questions to the catalogs and to PostGIS, which all parts of a migration ask.
--
-- PL/pgSQL functions here run with pg_catalog alone on their search path, and do not know where
-- PostGIS is. They reach it through SQL functions, whose names are bound when they are created. A query that
-- runs for every table is in PL/pgSQL all the same, because only that keeps its plan from call to call.
-- Where the server would still plan it for each call's values, its function forces the generic plan. That
-- setting also reaches EXECUTE ... USING, so it does not suit a function that searches users' tables that way.

CREATE OR REPLACE FUNCTION _gkutm_table_tree(root regclass)
    RETURNS TABLE (rel regclass, kind "char", depth integer)
    LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 2 SET search_path = pg_catalog, pg_temp
    SET jit = off SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    -- Most tables have no children, and this answers for them in half the time.
    RETURN QUERY SELECT root, relkind, 0 FROM pg_class WHERE oid = root AND NOT relhassubclass;
    IF FOUND THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH RECURSIVE tree (id, level) AS (
        SELECT root::oid, 0
        UNION SELECT child, level + 1
        FROM tree, LATERAL (SELECT inhrelid FROM pg_inherits WHERE inhparent = id OFFSET 0) AS i (child)
    )
    SELECT id::regclass, (SELECT relkind FROM pg_class WHERE oid = id), max(level)
    FROM tree GROUP BY id ORDER BY 3, 1;
END
$$;
COMMENT ON FUNCTION _gkutm_table_tree IS 'internal: a table with its partitions and child tables, parents first';

CREATE OR REPLACE FUNCTION _gkutm_owns(rel oid) RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
    RETURN EXISTS (SELECT FROM pg_class WHERE oid = rel AND pg_has_role(relowner, 'USAGE'));
COMMENT ON FUNCTION _gkutm_owns IS 'internal: whether the caller has the rights of a relation''s owner';

-- From PostgreSQL 16 on, a member of a role may have its rights and still not be allowed to SET ROLE.
CREATE OR REPLACE FUNCTION _gkutm_may_become(who name, role oid) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN pg_has_role(who, role,
        CASE WHEN current_setting('server_version_num')::integer >= 160000 THEN 'SET' ELSE 'MEMBER' END);
COMMENT ON FUNCTION _gkutm_may_become IS 'internal: whether a role may act as another, or give it an object';

CREATE OR REPLACE FUNCTION _gkutm_is_superuser() RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT rolsuper FROM pg_roles WHERE rolname = current_user);
COMMENT ON FUNCTION _gkutm_is_superuser IS 'internal: whether the caller is a superuser';

CREATE OR REPLACE FUNCTION _gkutm_in_extension(catalog regclass, id oid) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN EXISTS (SELECT FROM pg_depend WHERE (classid, objid) = (catalog, id) AND deptype IN ('e', 'x'));
COMMENT ON FUNCTION _gkutm_in_extension IS 'internal: whether an object belongs to an extension';

CREATE OR REPLACE FUNCTION _gkutm_key(rel regclass) RETURNS TABLE (col name, equals text)
    LANGUAGE sql STABLE PARALLEL SAFE ROWS 2
BEGIN ATOMIC
    WITH key AS (
        SELECT * FROM pg_index
        WHERE indrelid = rel AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL
            AND NOT indisexclusion AND NOT EXISTS (SELECT FROM pg_attribute
                WHERE attrelid = rel AND attnum = ANY (indkey[:indnkeyatts - 1]) AND NOT attnotnull)
        ORDER BY indisprimary DESC, indexrelid LIMIT 1
    )
    SELECT attname, format('OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname)
    FROM key CROSS JOIN generate_series(0, indnkeyatts - 1) AS i
    JOIN pg_attribute ON (attrelid, attnum) = (rel, indkey[i])
    JOIN pg_opclass AS class ON class.oid = indclass[i]
    JOIN pg_amop ON (amopfamily, amoplefttype, amoprighttype, amopstrategy)
        = (opcfamily, opcintype, opcintype, 3) -- a B-tree's equality
    JOIN pg_operator AS op ON op.oid = amopopr
    ORDER BY i;
END;
COMMENT ON FUNCTION _gkutm_key IS 'internal: the columns that identify a row, with their equality operators';

-- Only users make domains that matter here, and the types of the server itself have numbers below 16384.
CREATE OR REPLACE FUNCTION _gkutm_base_type(type regtype) RETURNS regtype LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN type::oid < 16384 THEN type ELSE (
        WITH RECURSIVE bases (id, depth) AS (SELECT type::oid, 0
            UNION ALL SELECT typbasetype, depth + 1 FROM bases JOIN pg_type ON oid = id WHERE typbasetype <> 0)
        SELECT id::regtype FROM bases ORDER BY depth DESC LIMIT 1) END;
COMMENT ON FUNCTION _gkutm_base_type IS 'internal: the type under a domain, or else the type itself';

CREATE OR REPLACE FUNCTION _gkutm_role_sql(role oid) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE role WHEN 0 THEN 'PUBLIC' ELSE role::regrole::text END;
COMMENT ON FUNCTION _gkutm_role_sql IS 'internal: a role, or PUBLIC, in SQL';

-- A new table or view would get the caller's default privileges.
CREATE OR REPLACE FUNCTION _gkutm_default_grantees_sql(schema oid) RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (SELECT string_agg(DISTINCT @extschema@._gkutm_role_sql(grantee), ', ') FROM pg_default_acl,
        aclexplode(defaclacl)
        WHERE defaclobjtype = 'r' AND pg_get_userbyid(defaclrole) = current_user AND defaclnamespace IN (0, schema));
END
$$;
COMMENT ON FUNCTION _gkutm_default_grantees_sql IS
    'internal: the roles that get rights on a new relation; NULL if none do';

CREATE OR REPLACE FUNCTION _gkutm_process_text(process integer) RETURNS text LANGUAGE sql
    RETURN CASE WHEN process IS NULL THEN 'a prepared transaction' ELSE concat('process ', process,
        (SELECT ' (' || nullif(concat_ws(', ', usename, nullif(application_name, ''), nullif(backend_type,
            'client backend')), '') || ')'
            FROM pg_stat_activity WHERE pid = process)) END;
COMMENT ON FUNCTION _gkutm_process_text IS 'internal: another connection, for a message';

-- Names

CREATE OR REPLACE FUNCTION _gkutm_free_name(stem text, suffix text, taken name[]) RETURNS name
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    ending text := suffix;
    attempt integer := 1;
BEGIN
    LOOP
        WHILE octet_length(stem || ending) > current_setting('max_identifier_length')::integer LOOP
            stem := left(stem, -1);
        END LOOP;
        EXIT WHEN (stem || ending)::name <> ALL (taken);
        attempt := attempt + 1;
        ending := suffix || attempt;
    END LOOP;
    RETURN stem || ending;
END
$$;
COMMENT ON FUNCTION _gkutm_free_name IS 'internal: a name that is short enough and is not taken';

CREATE OR REPLACE FUNCTION _gkutm_quoted(names name[]) RETURNS text LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN array_to_string(ARRAY(SELECT quote_ident(n) FROM unnest(names) AS n), ', ');
END
$$;
COMMENT ON FUNCTION _gkutm_quoted IS 'internal: names as a list in SQL';

CREATE OR REPLACE FUNCTION _gkutm_dollar_quoted(body text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT tag || body || tag FROM generate_series(0, length(body)) AS n, concat('$gkutm', nullif(n, 0),
        '$') AS tag
        WHERE strpos(body || '$', tag) = 0 LIMIT 1);
COMMENT ON FUNCTION _gkutm_dollar_quoted IS 'internal: a text between dollar quotes that it does not hold';

-- PostGIS

CREATE OR REPLACE FUNCTION _gkutm_postgis_schema() RETURNS regnamespace LANGUAGE plpgsql STABLE PARALLEL SAFE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis');
END
$$;
COMMENT ON FUNCTION _gkutm_postgis_schema IS 'internal: where PostGIS is installed';

-- Users' functions may need the caller's path. So does "a IS DISTINCT FROM b" in a definition,
-- because the server has no way to write the schema of that operator.
CREATE OR REPLACE FUNCTION _gkutm_callers_path() RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN concat_ws(', ', 'pg_catalog', nullif(btrim(current_setting('search_path')), ''),
        _gkutm_postgis_schema(), 'pg_temp');
COMMENT ON FUNCTION _gkutm_callers_path IS 'internal: the caller''s search path, and PostGIS';

CREATE OR REPLACE FUNCTION _gkutm_geometry_type() RETURNS regtype LANGUAGE sql STABLE PARALLEL SAFE
    RETURN pg_typeof(NULL::geometry);
COMMENT ON FUNCTION _gkutm_geometry_type IS 'internal: the type geometry';

CREATE OR REPLACE FUNCTION _gkutm_typmod(shape text, srid integer) RETURNS integer
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN geometry_typmod_in(ARRAY[shape, srid::text]::cstring[]);
COMMENT ON FUNCTION _gkutm_typmod IS 'internal: the type modifier of geometry(shape, srid)';

CREATE OR REPLACE FUNCTION _gkutm_typmod_shape(typmod integer) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN postgis_typmod_type(typmod);
COMMENT ON FUNCTION _gkutm_typmod_shape IS 'internal: the geometry type in a type modifier';

CREATE OR REPLACE FUNCTION _gkutm_typmod_srid(typmod integer) RETURNS integer
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN nullif(postgis_typmod_srid(typmod), 0);
COMMENT ON FUNCTION _gkutm_typmod_srid IS 'internal: the SRID in a type modifier; NULL if it has none';

CREATE OR REPLACE FUNCTION _gkutm_may_have_edges(typmod integer) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN typmod < 0 OR postgis_typmod_type(typmod) !~ 'Point';
COMMENT ON FUNCTION _gkutm_may_have_edges IS
    'internal: whether a column with this type modifier can hold more than points';

CREATE OR REPLACE FUNCTION _gkutm_checked_srid(constraint_id oid) RETURNS integer
    AS 'MODULE_PATHNAME', 'gkutm_checked_srid' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_checked_srid IS
    'internal: the N of CHECK (ST_SRID(column) = N); NULL for any other constraint';

-- Older databases declare the SRID with a CHECK, not with the type.
CREATE OR REPLACE FUNCTION _gkutm_column_srid(
    tbl regclass, col name, OUT typmod integer, OUT checked_srid integer, OUT srid integer)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    SELECT atttypmod, (SELECT min(@extschema@._gkutm_checked_srid(oid)) FROM pg_constraint
        WHERE conrelid = tbl AND contype = 'c' AND conkey = ARRAY[attnum])
    INTO typmod, checked_srid
    FROM pg_attribute WHERE (attrelid, attname, atttypid) = (tbl, col, @extschema@._gkutm_geometry_type());
    srid := coalesce(@extschema@._gkutm_typmod_srid(typmod), checked_srid);
END
$$;
COMMENT ON FUNCTION _gkutm_column_srid IS 'internal: how a geometry column declares its SRID';

CREATE OR REPLACE FUNCTION _gkutm_empty(srid integer) RETURNS geometry LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN st_setsrid('POINT EMPTY'::geometry, coalesce(srid, 0));
COMMENT ON FUNCTION _gkutm_empty IS 'internal: an empty geometry';

-- The topology extension is optional, so its tables are read with dynamic SQL.
CREATE OR REPLACE FUNCTION _gkutm_topology_of(tbl regclass, OUT topology name)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    SELECT nspname INTO topology FROM pg_class JOIN pg_namespace AS n ON n.oid = relnamespace
    WHERE pg_class.oid = tbl AND relname IN ('node', 'edge_data', 'face')
        AND EXISTS (SELECT FROM pg_extension WHERE extname = 'postgis_topology');
    IF FOUND THEN
        EXECUTE format('SELECT name FROM %I.topology WHERE name = %L', 'topology', topology) INTO topology;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_topology_of IS 'internal: the PostGIS topology that a table is part of, else NULL';

-- Progress

CREATE OR REPLACE FUNCTION _gkutm_report_progress(INOUT reported_at timestamptz, what text, done bigint, total bigint)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF clock_timestamp() >= reported_at + '5 s' THEN
        RAISE NOTICE USING MESSAGE = format('%s: %s of %s done', what, done, total);
        reported_at := clock_timestamp();
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_report_progress IS 'internal: a notice, if five seconds have passed since the last';

CREATE OR REPLACE FUNCTION _gkutm_count(query text, OUT count bigint) LANGUAGE plpgsql SET search_path = pg_catalog,
    pg_temp SET jit = off AS $$
BEGIN
    EXECUTE query INTO count;
END
$$;
COMMENT ON FUNCTION _gkutm_count IS 'internal: runs a query for a number';
