-- What may go wrong around a migration or a revert that succeeds.

CREATE OR REPLACE FUNCTION _gkutm_target_lines(request _gkutm_request, changes _gkutm_change[],
    dependents _gkutm_dependent[], places _gkutm_place[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    conversion @extschema@._gkutm_conversion := (changes[1]).conversion;
    new_unit text := @extschema@._gkutm_new_unit(conversion);
    old_unit text := (SELECT min(unit) FROM unnest(changes) AS c, @extschema@._gkutm_old_unit(c.conversion) AS unit
        WHERE unit <> new_unit AND cardinality((c.conversion).from_systems) > 0);
    missing_row text := @extschema@._gkutm_spatial_ref_sys_insert(conversion.to_srid);
    users text[] := ARRAY(SELECT title FROM unnest(dependents) WHERE kind NOT IN ('index', 'key', 'statistics', 'guard')
        AND NOT inherited);
BEGIN
    RETURN @extschema@._gkutm_line(NULL, NULL, 'target', 'SRID ' || conversion.to_srid, NULL,
        (SELECT name FROM @extschema@._gkutm_system_of(conversion.params, conversion.to_srid)))
    || ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'target', 'SRID ' || conversion.to_srid, 'warn',
            'It is missing from spatial_ref_sys, so ST_Transform and GIS programs will not know it. Add it with: '
                || missing_row, NULL, missing_row)
        WHERE missing_row IS NOT NULL)
    || ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'better target', 'SRID ' || srid, NULL,
            format('%s uses it, according to %s.', region, source), NULL,
            CASE WHEN request.tbl IS NULL THEN @extschema@._gkutm_declare_sql('target', srid::text) END)
        FROM (SELECT srid, region, source FROM unnest(places[:40]),
            @extschema@._gkutm_official_target(conversion.params, longitude, latitude)
            WHERE (request.conversion).to_srid IS NULL GROUP BY 1, 2, 3 ORDER BY count(*) DESC,
                srid LIMIT 1) AS official
        WHERE srid <> conversion.to_srid)
    || ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'target', 'the change of unit', 'warn', concat(
            format('The unit changes from %s to %s. Every distance, buffer and tolerance must change with it.',
                old_unit, new_unit),
            ' These objects use the converted columns: ' || nullif(array_to_string(users[:20], ', '), '')
                || CASE WHEN cardinality(users) > 20 THEN ', and more.' ELSE '.' END))
        WHERE old_unit IS NOT NULL)
    || ARRAY(
        SELECT DISTINCT @extschema@._gkutm_line(NULL, NULL, 'target', 'topology ' || quote_ident(topology), 'warn',
            format('Its precision in topology.topology is in %s. Afterwards set it to a value in %s.', old_unit,
                new_unit))
        FROM unnest(changes), @extschema@._gkutm_topology_of(tbl) AS topology WHERE old_unit IS NOT NULL
            AND topology IS NOT NULL);
END
$$;
COMMENT ON FUNCTION _gkutm_target_lines IS 'internal: the target, and what it demands of the user';

