
-- The record of migrations. A row of it also describes a job to the internal functions.
-- Table owners write it, so it holds names and numbers only, never SQL that another role would run.

--#since 0.1.0
CREATE TABLE gkutm_migrations (
    id uuid PRIMARY KEY,
    tbl regclass NOT NULL,
    table_name text NOT NULL,
    columns name[] NOT NULL,
    state text NOT NULL CHECK (state IN ('running', 'refreshing', 'done', 'reverted', 'abandoned')),
    migrated_by name NOT NULL,
    started_at timestamptz NOT NULL,
    finished_at timestamptz,
    row_count bigint,
    params gkutm_params NOT NULL,
    from_srids integer[] NOT NULL,
    to_srid integer NOT NULL,
    gk_zone integer,
    ellipsoidal_z boolean NOT NULL,
    online boolean NOT NULL,
    keep_original boolean NOT NULL,
    kept_columns name[],
    undone_by name,
    undone_at timestamptz,
    from_systems integer[] NOT NULL,
    from_typmod integer,
    to_typmod integer,
    carried text[],
    stale_views text[]
);
--#end
COMMENT ON TABLE gkutm_migrations IS 'who migrated which columns, when, and with which values';

DO $$
DECLARE
    described text[];
BEGIN
    FOREACH described SLICE 1 IN ARRAY ARRAY[
        ['id', 'identifies the migration'],
        ['tbl', 'the table'],
        ['table_name', 'its name at the time'],
        ['columns', 'the geometry column; or easting, northing and perhaps height'],
        ['state', 'running, refreshing, done, reverted or abandoned'],
        ['migrated_by', 'the role that started it'],
        ['started_at', 'when it began'],
        ['finished_at', 'when the converted columns took over'],
        ['row_count', 'rows of the table, those with NULL included'],
        ['params', 'the whole parameter set'],
        ['from_srids', 'the SRIDs found, the most frequent first; 0 for none'],
        ['to_srid', 'the target'],
        ['gk_zone', 'the zone of eastings without prefix'],
        ['ellipsoidal_z', 'whether Z was converted as an ellipsoidal height'],
        ['online', 'whether it ran in batches'],
        ['keep_original', 'whether the original values were to be kept'],
        ['kept_columns', 'the columns that hold the original values'],
        ['undone_by', 'the role that reverted or abandoned it'],
        ['undone_at', 'when it was reverted or abandoned'],
        ['from_systems', 'the SRID meant by each of from_srids; negative if its prefix was left out'],
        ['from_typmod', 'the type modifier of a geometry column before'],
        ['to_typmod', 'the type modifier of a geometry column after'],
        ['carried', 'digests of the definitions that were carried over'],
        ['stale_views', 'names of the materialized views that are still to be refreshed']]
    LOOP
        EXECUTE pg_catalog.format(
            'COMMENT ON COLUMN gkutm_migrations.%I IS %L', described[1], described[2]);
    END LOOP;
END
$$;

--#since 0.1.0
CREATE UNIQUE INDEX gkutm_migrations_in_force ON gkutm_migrations (tbl, columns)
    WHERE state IN ('running', 'refreshing', 'done');

-- In another database the number of a dropped table could stand for any table.
SELECT pg_catalog.pg_extension_config_dump('gkutm_migrations',
    'WHERE tbl::pg_catalog.oid IN (SELECT oid FROM pg_catalog.pg_class WHERE relpersistence <> ''t'')');
GRANT SELECT, INSERT, UPDATE, DELETE ON gkutm_migrations TO PUBLIC;
--#end

CREATE OR REPLACE FUNCTION _gkutm_owns(rel oid) RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
    RETURN EXISTS (SELECT FROM pg_class WHERE oid = rel AND pg_has_role(relowner, 'USAGE'));
COMMENT ON FUNCTION _gkutm_owns IS 'internal: whether the caller has the rights of a relation''s owner';

