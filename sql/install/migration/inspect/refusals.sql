-- What keeps a migration or a revert from going ahead: a table that cannot change, or an object that
-- cannot be created again as it was. Each finding says why, in one sentence.

CREATE OR REPLACE FUNCTION _gkutm_foreign_grantor(acl aclitem[]) RETURNS regrole LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT min(grantor) FROM aclexplode(acl) WHERE NOT _gkutm_may_become(session_user, grantor));
COMMENT ON FUNCTION _gkutm_foreign_grantor IS 'internal: a grantor in whose name the caller cannot grant';

CREATE OR REPLACE FUNCTION _gkutm_missing_right(d _gkutm_dependent) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    is_view boolean := d.kind IN ('view', 'materialized view');
    owner regrole;
    schema regnamespace;
    grantor regrole;
BEGIN
    IF d.kind = 'statistics' THEN
        SELECT stxowner, stxnamespace INTO owner, schema FROM pg_statistic_ext WHERE oid = d.id;
    ELSE
        SELECT relowner, relnamespace INTO owner, schema FROM pg_class WHERE oid = d.rel;
    END IF;
    IF is_view THEN
        SELECT min(@extschema@._gkutm_foreign_grantor(acl)) INTO grantor
        FROM (SELECT relacl FROM pg_class WHERE oid = d.id
            UNION ALL SELECT attacl FROM pg_attribute WHERE attrelid = d.id) AS acls (acl)
        WHERE acl IS NOT NULL;
    END IF;
    RETURN CASE
        WHEN pg_is_other_temp_schema(schema) THEN 'It is a temporary object of another session.'
        WHEN NOT pg_has_role(owner, 'USAGE') THEN format('It belongs to role %s.', owner)
        WHEN (is_view OR d.kind = 'statistics') AND NOT @extschema@._gkutm_may_become(current_user, owner)
            THEN format('It belongs to role %s, and you may not SET ROLE to that role.', owner)
        WHEN grantor IS NOT NULL THEN format('It has privileges that role %s granted.', grantor)
        WHEN NOT is_view AND d.kind NOT IN ('index', 'key', 'statistics') OR schema = pg_my_temp_schema() THEN NULL
        WHEN NOT has_schema_privilege(schema, 'CREATE') THEN format('It needs CREATE on schema %s.', schema)
        WHEN is_view AND NOT has_schema_privilege(owner, schema, 'CREATE') AND NOT @extschema@._gkutm_is_superuser()
            THEN format('Its owner %s needs CREATE on schema %s.', owner, schema) END;
END
$$;
COMMENT ON FUNCTION _gkutm_missing_right IS 'internal: why the caller cannot create an object again; NULL if it can';

-- `change` is the first of the changes that the object depends on.
CREATE OR REPLACE FUNCTION _gkutm_obstacle(change _gkutm_change, d _gkutm_dependent, backward boolean)
    RETURNS text LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET quote_all_identifiers = off SET extra_float_digits = 3 SET jit = off
    SET plan_cache_mode = force_generic_plan AS $$
BEGIN
    -- One statement computes a generated column for a table and all its children.
    IF d.kind = 'generated column' AND EXISTS (
        SELECT FROM pg_inherits JOIN pg_attribute ON (attrelid, attname) = (inhparent, d.name)
        LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
        WHERE inhrelid = d.rel AND pg_get_expr(adbin, adrelid) IS DISTINCT FROM d.definition)
    THEN
        RETURN 'Its expression differs from that of the parent table.';
    ELSIF d.inherited OR d.kind = 'guard' THEN
        RETURN NULL;
    END IF;
    RETURN coalesce(
        CASE
            WHEN d.kind = 'foreign key' THEN 'A foreign key on coordinates would no longer match.'
            WHEN d.kind = 'default' THEN format('A default would stay in the %s system.',
                @extschema@._gkutm_age(backward))
            WHEN d.catalog = 'pg_publication_rel'::regclass THEN 'Its column list or row filter names the column.'
            WHEN d.depth < 0 THEN 'It depends on a circle of views.'
            WHEN d.kind IS NULL THEN 'An object of this kind cannot be carried over.'
            WHEN EXISTS (SELECT FROM pg_depend WHERE (classid, objid) = (d.catalog, d.id) AND deptype IN ('e', 'x'))
                THEN 'It belongs to an extension.'
            WHEN EXISTS (SELECT FROM pg_seclabel WHERE (classoid, objoid) = (d.catalog, d.id))
                THEN 'It has a security label.'
            WHEN d.kind IN ('index', 'key') AND EXISTS (SELECT FROM pg_index JOIN pg_class ON oid = indexrelid
                    WHERE oid = d.id AND relkind = 'i' AND NOT indisvalid)
                THEN 'It is invalid.'
            WHEN change.online AND d.by_position
                THEN 'It renames the table''s columns by position, and the column moves.'
        END,
        'It has the property ' || @extschema@._gkutm_unknown_object_property(d)
            || ', which this version of gkutm does not know.',
        @extschema@._gkutm_missing_right(d),
        CASE
            -- What was there before the migration suits the old system.
            WHEN backward AND EXISTS (SELECT FROM @extschema@.gkutm_migrations
                WHERE id = change.id AND @extschema@._gkutm_definition_digest(d) = ANY (carried)) THEN NULL
            WHEN (d.exam).obstacle IS NOT NULL THEN (d.exam).obstacle
            -- Rows are a better test of a CHECK, because a range of northings often suits both systems.
            WHEN d.kind = 'check' AND (backward OR change.value_count > 0) THEN NULL
            ELSE 'It holds the ' || @extschema@._gkutm_age(backward) || ' coordinate ' || (d.exam).coordinate || '.'
        END);