CREATE OR REPLACE FUNCTION _gkutm_earlier_migration_lines(conversion _gkutm_conversion) RETURNS _gkutm_finding[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(
        SELECT _gkutm_line(NULL, NULL, 'target', item, 'warn', format(wording, min(m.tbl::text COLLATE "C"), theirs))
        FROM gkutm_migrations AS m JOIN pg_class AS c ON c.oid = m.tbl, gkutm_describe(m.params) AS earlier,
            gkutm_describe(conversion.params) AS given, LATERAL (
            SELECT 'SRID ' || conversion.to_srid::text, m.to_srid::text,
                'Earlier migrations, such as that of %s, went to SRID %s. Tables in different systems do not join. '
                'To follow them, pass to_srid.' WHERE m.to_srid <> conversion.to_srid
            UNION ALL SELECT 'parameter set ' || given.name, earlier.name,
                'Earlier migrations, such as that of %s, used another set, %s. '
                'Points that these tables share will no longer coincide.'
                WHERE NOT _gkutm_same_set(m.params, conversion.params)) AS difference (item, theirs, wording)
        WHERE m.state IN ('running', 'refreshing', 'done') AND earlier.source_datum = given.source_datum
            AND NOT _gkutm_is_plane(m.params) AND NOT _gkutm_is_plane(conversion.params)
        GROUP BY item, theirs, wording ORDER BY item COLLATE "C", theirs COLLATE "C");
COMMENT ON FUNCTION _gkutm_earlier_migration_lines IS
    'internal: another target or another set than that of earlier migrations';

CREATE OR REPLACE FUNCTION _gkutm_half_converted_views(
    changes _gkutm_change[], dependents _gkutm_dependent[], backward boolean)
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    old_srids integer[] := @extschema@._gkutm_old_srids(changes, backward);
BEGIN
    RETURN ARRAY(
        WITH converted AS MATERIALIZED (
            SELECT c.rel, c.number FROM unnest(changes) AS j, @extschema@._gkutm_changing_columns(j.tbl,
                j.columns) AS c)
        SELECT @extschema@._gkutm_change_line(changes[d.change_numbers[1]], 'dependent', d.title, 'warn', format(
            'It also reads %s.%I. If it compares the two, it fails until both are %s.', attrelid::regclass, attname,
            CASE WHEN backward THEN 'in one system' ELSE 'migrated' END))
        FROM unnest(dependents) AS d, LATERAL (
            SELECT a.* FROM pg_rewrite AS r
            JOIN pg_depend ON (classid, objid, refclassid) = (r.tableoid, r.oid, d.catalog)
            JOIN pg_attribute AS a ON (attrelid, attnum) = (refobjid, refobjsubid)
            WHERE ev_class = d.id AND rulename = '_RETURN' AND d.kind LIKE '%view' OFFSET 0) AS used
        WHERE atttypid = @extschema@._gkutm_geometry_type() AND attgenerated = ''
            AND @extschema@._gkutm_typmod_srid(atttypmod) = ANY (old_srids)
            AND (SELECT relkind IN ('r', 'p', 'f') FROM pg_class WHERE oid = attrelid)
            AND (attrelid, attnum) NOT IN (TABLE converted)
        ORDER BY d.title COLLATE "C", attrelid, attnum);
END
$$;
COMMENT ON FUNCTION _gkutm_half_converted_views IS
    'internal: the views that also read a column which stays where it is';

-- A rewrite is not sent to subscribers, but the rows of a new table are.
CREATE OR REPLACE FUNCTION _gkutm_publication_lines(changes _gkutm_change[], backward boolean) RETURNS _gkutm_finding[]
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(
        SELECT _gkutm_line(NULL, NULL, 'dependent', 'publication ' || quote_ident(pubname), 'warn', concat(
            'Subscribers need the same columns, and must be copied anew afterwards.',
            CASE WHEN puballtables AND NOT backward
                THEN concat(' It publishes all tables, so a subscriber first needs this version of gkutm',
                ', the schema gkutm_originals, and the tables ' || (SELECT string_agg((originals).side_table, ', ')
                    FROM unnest(changes))
                    || '. gkutm_script_database shows their definitions', '.') END))
        FROM pg_publication
        WHERE pubname IN (SELECT publication FROM _gkutm_publications(ARRAY(SELECT rel FROM unnest(changes),
            _gkutm_table_tree(tbl))))
        ORDER BY pubname);
COMMENT ON FUNCTION _gkutm_publication_lines IS 'internal: the publications that hold the tables of some changes';

CREATE OR REPLACE FUNCTION _gkutm_dependent_warnings(changes _gkutm_change[], dependents _gkutm_dependent[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    change @extschema@._gkutm_change := changes[1];
BEGIN
    RETURN @extschema@._gkutm_half_converted_views(changes, dependents, false)
    || ARRAY(
        SELECT @extschema@._gkutm_change_line(changes[d.change_numbers[1]], 'dependent', d.title, 'warn', reason)
        FROM unnest(dependents) AS d, LATERAL (
            SELECT 'It keeps SRID ' || (d.exam).other_srid || ' on values that do not come from the converted columns.'
            UNION ALL SELECT 'It takes whole rows, and the table gains a column.'
                WHERE d.whole_row AND (change.online OR @extschema@._gkutm_kept_columns(change) IS NOT NULL)
            UNION ALL SELECT 'It is computed in the final swap, which then rewrites the table while it is locked.'
                WHERE change.online AND d.kind = 'generated column'
            UNION ALL SELECT 'It is built in the final swap, while the table is locked.'
                WHERE change.online AND d.table_depth IS NOT NULL AND NOT d.built_early AND (d.kind IN ('index', 'key')
                        AND (SELECT relkind = 'i' FROM pg_class WHERE oid = d.id)
                    OR d.kind = 'check' AND (SELECT convalidated FROM pg_constraint WHERE oid = d.id))) AS r (reason)
        WHERE reason IS NOT NULL AND NOT d.inherited AND d.kind <> 'guard' ORDER BY d.title COLLATE "C",
            reason COLLATE "C");
END
$$;
COMMENT ON FUNCTION _gkutm_dependent_warnings IS 'internal: the dependents that need a look';

-- A rewritten table looks empty to a transaction that took its snapshot before the rewrite committed. A
-- single statement that is running is passed over: it has its locks, or gets a new snapshot with them.
CREATE OR REPLACE FUNCTION _gkutm_snapshot_lines() RETURNS _gkutm_finding[] LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM pg_stat_clear_snapshot();
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'snapshots', 'an older snapshot', 'warn', format(
            'These connections will see the rewritten tables as empty until their transactions end: %s. '
            'Repeat any backup that they make.',
            string_agg(@extschema@._gkutm_process_text(pid), ', ' ORDER BY pid)))
        FROM pg_stat_activity
        WHERE datname = current_database() AND pid <> pg_backend_pid() AND usesysid IS NOT NULL
            AND backend_xmin IS NOT NULL
            AND leader_pid IS NULL AND (xact_start = query_start) IS NOT TRUE
        HAVING count(*) > 0);
END
$$;
COMMENT ON FUNCTION _gkutm_snapshot_lines IS 'internal: the other connections that hold a snapshot';

CREATE OR REPLACE FUNCTION _gkutm_url_text(value text) RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT string_agg(CASE WHEN letter COLLATE "C" ~ '[A-Za-z0-9_.-]' THEN letter
            ELSE regexp_replace(upper(encode(convert_to(letter, 'UTF8'), 'hex')), '..', '%\&', 'g') END, ''
                ORDER BY place)
        FROM string_to_table(value, NULL) WITH ORDINALITY AS l (letter, place));