-- Row security would do the same, but would make pg_dump fail for all but the owner.
CREATE OR REPLACE FUNCTION _gkutm_guard_migrations() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF @extschema@._gkutm_owns(TG_RELID) THEN
        RETURN coalesce(NEW, OLD);
    END IF;
    IF TG_OP <> 'INSERT' AND NOT @extschema@._gkutm_owns(OLD.tbl)
        OR TG_OP <> 'DELETE' AND NOT @extschema@._gkutm_owns(NEW.tbl)
    THEN
        RAISE insufficient_privilege USING
            MESSAGE = 'only the owner of a table may change the record of its migrations';
    END IF;
    IF NEW.migrated_by <> coalesce(OLD.migrated_by, current_user)
        OR NEW.undone_by <> coalesce(OLD.undone_by, current_user)
    THEN
        RAISE insufficient_privilege USING
            MESSAGE = 'a migration cannot be recorded in the name of another role';
    END IF;
    RETURN coalesce(NEW, OLD);
END
$$;
COMMENT ON FUNCTION _gkutm_guard_migrations IS 'internal: leaves each record to its table''s owner';

CREATE OR REPLACE TRIGGER guard_rows BEFORE INSERT OR UPDATE OR DELETE ON gkutm_migrations
    FOR EACH ROW EXECUTE FUNCTION _gkutm_guard_migrations();

CREATE OR REPLACE FUNCTION _gkutm_in_force(rel regclass, cols name[]) RETURNS gkutm_migrations
    LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT m FROM gkutm_migrations AS m
    WHERE tbl = rel AND columns && cols AND state IN ('running', 'refreshing', 'done');
END;
COMMENT ON FUNCTION _gkutm_in_force IS 'internal: the migration of any of these columns, unless undone';

--#since 0.1.0
CREATE TYPE _gkutm_finding AS (topic text, item text, row_count bigint, action text, detail text);
--#end
COMMENT ON TYPE _gkutm_finding IS 'internal: a line of a plan';

--#since 0.1.0
CREATE TYPE _gkutm_dependent AS (
    catalog regclass, id oid, kind text, name name, title text, rel oid, depth integer,
    inherited boolean, definition text);
--#end
COMMENT ON TYPE _gkutm_dependent IS 'internal: an object that depends on a column, directly or not';

-- Tables and statements

CREATE OR REPLACE FUNCTION _gkutm_tree(root regclass) RETURNS TABLE (rel regclass, kind "char", depth integer)
    LANGUAGE sql STABLE PARALLEL SAFE ROWS 5
BEGIN ATOMIC
    WITH RECURSIVE tree (id, depth) AS (
        SELECT root::oid, 0
        UNION SELECT inhrelid, depth + 1 FROM tree JOIN pg_inherits ON inhparent = id
    )
    SELECT id::regclass, (SELECT relkind FROM pg_class WHERE oid = id), max(depth)
    FROM tree GROUP BY id ORDER BY 3, 1;
END;
COMMENT ON FUNCTION _gkutm_tree IS 'internal: a table with its partitions and heirs, parents first';

CREATE OR REPLACE FUNCTION _gkutm_path() RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN concat_ws(', ', 'pg_catalog', nullif(btrim(current_setting('search_path')), ''),
        (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'postgis'), 'pg_temp');
COMMENT ON FUNCTION _gkutm_path IS 'internal: the caller''s search path, and PostGIS';

