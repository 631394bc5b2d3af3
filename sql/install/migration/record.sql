-- The record of migrations has one row for each change. It is only storage: _gkutm_recorded reads a row
-- as a change, and a script writes a change as a row.
--
-- Table owners write the record, and a superuser may act on it later. So nothing in it goes into a
-- statement unless it is quoted, cast or parsed first.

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
--#since 0.3.0
ALTER TABLE gkutm_migrations
    ALTER tbl DROP NOT NULL,
    ADD kind text,
    ADD func gkutm_function,
    ADD input_columns gkutm_column[],
    ADD key_columns gkutm_column[],
    ADD options jsonb;
--#end
COMMENT ON TABLE gkutm_migrations IS 'who migrated which columns, when, and with which values';

DO $$
DECLARE
    described text[];
BEGIN
    FOREACH described SLICE 1 IN ARRAY ARRAY[
        ['id', 'identifies the migration'],
        ['tbl', 'the table; NULL for a function'],
        ['table_name', 'the name of the table or the function at the time'],
        ['columns', 'the converted column, or easting, northing and perhaps height, as named at the time'],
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
        ['replaced_srids', 'the SRIDs that each dependent object held before'],
        ['kind', 'what was converted: geometry, position, angle, heights, srid or function'],
        ['func', 'the function that got the new SRID'],
        ['input_columns', 'the other columns that the conversion read'],
        ['key_columns', 'the columns by which the side table knows a row'],
        ['options', 'what the declarations said of it']]
    LOOP
        EXECUTE pg_catalog.format(
            'COMMENT ON COLUMN gkutm_migrations.%I IS %L', described[1], described[2]);
    END LOOP;
END
$$;

CREATE OR REPLACE FUNCTION _gkutm_read_latest(query text) RETURNS text AS 'MODULE_PATHNAME', 'gkutm_read_latest'
    LANGUAGE c STRICT;
COMMENT ON FUNCTION _gkutm_read_latest IS 'internal: the value of a query as a new transaction would see it';

-- A rewritten table looks empty to an older snapshot. A pg_dump that took its snapshot before a
-- migration committed, and its locks afterwards, would so lose all rows and still succeed. It calls this
-- function when it dumps the record. The function sees the table's new file, and a record that the dump does not.
CREATE OR REPLACE FUNCTION _gkutm_refuse_overtaken_dump() RETURNS boolean LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    states CONSTANT text := 'SELECT pg_catalog.jsonb_agg(ARRAY[tbl::oid::text, id::text, state, '
        'kept_columns::text]) FROM @extschema@.gkutm_migrations';
    seen jsonb;
    emptied regclass;
BEGIN
    EXECUTE states INTO seen;
    SELECT rel INTO emptied
    FROM (SELECT jsonb_array_elements(@extschema@._gkutm_read_latest(states)::jsonb)
        EXCEPT SELECT jsonb_array_elements(seen))
            AS newer (migration),
        @extschema@._gkutm_table_tree((migration ->> 0)::oid) JOIN pg_class ON oid = rel
    WHERE relfilenode <> pg_relation_filenode(oid) LIMIT 1;
    IF FOUND THEN
        RAISE serialization_failure USING
            MESSAGE = format('gkutm rewrote table %s after this dump had begun', emptied),
            DETAIL = 'The dump would hold none of its rows.', HINT = 'Start the dump again.';
    END IF;
    RETURN true;
END
$$;
COMMENT ON FUNCTION _gkutm_refuse_overtaken_dump IS
    'internal: makes a pg_dump fail that a migration or a revert has overtaken';

-- In another database the number of a dropped table could stand for any table.
--#since 0.3.0
SELECT pg_catalog.pg_extension_config_dump('gkutm_migrations',
    'WHERE @extschema@._gkutm_refuse_overtaken_dump() AND (tbl IS NULL OR '
    'tbl::pg_catalog.oid IN (SELECT oid FROM pg_catalog.pg_class WHERE relpersistence <> ''t''))');
--#end
--#since 0.1.0
GRANT SELECT, INSERT, UPDATE, DELETE ON gkutm_migrations TO PUBLIC;
--#end


-- A row may come with names alone, from a script or from the dump of an older version. A name does not
-- show that a column is the kept one, because the user may have dropped that and added another. So the
-- kept columns of version 0.1.0 are recognised by their comment.
CREATE OR REPLACE FUNCTION _gkutm_complete_migration() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog,
    pg_temp AS $$
BEGIN
    NEW.kind := coalesce(NEW.kind, CASE cardinality(NEW.columns) WHEN 1 THEN 'geometry' ELSE 'position' END);
    IF NEW.state NOT IN ('running', 'refreshing', 'done') THEN
        RETURN NEW;
    END IF;
    NEW.current_columns := coalesce(NEW.current_columns, @extschema@._gkutm_column_ids(NEW.tbl, NEW.columns));
    IF NEW.child_columns IS NULL AND NEW.state <> 'running' THEN
        NEW.child_columns := ARRAY(
            SELECT (@extschema@._gkutm_column_ids(rel, @extschema@._gkutm_column_names(NEW.tbl,
                NEW.current_columns)))[1]
            FROM @extschema@._gkutm_table_tree(NEW.tbl) WHERE depth > 0);
    END IF;
    IF NEW.original_columns IS NULL AND NEW.kept_columns IS NOT NULL THEN
        NEW.original_columns := @extschema@._gkutm_column_ids(NEW.tbl, ARRAY(
            SELECT (SELECT attname FROM pg_attribute
                WHERE attrelid = NEW.tbl AND col_description(attrelid, attnum)
                    = format('%I as it was before gkutm migrated it; gkutm_revert needs it', col)
                ORDER BY attname = kept DESC LIMIT 1)
            FROM unnest(NEW.columns, NEW.kept_columns) AS c (col, kept)));
    END IF;
    RETURN NEW;