COMMENT ON FUNCTION _gkutm_url_text IS 'internal: a text as a part of a URL, which a shell also leaves as it is';

-- QGIS keeps projects in a table of this name in any schema. gkutm-qgis keeps the former ones as NAME.1.bak.
CREATE OR REPLACE FUNCTION _gkutm_qgis_project_lines() RETURNS SETOF _gkutm_finding LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    store record;
    project text;
BEGIN
    FOR store IN
        SELECT c.oid::regclass AS tbl, nspname FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace
        WHERE relname = 'qgis_projects' AND relkind = 'r' AND @extschema@._gkutm_column_ids(c.oid,
            '{name, content}') IS NOT NULL
            AND NOT EXISTS (SELECT FROM @extschema@._gkutm_unreadable(c.oid)) ORDER BY nspname
    LOOP
        FOR project IN EXECUTE format('SELECT name::text FROM %s WHERE name::text !~ $1 ORDER BY 1', store.tbl)
            USING '[.][0-9]+[.]bak$' LOOP
            RETURN NEXT @extschema@._gkutm_line(store.tbl, NULL, 'left behind', 'QGIS project ' || quote_ident(project),
                'warn', format(
                'Its layers will draw nothing until you run: gkutm-qgis '
                '''postgresql://?dbname=%s&schema=%s&project=%s''',
                @extschema@._gkutm_url_text(current_database()), @extschema@._gkutm_url_text(store.nspname),
                    @extschema@._gkutm_url_text(project)));
        END LOOP;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_qgis_project_lines IS 'internal: the QGIS projects that are stored in the database';

CREATE OR REPLACE FUNCTION _gkutm_orphan_lines() RETURNS _gkutm_finding[] LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN ARRAY(
        SELECT @extschema@._gkutm_line(NULL, NULL, 'originals', 'table ' || side, 'warn',
            format('It holds %s, but that table or its record is gone. To remove it, run: %s',
                obj_description(side, 'pg_class'), statement))
        FROM @extschema@._gkutm_orphaned_side_tables() AS side, format('CALL %s(%L)',
            '@extschema@.gkutm_drop_originals', side) AS statement);
END
$$;
COMMENT ON FUNCTION _gkutm_orphan_lines IS 'internal: the originals whose table or record is gone';