END
$$;
COMMENT ON FUNCTION _gkutm_obstacle IS 'internal: why an object cannot be carried over; NULL if it can';

CREATE OR REPLACE FUNCTION _gkutm_is_own_view(rel oid) RETURNS boolean LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN EXISTS (SELECT FROM pg_trigger WHERE tgrelid = rel AND tgfoid = '@extschema@._gkutm_write_through'::regproc);
END
$$;
COMMENT ON FUNCTION _gkutm_is_own_view IS 'internal: whether gkutm_create_view made a view';

-- A view of gkutm_create_view gets one refusal, because the statement that removes it takes its index too.
CREATE OR REPLACE FUNCTION _gkutm_dependent_refusals(changes _gkutm_change[], dependents _gkutm_dependent[],
    backward boolean)
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    own_views oid[] := ARRAY(SELECT id FROM unnest(dependents) WHERE kind = 'view'
        AND @extschema@._gkutm_is_own_view(id));
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_change_line(changes[d.change_numbers[1]], 'dependent', d.title, 'refuse',
            'It converts the column already. Remove it and its index with: ' || statement, NULL, statement)
        FROM unnest(dependents) AS d, format('SELECT %s(%L)', '@extschema@.gkutm_drop_view', d.id::regclass)
            AS statement
        WHERE d.kind = 'view' AND d.id = ANY (own_views))
    || ARRAY(
        SELECT @extschema@._gkutm_change_line(changes[d.change_numbers[1]], 'dependent', d.title, 'refuse', reason)
        FROM unnest(dependents) AS d, @extschema@._gkutm_obstacle(changes[d.change_numbers[1]], d, backward) AS reason
        WHERE reason IS NOT NULL AND (d.rel = ANY (own_views)) IS NOT TRUE AND (own_views <> '{}' AND d.kind = 'index'
            AND obj_description(d.id, 'pg_class') = 'serves a view of gkutm_create_view') IS NOT TRUE);
END
$$;
COMMENT ON FUNCTION _gkutm_dependent_refusals IS 'internal: the dependents that cannot be carried over';

-- These are found before any row is read.
CREATE OR REPLACE FUNCTION _gkutm_unreadable(tbl regclass) RETURNS TABLE (rel regclass, reason text)
    LANGUAGE plpgsql STABLE ROWS 1 SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN QUERY
    SELECT * FROM (
        SELECT tree.rel, CASE
            WHEN kind = 'f' THEN 'It is a foreign table. Convert its rows on their own server.'
            WHEN row_security_active(tree.rel) THEN 'Row security could hide some of its rows from you.'
            WHEN depth = 0 AND NOT (has_table_privilege(tbl, 'SELECT')
                AND (SELECT has_schema_privilege(relnamespace, 'USAGE') FROM pg_class WHERE oid = tbl))
                THEN 'You may not read it.' END AS why
        FROM @extschema@._gkutm_table_tree(tbl) AS tree) AS found
    WHERE why IS NOT NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_unreadable IS 'internal: why the caller cannot try all rows of a table';

CREATE OR REPLACE FUNCTION _gkutm_unreadable_lines(change _gkutm_change) RETURNS _gkutm_finding[] LANGUAGE sql STABLE
    SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(SELECT _gkutm_change_line(change, 'table', rel::text, 'refuse', reason)
        FROM _gkutm_unreadable(change.tbl));
COMMENT ON FUNCTION _gkutm_unreadable_lines IS 'internal: refuses a change whose rows cannot all be tried';

