-- The record of migrations. It has one row for each geometry column, or for each pair or triple of
-- numeric columns. The internal functions take such a row as the description of a job.
--
-- Table owners write the record, and a superuser may act on it later. So it holds only names and
-- numbers, and never SQL.

-- The type gkutm_column lets the record follow its columns. See column_id.c.
--#since 0.2.0
CREATE TYPE gkutm_column;
--#end

CREATE OR REPLACE FUNCTION _gkutm_column_in(cstring) RETURNS gkutm_column
    AS 'MODULE_PATHNAME', 'gkutm_column_in' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_in IS 'internal: reads the name of a column';

CREATE OR REPLACE FUNCTION _gkutm_column_out(gkutm_column) RETURNS cstring
    AS 'MODULE_PATHNAME', 'gkutm_column_out' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_out IS 'internal: writes the current name of a column';

CREATE OR REPLACE FUNCTION _gkutm_column_recv(internal) RETURNS gkutm_column
    AS 'MODULE_PATHNAME', 'gkutm_column_recv' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_recv IS 'internal: reads the binary form of a column''s name';

CREATE OR REPLACE FUNCTION _gkutm_column_send(gkutm_column) RETURNS bytea
    AS 'MODULE_PATHNAME', 'gkutm_column_send' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_send IS 'internal: writes the binary form of a column''s name';

--#since 0.2.0
CREATE TYPE gkutm_column (
    INPUT = _gkutm_column_in, OUTPUT = _gkutm_column_out,
    RECEIVE = _gkutm_column_recv, SEND = _gkutm_column_send, LIKE = pg_catalog.int8);
--#end
COMMENT ON TYPE gkutm_column IS 'a column, written as schema.table.column; like regclass, it follows a rename';

CREATE OR REPLACE FUNCTION _gkutm_column_bits(gkutm_column) RETURNS bigint
    AS 'int8up' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_bits IS 'internal: a column as its table''s OID times 65536, plus its number';

CREATE OR REPLACE FUNCTION _gkutm_column_of_bits(bigint) RETURNS gkutm_column
    AS 'int8up' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_of_bits IS 'internal: the inverse of _gkutm_column_bits';

CREATE OR REPLACE FUNCTION _gkutm_column_eq(gkutm_column, gkutm_column) RETURNS boolean
    AS 'int8eq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_eq IS 'internal: the operator =';

CREATE OR REPLACE FUNCTION _gkutm_column_hash(gkutm_column) RETURNS integer
    AS 'hashint8' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_column_hash IS 'internal: hashes a column';

--#since 0.2.0
CREATE OPERATOR = (
    LEFTARG = gkutm_column, RIGHTARG = gkutm_column, FUNCTION = _gkutm_column_eq,
    COMMUTATOR = =, RESTRICT = eqsel, JOIN = eqjoinsel, HASHES);
CREATE OPERATOR CLASS gkutm_column_ops DEFAULT FOR TYPE gkutm_column USING hash AS
    OPERATOR 1 =, FUNCTION 1 _gkutm_column_hash(gkutm_column);
--#end
COMMENT ON OPERATOR = (gkutm_column, gkutm_column) IS 'the same column';
COMMENT ON OPERATOR CLASS gkutm_column_ops USING hash IS 'lets DISTINCT and EXCEPT take rows of gkutm_migrations';
COMMENT ON OPERATOR FAMILY gkutm_column_ops USING hash IS 'lets DISTINCT and EXCEPT take rows of gkutm_migrations';

CREATE OR REPLACE FUNCTION _gkutm_column_id(rel oid, number integer) RETURNS gkutm_column
    LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN _gkutm_column_of_bits(rel::bigint * 65536 + number);
COMMENT ON FUNCTION _gkutm_column_id IS 'internal: the column that has this number in this table';

CREATE OR REPLACE FUNCTION _gkutm_table_of(col gkutm_column) RETURNS regclass LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT oid FROM pg_class WHERE oid = (_gkutm_column_bits(col) / 65536)::oid);
COMMENT ON FUNCTION _gkutm_table_of IS 'internal: the table of a column; NULL if it was dropped';