CREATE OR REPLACE FUNCTION _gkutm_reloaded_lines(request _gkutm_request) RETURNS _gkutm_finding[] LANGUAGE sql STABLE
    SET search_path = pg_catalog, pg_temp
    RETURN ARRAY(
        SELECT _gkutm_column_line(change, 'warn', format(
            'It was migrated to SRID %s, but it has an old SRID again. The record of that migration is closed.',
                (change).conversion.to_srid))
        FROM _gkutm_in_force(request.tbl) WHERE reloaded AND _gkutm_in_scope(request, change));
COMMENT ON FUNCTION _gkutm_reloaded_lines IS
    'internal: the columns that were loaded with old data again after their migration';

CREATE OR REPLACE FUNCTION _gkutm_dependent_lines(changes _gkutm_change[], dependents _gkutm_dependent[],
    backward boolean)
    RETURNS _gkutm_finding[] LANGUAGE sql STABLE SET jit = off
    RETURN ARRAY(
        SELECT _gkutm_change_line(change, 'dependent', d.title,
            CASE WHEN d.kind IN ('index', 'key') THEN 'rebuild' WHEN d.kind = 'guard' THEN 'drop' ELSE 'recreate' END,
            nullif(concat_ws('; ',
                CASE WHEN (d.exam).srids IS NULL THEN NULL WHEN backward THEN 'with the old SRID'
                    ELSE format('with SRID %s', (change.conversion).to_srid) END,
                CASE WHEN d.kind = 'materialized view' AND (SELECT relispopulated FROM pg_class WHERE oid = d.id)
                    THEN 'and refresh'
                    WHEN d.kind = 'generated column' THEN 'and compute anew'
                    WHEN d.built_early AND d.kind <> 'check'
                        THEN 'writers wait for it, unless you build it CONCURRENTLY' END), ''))
        FROM unnest(dependents) AS d, unnest(ARRAY[changes[d.change_numbers[1]]]) AS change WHERE NOT d.inherited);
COMMENT ON FUNCTION _gkutm_dependent_lines IS 'internal: what happens to each dependent';

-- What a migration and a revert both say, once their changes are complete. `earlier` are the findings so far.
CREATE OR REPLACE FUNCTION _gkutm_common_lines(request _gkutm_request, changes _gkutm_change[],
    dependents _gkutm_dependent[], places _gkutm_place[], earlier _gkutm_finding[])
    RETURNS _gkutm_finding[] LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    refusals @extschema@._gkutm_finding[] := @extschema@._gkutm_object_refusals(changes, dependents, request,
        NOT @extschema@._gkutm_any_refusal(earlier));
    carried @extschema@._gkutm_dependent[] := ARRAY(SELECT d FROM unnest(dependents) AS d
        WHERE d.title NOT IN (SELECT item FROM unnest(refusals)));
    -- A column that has a finding of its own needs no second one.
    reported @extschema@.gkutm_column[] := ARRAY(SELECT (@extschema@._gkutm_column_ids(tbl, ARRAY[col]))[1]
        FROM unnest(earlier)
        WHERE topic = 'column' AND action IN ('convert', 'warn', 'refuse'))
        || ARRAY(SELECT unnest(current_columns || original_columns) FROM @extschema@.gkutm_migrations);
    holders @extschema@._gkutm_finding[] := @extschema@._gkutm_srid_holder_lines(request, changes, dependents,
        @extschema@._gkutm_srids_in_use(changes, request.backward),
        @extschema@._gkutm_old_srids(changes, request.backward), reported);
BEGIN
    RETURN refusals || @extschema@._gkutm_dependent_lines(changes, carried, request.backward)
        || ARRAY(SELECT unnest(@extschema@._gkutm_function_change_lines(c, dependents, request.backward))
            FROM unnest(changes) AS c WHERE kind = 'function')
        || @extschema@._gkutm_publication_lines(changes, request.backward)
        || CASE WHEN request.backward THEN @extschema@._gkutm_half_converted_views(changes, carried, true)
            ELSE @extschema@._gkutm_dependent_warnings(changes, carried) END
        || holders || @extschema@._gkutm_left_number_lines(request, changes, places, earlier || holders)
        || ARRAY(SELECT line FROM @extschema@._gkutm_qgis_project_lines() AS line)
        || CASE WHEN NOT request.online THEN @extschema@._gkutm_snapshot_lines() END;
END
$$;
COMMENT ON FUNCTION _gkutm_common_lines IS
    'internal: the findings about the dependents of some changes, and about all that stays behind';