-- Users' functions may need the caller's path. So does "a IS DISTINCT FROM b" in a captured
-- definition, for which the server has no way to write the operator's schema.
CREATE OR REPLACE FUNCTION _gkutm_run(statements text[], path text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET default_tablespace = ''
    SET client_min_messages = warning AS $$
DECLARE
    statement text;
BEGIN
    PERFORM pg_catalog.set_config('search_path', path, true);
    FOREACH statement IN ARRAY coalesce(statements, '{}') LOOP
        CONTINUE WHEN statement IS NULL;
        EXECUTE statement;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_run IS 'internal: runs statements under a search path';

CREATE OR REPLACE FUNCTION _gkutm_count(query text, path text, OUT count bigint)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM pg_catalog.set_config('search_path', path, true);
    EXECUTE query INTO count;
END
$$;
COMMENT ON FUNCTION _gkutm_count IS 'internal: runs a query for a number under a search path';

CREATE OR REPLACE FUNCTION _gkutm_free_name(stem name, suffix text, taken name[]) RETURNS name
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    ending text := suffix;
    attempt integer := 1;
BEGIN
    LOOP
        WHILE octet_length(stem || ending) > current_setting('max_identifier_length')::integer LOOP
            stem := left(stem, -1);
        END LOOP;
        EXIT WHEN stem || ending <> ALL (taken);
        attempt := attempt + 1;
        ending := suffix || attempt;
    END LOOP;
    RETURN stem || ending;
END
$$;
COMMENT ON FUNCTION _gkutm_free_name IS 'internal: a name that fits and is not taken';

CREATE OR REPLACE FUNCTION _gkutm_quoted(names name[]) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN array_to_string(ARRAY(SELECT quote_ident(n) FROM unnest(names) AS n), ', ');
COMMENT ON FUNCTION _gkutm_quoted IS 'internal: names as a list in SQL';

CREATE OR REPLACE FUNCTION _gkutm_key(rel regclass) RETURNS TABLE (col name, equals text)
    LANGUAGE sql STABLE PARALLEL SAFE ROWS 2
BEGIN ATOMIC
    WITH key AS (
        SELECT * FROM pg_index
        WHERE indrelid = rel AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL
            AND NOT EXISTS (SELECT FROM pg_attribute
                WHERE attrelid = rel AND attnum = ANY (indkey[:indnkeyatts - 1]) AND NOT attnotnull)
        ORDER BY indisprimary DESC, indexrelid LIMIT 1
    )
    SELECT attname, format('OPERATOR(%s.%s)', oprnamespace::regnamespace, oprname)
    FROM key CROSS JOIN generate_series(0, indnkeyatts - 1) AS i
    JOIN pg_attribute ON (attrelid, attnum) = (rel, indkey[i])
    JOIN pg_opclass AS class ON class.oid = indclass[i]
    JOIN pg_amop ON (amopfamily, amoplefttype, amoprighttype, amopstrategy)
        = (opcfamily, opcintype, opcintype, 3)
    JOIN pg_operator AS op ON op.oid = amopopr
    ORDER BY i;
END;
COMMENT ON FUNCTION _gkutm_key IS 'internal: the columns that identify a row, with their equality';

-- PostGIS

CREATE OR REPLACE FUNCTION _gkutm_typmod(shape text, srid integer) RETURNS integer
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN geometry_typmod_in(ARRAY[shape, srid::text]::cstring[]);
COMMENT ON FUNCTION _gkutm_typmod IS 'internal: the modifier of geometry(shape, srid)';

CREATE OR REPLACE FUNCTION _gkutm_declared(typmod integer, OUT shape text, OUT srid integer)
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT postgis_typmod_type(typmod), postgis_typmod_srid(typmod);
END;
COMMENT ON FUNCTION _gkutm_declared IS 'internal: the parts of a geometry''s type modifier';

CREATE OR REPLACE FUNCTION _gkutm_empty(srid integer) RETURNS geometry LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN st_setsrid('POINT EMPTY'::geometry, srid);
COMMENT ON FUNCTION _gkutm_empty IS 'internal: an empty geometry';

CREATE OR REPLACE FUNCTION _gkutm_literal_srid(literal text) RETURNS integer LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN CASE WHEN NOT st_isempty(literal::geometry) THEN st_srid(literal::geometry) END;
COMMENT ON FUNCTION _gkutm_literal_srid IS 'internal: the SRID of a geometry; NULL if it is empty';