-- The schema for side tables is created when it is first needed.
CREATE OR REPLACE FUNCTION _gkutm_side_table_obstacle(tbl regclass) RETURNS text LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN (SELECT CASE
            WHEN n.oid IS NULL AND NOT has_database_privilege(current_database(), 'CREATE')
                THEN format('The originals need the schema gkutm_originals, '
                    'and you may not create schemas in this database. '
                    'Its owner can run: GRANT CREATE ON DATABASE %I TO %I', current_database(), current_user)
            WHEN NOT has_schema_privilege(n.oid, 'CREATE') OR NOT has_schema_privilege(n.oid, 'USAGE')
                THEN 'The originals need USAGE and CREATE on schema gkutm_originals.'
            WHEN NOT pg_has_role(relowner, 'USAGE') THEN NULL -- the table itself is refused
            WHEN NOT @extschema@._gkutm_may_become(current_user, relowner)
                THEN format('The originals must belong to role %s, and you may not SET ROLE to that role.',
                    relowner::regrole)
            WHEN NOT has_schema_privilege(relowner, n.oid, 'CREATE') AND NOT pg_has_role(nspowner, 'USAGE')
                THEN format('The originals must belong to role %s, which needs CREATE on schema gkutm_originals.',
                    relowner::regrole) END
        FROM pg_class LEFT JOIN pg_namespace AS n ON nspname = 'gkutm_originals' WHERE pg_class.oid = tbl);
END
$$;
COMMENT ON FUNCTION _gkutm_side_table_obstacle IS 'internal: why the caller cannot make a side table; NULL if it can';

CREATE OR REPLACE FUNCTION _gkutm_table_refusals(change _gkutm_change, request _gkutm_request) RETURNS _gkutm_finding[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET jit = off SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    tree oid[] := ARRAY(SELECT rel FROM @extschema@._gkutm_table_tree(change.tbl));
    topology name := @extschema@._gkutm_topology_of(change.tbl);
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_change_line(change, 'table', c.oid::regclass::text, 'refuse', reason)
        FROM pg_class AS c, LATERAL (
            SELECT format('It belongs to role %s.', relowner::regrole) WHERE NOT pg_has_role(relowner, 'USAGE')
            UNION ALL SELECT format('Its columns are those of type %s.', reloftype::regtype) WHERE reloftype <> 0
            UNION ALL SELECT format('It is part of topology %I, which must change as a whole. '
                'Use gkutm_migrate_database.',
                    topology)
                WHERE topology IS NOT NULL AND request.tbl IS NOT NULL AND NOT request.backward
            UNION ALL SELECT format('It is part of topology %I, and you may not update topology.topology.', topology)
                WHERE CASE WHEN topology IS NOT NULL AND request.tbl IS NULL
                    THEN NOT has_column_privilege(to_regclass('topology.topology'), 'srid', 'UPDATE') END
            UNION ALL SELECT why FROM @extschema@._gkutm_side_table_obstacle(CASE
                    WHEN c.oid = change.tbl AND (change.originals).side_table IS NOT NULL AND NOT request.backward
                        THEN c.oid END) AS why
                WHERE why IS NOT NULL
            UNION ALL SELECT format('It inherits column %I from %s. Migrate that table.', attname, inhparent::regclass)
                FROM pg_inherits JOIN pg_attribute ON attrelid = inhparent AND attname = ANY (change.columns)
                WHERE inhrelid = c.oid AND inhparent <> ALL (tree)
            UNION ALL SELECT why FROM pg_attribute, LATERAL (SELECT CASE
                    WHEN attgenerated <> ''
                        THEN format('Column %I is generated. Migrate the columns that it is computed from.', attname)
                    WHEN EXISTS (SELECT FROM pg_depend
                            WHERE (classid, objid, objsubid, deptype) = (c.tableoid, attrelid, attnum, 'i'))
                        THEN format('Column %I is part of its partition key.', attname)
                    WHEN EXISTS (SELECT FROM @extschema@.gkutm_migrations
                            WHERE tbl = attrelid AND @extschema@._gkutm_column_id(attrelid,
                                attnum) OPERATOR(@extschema@.=) ANY (original_columns))
                        THEN format('Column %I holds the originals of an earlier migration.', attname)
                    -- Online, the column is replaced by its shadow, which must be given all that it has.
                    WHEN NOT change.online THEN NULL
                    WHEN @extschema@._gkutm_foreign_grantor(attacl) <> relowner
                        THEN format('Column %I has privileges that role %s granted.', attname,
                            @extschema@._gkutm_foreign_grantor(attacl))
                    WHEN EXISTS (SELECT FROM pg_seclabel
                            WHERE (classoid, objoid, objsubid) = (c.tableoid, attrelid, attnum))
                        THEN format('Column %I has a security label.', attname)
                    ELSE 'Column ' || quote_ident(attname) || ' has the property '
                        || @extschema@._gkutm_unknown_column_property(attrelid, ARRAY[attname])
                        || ', which this version of gkutm does not know.' END) AS w (why)
                WHERE attrelid = c.oid AND attname = ANY (change.columns) AND why IS NOT NULL
            -- A materialized view that stores them is a dependent, and is dropped in time.
            UNION ALL SELECT format('Its rows are stored in %s.', pg_describe_object(classid, objid, objsubid))
                FROM pg_depend
                WHERE refclassid = 'pg_type'::regclass AND objsubid > 0
                    AND refobjid = ANY (ARRAY[c.reltype, (SELECT typarray FROM pg_type WHERE oid = c.reltype)])
                    AND (SELECT relkind IN ('r', 'p') FROM pg_class WHERE oid = objid)
        ) AS refusal (reason)
        WHERE c.oid = ANY (tree) ORDER BY c.oid);
