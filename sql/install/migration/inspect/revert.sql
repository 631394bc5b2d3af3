-- Inspects a revert. Its changes come from the record. Users may have changed their tables since, so each
-- is first compared with what is there now.

-- A partition or a child that has left its table since the migration gets a change of its own, which
-- shares the table's record and its side table. One that has changed its owner or its SRID is left.
CREATE OR REPLACE FUNCTION _gkutm_detached_changes(parent _gkutm_change) RETURNS SETOF _gkutm_change
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    change @extschema@._gkutm_change := parent;
    child record;
BEGIN
    FOR child IN
        WITH former AS (
            SELECT c.oid, relowner, (@extschema@._gkutm_column_names(c.oid, ARRAY[col]))[1] AS name
            FROM @extschema@.gkutm_migrations AS m, unnest(child_columns) AS col JOIN pg_class AS c
                ON c.oid = @extschema@._gkutm_table_of(col)
            WHERE m.id = parent.id)
        SELECT oid, name FROM former
        WHERE name IS NOT NULL
            AND pg_has_role((SELECT relowner FROM pg_class WHERE oid = parent.tbl), relowner, 'USAGE')
            AND coalesce((@extschema@._gkutm_column_srid(oid, name)).srid = (parent.conversion).to_srid, true)
            AND oid NOT IN (SELECT rel FROM @extschema@._gkutm_table_tree(parent.tbl))
            AND NOT EXISTS (SELECT FROM pg_inherits
                WHERE inhrelid = oid AND inhparent IN (SELECT f.oid FROM former AS f))
    LOOP
        change.tbl := child.oid;
        change.columns[1] := child.name;
        IF (parent.originals).side_table IS NULL THEN
            change.originals.columns := CASE WHEN @extschema@._gkutm_column_ids(change.tbl,
                @extschema@._gkutm_kept_columns(parent)) IS NOT NULL
                THEN @extschema@._gkutm_kept_columns(parent) END;
        END IF;
        RETURN NEXT change;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_detached_changes IS
    'internal: the changes that revert the former children of a change''s table';

-- A revert of the database takes what gkutm_migrate_database converted, and one of a table the column that
-- it names. Both also take what was migrated on its own and has become a partition or a child of these since.
-- A column that was dropped has nothing to revert. Parents come before their children.
CREATE OR REPLACE FUNCTION _gkutm_recorded_drafts(request _gkutm_request) RETURNS SETOF _gkutm_change
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    RETURN QUERY
    WITH asked AS MATERIALIZED (
        SELECT change, row_number() OVER () AS place FROM @extschema@._gkutm_in_force(request.tbl)
        WHERE NOT reloaded AND @extschema@._gkutm_in_scope(request, change) AND (request.tbl IS NOT NULL
            OR whole_database AND state = 'done')
            AND (num_nonnulls(VARIADIC (change).columns) > 0 OR (change).func IS NOT NULL)
    ), attached AS MATERIALIZED (
        SELECT child.change, place, depth
        FROM asked, @extschema@._gkutm_table_tree((asked.change).tbl), @extschema@._gkutm_in_force(rel) AS child
        WHERE depth > 0 AND child.state = 'done' AND (child.change).columns = (asked.change).columns
    ), chosen AS MATERIALIZED (
        SELECT DISTINCT ON ((change).id) * FROM (SELECT change, place, 0 FROM asked UNION ALL TABLE attached)
            AS u (change, place, depth)
        ORDER BY (change).id, depth DESC)
    SELECT (change).* FROM (
        SELECT change, place, depth FROM chosen
        UNION ALL SELECT detached, place, 0 FROM chosen, @extschema@._gkutm_detached_changes(change) AS detached)
            AS all_changes
    ORDER BY depth, place;
END
$$;
COMMENT ON FUNCTION _gkutm_recorded_drafts IS 'internal: the changes that a revert undoes, as the record has them';

CREATE OR REPLACE FUNCTION _gkutm_store_obstacle(change _gkutm_change, request _gkutm_request, OUT topic text,
    OUT reason text) LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    m record;