CREATE OR REPLACE FUNCTION _gkutm_column_ids(rel regclass, cols name[]) RETURNS gkutm_column[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT array_agg(_gkutm_column_id(rel, attnum) ORDER BY axis)
        FROM unnest(cols) WITH ORDINALITY AS c (col, axis)
        JOIN pg_attribute ON (attrelid, attname) = (rel, col)
        HAVING count(*) = cardinality(cols));
COMMENT ON FUNCTION _gkutm_column_ids IS 'internal: the columns of these names; NULL unless all are there';

CREATE OR REPLACE FUNCTION _gkutm_column_names(rel regclass, ids gkutm_column[]) RETURNS name[]
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT array_agg((SELECT attname FROM pg_attribute
            WHERE attrelid = rel AND _gkutm_column_id(rel, attnum) = id AND NOT attisdropped) ORDER BY axis)
        FROM unnest(ids) WITH ORDINALITY AS c (id, axis));
COMMENT ON FUNCTION _gkutm_column_names IS 'internal: current names; NULL for a column that this table does not have';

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
--#since 0.2.0
ALTER TABLE gkutm_migrations
    ADD current_columns gkutm_column[],
    ADD original_columns gkutm_column[],
    ADD child_columns gkutm_column[],
    ADD originals_table text,
    ADD originals_dropped_at timestamptz,
    ADD whole_database boolean NOT NULL DEFAULT false,
    ADD from_srid integer,
    ADD private_srids integer[],
    ADD identified_srids integer[],
    ADD replaced_srids jsonb;
CREATE INDEX gkutm_migrations_tbl ON gkutm_migrations (tbl);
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
        ['columns', 'the geometry column, or easting, northing and perhaps height, as named at the time'],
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
        ['kept_columns', 'the columns that were added to hold the original values'],
        ['undone_by', 'the role that reverted or abandoned it'],
        ['undone_at', 'when it was reverted or abandoned'],
        ['from_systems', 'the SRID meant by each of from_srids; negative if its prefix was left out'],
        ['from_typmod', 'the type modifier of a geometry column before'],
        ['to_typmod', 'the type modifier of a geometry column after'],
        ['carried', 'digests of the definitions that were carried over'],
        ['stale_views', 'names of the materialized views that are still to be refreshed'],
        ['current_columns', 'the converted columns, by the names that they have now; - for a dropped one'],
        ['original_columns', 'the columns that hold the original values, by the names that they have now'],
        ['child_columns', 'the first converted column in each partition or child table that the table had'],
        ['originals_table', 'the side table that was made for the original values'],
        ['originals_dropped_at', 'when gkutm_drop_originals gave up the way back'],
        ['whole_database', 'whether it was part of a call of gkutm_migrate_database'],
        ['from_srid', 'the system that the caller named for numeric columns'],
        ['private_srids', 'the private SRIDs that were found'],
        ['identified_srids', 'the supported SRID that each of private_srids stands for'],
        ['replaced_srids', 'the SRIDs that each dependent object held before']]
    LOOP
        EXECUTE pg_catalog.format(
            'COMMENT ON COLUMN gkutm_migrations.%I IS %L', described[1], described[2]);
    END LOOP;
END
$$;

-- In another database the number of a dropped table could stand for any table.
--#since 0.1.0
SELECT pg_catalog.pg_extension_config_dump('gkutm_migrations',
    'WHERE tbl::pg_catalog.oid IN (SELECT oid FROM pg_catalog.pg_class WHERE relpersistence <> ''t'')');
GRANT SELECT, INSERT, UPDATE, DELETE ON gkutm_migrations TO PUBLIC;
--#end

-- The kept columns of version 0.1.0 are recognised by this text, so it must not change.
CREATE OR REPLACE FUNCTION _gkutm_kept_comment(col name) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN format('%I as it was before gkutm migrated it; gkutm_revert needs it', col);
COMMENT ON FUNCTION _gkutm_kept_comment IS 'internal: the comment on a column of original values';