END
$$;
COMMENT ON FUNCTION _gkutm_complete_migration IS 'internal: finds the columns of a record that has only their names';

CREATE OR REPLACE TRIGGER complete_rows BEFORE INSERT OR UPDATE ON gkutm_migrations
    FOR EACH ROW EXECUTE FUNCTION _gkutm_complete_migration();

-- Row security would guard the rows as well, but would make pg_dump fail for all but the owner.
CREATE OR REPLACE FUNCTION _gkutm_guard_migrations() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF @extschema@._gkutm_owns(TG_RELID) THEN
        RETURN coalesce(NEW, OLD);
    END IF;
    IF @extschema@._gkutm_belongs_to_another(ARRAY[OLD.tbl, NEW.tbl,
        @extschema@._gkutm_table_of(OLD.original_columns[1]),
            @extschema@._gkutm_table_of(NEW.original_columns[1])]::oid[], ARRAY[OLD.func, NEW.func])
        OR NEW.tbl IS DISTINCT FROM OLD.tbl AND NEW.tbl IS NOT NULL AND NOT @extschema@._gkutm_owns(NEW.tbl)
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

-- The change has the names that its columns have now, and NULL for a dropped one. It has originals
-- only if all of them are still there.
CREATE OR REPLACE FUNCTION _gkutm_recorded(migration uuid, OUT change _gkutm_change) LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp SET enable_seqscan = off AS $$
DECLARE
    m record;
    holder regclass;
    originals name[];
BEGIN
    SELECT * INTO m FROM @extschema@.gkutm_migrations WHERE id = migration;
    holder := CASE WHEN m.originals_table IS NULL THEN m.tbl
        ELSE nullif(@extschema@._gkutm_table_of(m.original_columns[1]), m.tbl) END;
    originals := @extschema@._gkutm_column_names(holder, m.original_columns);

    change.id := m.id;
    change.kind := coalesce(m.kind, CASE cardinality(m.columns) WHEN 1 THEN 'geometry' ELSE 'position' END);
    change.tbl := m.tbl;
    change.columns := coalesce(@extschema@._gkutm_column_names(m.tbl, m.current_columns), m.columns);
    change.func := @extschema@._gkutm_function_of(m.func);
    change.conversion := ROW(m.params, m.to_srid, m.gk_zone, m.ellipsoidal_z, m.from_srid, m.private_srids,
        m.identified_srids, m.from_srids, m.from_systems, false)::@extschema@._gkutm_conversion;
    change.from_typmod := m.from_typmod;
    change.to_typmod := m.to_typmod;
    change.online := m.online;
    change.options := m.options;
    IF m.input_columns IS NOT NULL THEN
        change.inputs := @extschema@._gkutm_column_names(m.tbl, m.input_columns);
    END IF;
    IF m.state = 'running' AND m.keep_original THEN
        change.originals.columns := @extschema@._gkutm_kept_names(m.tbl, change.columns);
    ELSIF array_position(originals, NULL) IS NULL AND originals IS NOT NULL THEN
        change.originals := ROW(nullif(holder, m.tbl)::regclass::text, originals, @extschema@._gkutm_column_names(m.tbl,
            m.key_columns))::@extschema@._gkutm_store;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_recorded IS 'internal: a row of the record as a change';

-- A migration is "in force" from its start until it is reverted or abandoned. Its table counts as
-- reloaded if the column declares an SRID of the old datum again. NULL stands for all tables and functions.
CREATE OR REPLACE FUNCTION _gkutm_in_force(rel regclass)
    RETURNS TABLE (change _gkutm_change, state text, whole_database boolean, reloaded boolean)
    LANGUAGE plpgsql STABLE ROWS 5 SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan AS $$
DECLARE
    migration uuid;
    srid integer;
BEGIN
    FOR migration, state, whole_database IN
        SELECT m.id, m.state, m.whole_database FROM @extschema@.gkutm_migrations AS m
        WHERE (m.tbl = rel OR rel IS NULL) AND m.state IN ('running', 'refreshing', 'done')
            AND (EXISTS (SELECT FROM pg_class WHERE oid = m.tbl) OR @extschema@._gkutm_function_of(m.func) IS NOT NULL)
        ORDER BY m.started_at, m.finished_at
    LOOP
        change := @extschema@._gkutm_recorded(migration);
        srid := (@extschema@._gkutm_column_srid(change.tbl, change.columns[1])).srid;
        reloaded := false;
        IF state = 'done' AND srid <> (change.conversion).to_srid THEN
            reloaded := srid = ANY ((change.conversion).from_srids
                || @extschema@._gkutm_datum_srids((change.conversion).params));
        END IF;
        RETURN NEXT;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_in_force IS 'internal: the migrations of a table, or all, that have not been undone';

CREATE OR REPLACE FUNCTION _gkutm_migration_of(rel regclass, cols name[], OUT change _gkutm_change, OUT state text)
    LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT m.change, m.state FROM (VALUES (1)) AS one_row
    LEFT JOIN _gkutm_in_force(rel) AS m ON (m.change).columns && cols AND NOT reloaded LIMIT 1;
END;
COMMENT ON FUNCTION _gkutm_migration_of IS 'internal: the migration in force for any of these columns, else NULL';