END
$$;
COMMENT ON FUNCTION _gkutm_table_refusals IS 'internal: what keeps the tables of a change from changing';

-- An online migration updates every row, and a publication needs a way to identify an updated row.
CREATE OR REPLACE FUNCTION _gkutm_publications(tables oid[]) RETURNS TABLE (rel oid, publication name,
    blocks_updates boolean)
    LANGUAGE sql STABLE ROWS 1
BEGIN ATOMIC
    SELECT c.oid, pubname, pubupdate AND c.relkind = 'r' AND c.relreplident <> 'f' AND NOT EXISTS (
        SELECT FROM pg_index WHERE indrelid = c.oid AND indimmediate
            AND CASE c.relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END)
    FROM pg_publication_tables JOIN pg_publication USING (pubname)
    JOIN pg_namespace AS n ON nspname = schemaname
    JOIN pg_class AS listed ON (relnamespace, relname) = (n.oid, tablename),
    LATERAL (SELECT listed.oid UNION SELECT relid FROM pg_partition_tree(listed.oid)) AS part (id)
    JOIN pg_class AS c ON c.oid = part.id
    WHERE c.oid = ANY (tables);
END;
COMMENT ON FUNCTION _gkutm_publications IS 'internal: the publications that hold any of some tables';

CREATE OR REPLACE FUNCTION _gkutm_blocking_objects(change _gkutm_change, cols name[]) RETURNS _gkutm_finding[]
    LANGUAGE sql
    RETURN ARRAY(
        SELECT _gkutm_change_line(change, 'dependent', d.title, 'refuse',
            format('It uses %s, which will be gone.', _gkutm_quoted(cols)))
        FROM _gkutm_users_of(change.tbl, cols) AS d
        WHERE NOT d.inherited AND starts_with(d.name, _gkutm_prefix(change)) IS NOT TRUE);
COMMENT ON FUNCTION _gkutm_blocking_objects IS 'internal: refuses what users built on kept columns or shadow columns';

-- A transaction holds a lock on each table, index, TOAST table and type that it makes or drops, until
-- it ends. The numbers are measured, and rounded up.
CREATE OR REPLACE FUNCTION _gkutm_lock_table_lines(changes _gkutm_change[], with_originals boolean)
    RETURNS _gkutm_finding[]
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    per_transaction integer := current_setting('max_locks_per_transaction')::integer;
    sessions integer := current_setting('max_connections')::integer + current_setting('max_prepared_transactions')::integer;
    needed bigint := CASE WHEN with_originals THEN 9 ELSE 0 END * cardinality(changes)
        + (SELECT sum(11 + (SELECT count(*) FROM pg_index WHERE indrelid = rel))
            FROM (SELECT DISTINCT rel FROM unnest(changes), @extschema@._gkutm_table_tree(tbl)) AS tables)
        + 2 * (SELECT count(DISTINCT (catalog, id)) FROM @extschema@._gkutm_follow_dependencies(changes, false));
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'server', 'max_locks_per_transaction', 'refuse', format(
            'The transaction needs about %s locks, and the server has room for %s. Raise the setting from %s to %s, '
            'and restart the server. Or take fewer schemas at a time.',
            needed, per_transaction * sessions, per_transaction, 64 * ceil(1.25 * needed / sessions / 64)))
        WHERE needed > per_transaction::bigint * sessions);
END
$$;
COMMENT ON FUNCTION _gkutm_lock_table_lines IS
    'internal: refuses changes that need more locks than the server can hold';