-- Version 0.1.0 recorded only names. A name alone does not show that a column is the kept one: the
-- user may have dropped that and added another.
CREATE OR REPLACE FUNCTION _gkutm_with_column_ids(INOUT job gkutm_migrations)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF job.current_columns IS NULL THEN
        job.current_columns := @extschema@._gkutm_column_ids(job.tbl, job.columns);
    END IF;
    IF job.child_columns IS NULL AND job.state <> 'running' THEN
        job.child_columns := ARRAY(
            SELECT (@extschema@._gkutm_column_ids(rel,
                @extschema@._gkutm_column_names(job.tbl, job.current_columns)))[1]
            FROM @extschema@._gkutm_table_tree(job.tbl) WHERE depth > 0);
    END IF;
    IF job.original_columns IS NULL AND job.kept_columns IS NOT NULL THEN
        job.original_columns := @extschema@._gkutm_column_ids(job.tbl, ARRAY(
            SELECT (SELECT attname FROM pg_attribute
                WHERE attrelid = job.tbl
                    AND col_description(attrelid, attnum) = @extschema@._gkutm_kept_comment(col)
                ORDER BY attname = kept DESC LIMIT 1)
            FROM unnest(job.columns, job.kept_columns) AS c (col, kept)));
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_with_column_ids IS 'internal: finds the columns of a record that has only their names';

-- Row security would guard the rows as well, but would make pg_dump fail for all but the owner.
CREATE OR REPLACE FUNCTION _gkutm_guard_migrations() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_OP <> 'DELETE' AND NEW.state IN ('running', 'refreshing', 'done') THEN
        NEW := @extschema@._gkutm_with_column_ids(NEW);
    END IF;
    IF @extschema@._gkutm_owns(TG_RELID) THEN
        RETURN coalesce(NEW, OLD);
    END IF;
    -- The record of a dropped table has no owner any more. It can be deleted or closed by any role.
    IF EXISTS (
        SELECT FROM pg_class
        WHERE oid = ANY (ARRAY[OLD.tbl, NEW.tbl, @extschema@._gkutm_table_of(OLD.original_columns[1]),
                @extschema@._gkutm_table_of(NEW.original_columns[1])]::oid[])
            AND NOT pg_has_role(relowner, 'USAGE'))
        OR NEW.tbl IS DISTINCT FROM OLD.tbl AND TG_OP <> 'DELETE' AND NOT @extschema@._gkutm_owns(NEW.tbl)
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

-- The result has kept_columns only if all of them are still there. A dropped column among
-- `columns` is NULL.
CREATE OR REPLACE FUNCTION _gkutm_with_current_names(INOUT job gkutm_migrations)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    job := @extschema@._gkutm_with_column_ids(job);
    job.columns := coalesce(@extschema@._gkutm_column_names(job.tbl, job.current_columns), job.columns);
    job.kept_columns := @extschema@._gkutm_column_names(job.tbl, job.original_columns);
    IF array_position(job.kept_columns, NULL) > 0 THEN
        job.kept_columns := NULL;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_with_current_names IS
    'internal: a record as a job, with the names that its columns have now';

-- A migration is "in force" from its start until it is reverted or abandoned.
CREATE OR REPLACE FUNCTION _gkutm_in_force(rel regclass) RETURNS SETOF gkutm_migrations
    LANGUAGE plpgsql STABLE ROWS 1 SET search_path = pg_catalog, pg_temp SET enable_seqscan = off AS $$
BEGIN
    RETURN QUERY
    SELECT job.* FROM @extschema@.gkutm_migrations AS m, @extschema@._gkutm_with_current_names(m) AS job
    WHERE m.tbl = rel AND m.state IN ('running', 'refreshing', 'done') ORDER BY m.started_at;
END
$$;
COMMENT ON FUNCTION _gkutm_in_force IS 'internal: the migrations of a table that have not been undone';

CREATE OR REPLACE FUNCTION _gkutm_migration_of(rel regclass, cols name[]) RETURNS gkutm_migrations
    LANGUAGE sql STABLE
    RETURN (SELECT job FROM _gkutm_in_force(rel) AS job WHERE job.columns && cols LIMIT 1);
COMMENT ON FUNCTION _gkutm_migration_of IS 'internal: the migration in force for any of these columns, else NULL';

CREATE OR REPLACE FUNCTION _gkutm_side_table(job gkutm_migrations) RETURNS regclass
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN CASE WHEN job.originals_table IS NOT NULL
        THEN (SELECT oid FROM pg_class WHERE oid = _gkutm_table_of(job.original_columns[1]) AND oid <> job.tbl
            AND (_gkutm_column_names(oid, job.original_columns))[1] IS NOT NULL) END;
COMMENT ON FUNCTION _gkutm_side_table IS 'internal: the table that holds a job''s originals, else NULL';