BEGIN
    topic := 'originals';
    IF (change.originals).side_table IS NOT NULL THEN
        topic := 'privileges';
        SELECT CASE WHEN NOT pg_has_role(side.relowner, 'USAGE') OR NOT has_schema_privilege(side.relnamespace, 'USAGE')
            THEN format(
                'Its originals belong to role %s. A superuser can hand them over with: GRANT USAGE, '
                'CREATE ON SCHEMA gkutm_originals TO %s; '
                'ALTER TABLE %s OWNER TO %2$s;', side.relowner::regrole, t.relowner::regrole, side.oid::regclass)
            WHEN row_security_active(side.oid) THEN 'Row security hides its originals from you.' END
        INTO reason FROM @extschema@.gkutm_migrations AS r JOIN pg_class AS side
            ON side.oid = @extschema@._gkutm_table_of(original_columns[1]), pg_class AS t
        WHERE r.id = change.id AND t.oid = change.tbl;
    ELSIF (change.originals).columns IS NULL AND request.with_originals AND change.tbl IS NOT NULL THEN
        SELECT * INTO m FROM @extschema@.gkutm_migrations WHERE id = change.id;
        reason := CASE WHEN m.originals_dropped_at IS NOT NULL THEN 'It was given up with gkutm_drop_originals.'
            WHEN NOT m.keep_original THEN 'It was not kept.'
            ELSE format('It was kept in %s.', coalesce(m.originals_table,
                @extschema@._gkutm_quoted(m.kept_columns))) END;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_store_obstacle IS
    'internal: why the caller cannot use the originals of a change; the reason is NULL if it can';

-- These are found before any row is read.
CREATE OR REPLACE FUNCTION _gkutm_revert_obstacles(change _gkutm_change, request _gkutm_request)
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN @extschema@._gkutm_unreadable_lines(change) || ARRAY(
        SELECT @extschema@._gkutm_change_line(change, topic, @extschema@._gkutm_title(change), 'refuse', reason) FROM (
            SELECT * FROM @extschema@._gkutm_store_obstacle(change, request)
            UNION ALL SELECT 'dropped column',
                'One of its columns was dropped, and the others cannot be converted alone. '
                'Delete their row of gkutm_migrations.'
                WHERE array_position(change.columns, NULL) > 0
            UNION ALL SELECT 'dropped column',
                'The geometry that it was converted with was dropped. Delete its row of gkutm_migrations.'
                WHERE change.inputs = '{NULL}'
            UNION ALL SELECT 'table', format('Column %I has the type %s now.', attname, atttypid::regtype)
                FROM pg_attribute
                WHERE attrelid = change.tbl AND attname = ANY (change.columns)
                    AND @extschema@._gkutm_moves_positions(change)
                    AND atttypid <> ALL (CASE change.kind WHEN 'geometry' THEN ARRAY[@extschema@._gkutm_geometry_type()]
                        ELSE '{float8, numeric}' END)
            UNION ALL SELECT 'table', 'It has an unfinished online migration. Finish that, or call gkutm_abandon.'
                FROM @extschema@.gkutm_migrations WHERE id = change.id AND state = 'running'
            UNION ALL SELECT 'table', 'It is part of a topology, which must change as a whole. '
                'Use gkutm_revert_database.'
                FROM @extschema@.gkutm_migrations WHERE id = change.id AND whole_database AND request.tbl IS NOT NULL
                    AND @extschema@._gkutm_topology_of(change.tbl) IS NOT NULL
            UNION ALL SELECT 'table', format('Column %s was converted with it. Use gkutm_revert_database.',
                @extschema@._gkutm_quoted(columns))
                FROM @extschema@.gkutm_migrations WHERE request.tbl = tbl AND state = 'done' AND kind <> 'srid'
                    AND @extschema@._gkutm_column_names(tbl, input_columns) = change.columns
        ) AS found (topic, reason) WHERE reason IS NOT NULL);
END
$$;
COMMENT ON FUNCTION _gkutm_revert_obstacles IS 'internal: what keeps a recorded change from being undone';

-- If the geometry type has been changed since, only the SRID goes back.
CREATE OR REPLACE FUNCTION _gkutm_change_to_undo(draft _gkutm_change, OUT change _gkutm_change) LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    typmod integer := (@extschema@._gkutm_column_srid(draft.tbl, draft.columns[1])).typmod;
BEGIN
    change := draft;
    change.originals := @extschema@._gkutm_originals_of(draft);
    change.value_count := (SELECT row_count FROM @extschema@.gkutm_migrations WHERE id = draft.id);
    IF typmod <> draft.to_typmod THEN
        change.from_typmod := CASE WHEN typmod < 0 THEN typmod
            ELSE @extschema@._gkutm_typmod(@extschema@._gkutm_typmod_shape(typmod),
                greatest(@extschema@._gkutm_new_srid(draft, true, true), 0)) END;
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_change_to_undo IS 'internal: a recorded change, fitted to its table as it is now';

-- The join with the originals is needed only if some row cannot be converted back.
CREATE OR REPLACE FUNCTION _gkutm_backward_row_lines(change _gkutm_change) RETURNS SETOF _gkutm_finding LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    fault text := @extschema@._gkutm_backward_fault_sql(change);
    any_fault boolean;
BEGIN
    EXECUTE format('SELECT count(%s) > 0 FROM %s', fault, change.tbl) INTO any_fault;
    IF any_fault THEN
        RETURN QUERY SELECT * FROM @extschema@._gkutm_rows_by_reason(change, 'rows', fault, text '''refuse''::text',
            (@extschema@._gkutm_restore_sql(change)).not_restored);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_backward_row_lines IS 'internal: the edited and new rows that cannot be converted back';

-- `own_rows` leaves out the partitions that have a record of their own.
CREATE OR REPLACE FUNCTION _gkutm_row_counts(change _gkutm_change, own_rows text, OUT restored bigint,
    OUT edited bigint, OUT new bigint)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    way_back record := @extschema@._gkutm_restore_sql(change);
    query text := format('SELECT count(*) FROM %s WHERE %s AND %s', change.tbl, own_rows,
        (@extschema@._gkutm_new_values(change, false, @extschema@._gkutm_identifiers(change.columns))).which_rows);
    others bigint;
BEGIN
    EXECUTE query INTO restored;
    EXECUTE concat_ws(' AND ', query, way_back.not_restored) INTO others;
    edited := 0;
    IF others > 0 THEN
        EXECUTE concat_ws(' AND ', query, way_back.not_restored, way_back.was_there) INTO edited;
    END IF;
    restored := restored - others;
    new := others - edited;
END
$$;
COMMENT ON FUNCTION _gkutm_row_counts IS
    'internal: how many values of a change are as it left them, how many were edited, and how many are new';

-- The counts take a join of their own, so only a plan has them.
CREATE OR REPLACE FUNCTION _gkutm_row_count_lines(changes _gkutm_change[], n integer, covered jsonb)
    RETURNS _gkutm_finding[] LANGUAGE sql
    RETURN ARRAY(
        SELECT _gkutm_change_line(changes[n], 'rows', item, action, detail, number)
        FROM _gkutm_row_counts(changes[n], 'NOT '
            || _gkutm_rows_of_sql(ARRAY(SELECT jsonb_array_elements_text(covered -> n::text)::oid))),
            concat('They are converted back.', CASE WHEN (changes[n]).kind = 'geometry' AND restored > 0
                THEN ' A vertex that they share with a restored row may then differ in its last digits.'
            END) AS converted,
            LATERAL (VALUES ('restored', restored, 'restore', 'They get their originals back.'),
                (CASE WHEN (changes[n]).originals.columns IS NULL THEN 'without original' ELSE 'edited' END, edited,
                    'convert', converted),
                ('new', new, 'convert', converted)) AS kinds (item, number, action, detail)
        WHERE number > 0);
COMMENT ON FUNCTION _gkutm_row_count_lines IS 'internal: what a revert does with the rows of one of its changes';

CREATE OR REPLACE FUNCTION _gkutm_staying_migration_lines(request _gkutm_request, changes _gkutm_change[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_change_line(change, 'left behind', @extschema@._gkutm_title(change), 'warn',
            format('It stays in SRID %s. Revert it with: CALL %s(%L, %L)',
            (change).conversion.to_srid, '@extschema@.gkutm_revert', (change).tbl, (change).columns[1]))
        FROM @extschema@._gkutm_in_force(request.tbl)
        WHERE NOT reloaded AND (change).columns[1] IS NOT NULL AND (change).id NOT IN (SELECT id FROM unnest(changes)));
END
$$;
COMMENT ON FUNCTION _gkutm_staying_migration_lines IS 'internal: the other migrations in force, which a revert leaves';

-- A side table got the readers that its table had at the time. No trigger follows a later REVOKE, because
-- it would need the rights of a superuser.
CREATE OR REPLACE FUNCTION _gkutm_former_reader_lines(changes _gkutm_change[]) RETURNS _gkutm_finding[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(
        SELECT _gkutm_change_line(c, 'originals', 'table ' || side.oid::regclass::text, 'warn', format(
            'It can be read by a role that can no longer read %s. End that with: REVOKE SELECT ON %s FROM %s', c.tbl,
                side.oid::regclass, _gkutm_role_sql(grantee)))
        FROM unnest(changes) AS c JOIN gkutm_migrations USING (id) JOIN pg_class AS side
            ON side.oid = _gkutm_table_of(original_columns[1]), aclexplode(relacl)
        WHERE privilege_type = 'SELECT' AND grantee <> relowner
            AND NOT has_table_privilege(CASE grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(grantee) END, c.tbl,
                'SELECT'));
COMMENT ON FUNCTION _gkutm_former_reader_lines IS
    'internal: the roles that can still read originals, but not their table';

CREATE OR REPLACE FUNCTION _gkutm_inspect_revert(request _gkutm_request, OUT inspection _gkutm_inspection)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    changes @extschema@._gkutm_change[] := ARRAY(SELECT @extschema@._gkutm_change_to_undo(c)
        FROM @extschema@._gkutm_recorded_drafts(request) AS c);
    lines @extschema@._gkutm_finding[] := ARRAY(SELECT unnest(@extschema@._gkutm_revert_obstacles(c, request))
        FROM unnest(changes) AS c)
        || @extschema@._gkutm_reloaded_lines(request) || CASE WHEN request.tbl IS NULL
            THEN @extschema@._gkutm_orphan_lines() END;
    dependents @extschema@._gkutm_dependent[];
BEGIN
    inspection := ROW(request, changes, '{}', lines);
    IF cardinality(changes) = 0 OR @extschema@._gkutm_any_refusal(lines) THEN
        RETURN;
    END IF;
    dependents := ARRAY(SELECT d FROM @extschema@._gkutm_dependents(changes, true) AS d);
    lines := lines || ARRAY(SELECT line FROM unnest(changes) AS c, @extschema@._gkutm_backward_row_lines(c) AS line
        WHERE @extschema@._gkutm_moves_positions(c))
        || ARRAY(SELECT unnest(@extschema@._gkutm_height_refusals(c, true)) FROM unnest(changes) AS c
            WHERE options ? 'model')
        || ARRAY(SELECT @extschema@._gkutm_column_line(c, 'convert', @extschema@._gkutm_type_sql(c, 1, false))
            FROM unnest(changes) AS c WHERE tbl IS NOT NULL)
        || ARRAY(SELECT unnest(@extschema@._gkutm_blocking_objects(c, @extschema@._gkutm_kept_columns(c)))
            FROM unnest(changes) AS c WHERE @extschema@._gkutm_kept_columns(c) IS NOT NULL)
        || @extschema@._gkutm_staying_migration_lines(request, changes)
            || @extschema@._gkutm_former_reader_lines(changes);
    inspection := ROW(request, changes, dependents, lines || @extschema@._gkutm_common_lines(request, changes,
        dependents, (@extschema@._gkutm_places(changes, true)).places, lines));
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_revert IS
    'internal: the changes of a revert, what depends on them, and its findings';
