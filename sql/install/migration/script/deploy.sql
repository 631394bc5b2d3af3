-- The script as users get it, to review it and to run it with psql or a deployment tool, perhaps in another
-- database. It is the statements of the call, after a head that does what the call's inspection would.

-- A query locks a view before its tables. Doing the same avoids a deadlock. `shared` are the other tables that
-- the views read. What the caller does not own is refused later.
CREATE OR REPLACE FUNCTION _gkutm_relations_to_lock(changes _gkutm_change[], OUT exclusive regclass[],
    OUT shared regclass[])
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET jit = off
BEGIN ATOMIC
    WITH views AS MATERIALIZED (
        SELECT v.oid, max(depth) AS depth FROM _gkutm_follow_dependencies(changes, true) AS found
        JOIN pg_class AS v ON (v.tableoid, v.oid) = (found.catalog, found.id)
        WHERE relkind IN ('v', 'm') AND pg_has_role(relowner, 'USAGE')
            AND NOT pg_is_other_temp_schema(relnamespace) GROUP BY v.oid)
    SELECT ARRAY(SELECT oid::regclass FROM views ORDER BY depth DESC, oid::regclass::text COLLATE "C")
            || ARRAY(SELECT tbl FROM unnest(changes) WHERE _gkutm_owns(tbl) GROUP BY tbl ORDER BY tbl::text COLLATE "C")
            || ARRAY(SELECT DISTINCT _gkutm_table_of(original_columns[1]) FROM unnest(changes) JOIN gkutm_migrations
                USING (id)
                WHERE originals_table IS NOT NULL AND _gkutm_owns(_gkutm_table_of(original_columns[1]))),
        ARRAY(SELECT refobjid::regclass FROM views JOIN pg_rewrite AS r ON ev_class = views.oid
            JOIN pg_depend ON (classid, objid, refclassid) = (r.tableoid, r.oid, 'pg_class'::regclass)
            JOIN pg_class AS t ON t.oid = refobjid AND relkind IN ('r', 'p')
            WHERE refobjid NOT IN (SELECT tbl FROM unnest(changes) WHERE tbl IS NOT NULL)
            GROUP BY refobjid ORDER BY refobjid::regclass::text COLLATE "C");
END;
COMMENT ON FUNCTION _gkutm_relations_to_lock IS
    'internal: what some changes must lock, in the order in which to lock it';

-- LOCK would also take every other table of a view, but giving the view to its own owner takes just the view.
CREATE OR REPLACE FUNCTION _gkutm_lock_sql(rel regclass, mode text) RETURNS text LANGUAGE plpgsql STABLE
    SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN CASE WHEN NOT has_schema_privilege(relnamespace, 'USAGE') THEN NULL
        WHEN relkind IN ('v', 'm') THEN format('ALTER TABLE IF EXISTS %s OWNER TO %s', rel, relowner::regrole)
        WHEN has_table_privilege(rel, 'SELECT') THEN format('LOCK TABLE %s IN %s MODE', rel, mode) END
    FROM pg_class WHERE oid = rel;
END
$$;
COMMENT ON FUNCTION _gkutm_lock_sql IS
    'internal: the statement that locks a table or a view; NULL if it is gone, or if the caller may not';

-- A digest of each of some relations and functions, and of each other table with a geometry column. It needs only
-- the server. Casts and brackets are left out, because a dump and restore can change how the server prints them.
CREATE OR REPLACE FUNCTION _gkutm_schema_digests_sql(names text[], schemas name[]) RETURNS text LANGUAGE sql STABLE
    RETURN format($query$SELECT name, left(encode(sha256(convert_to(string_agg(part, ' ' ORDER BY part COLLATE "C"),
        'UTF8')), 'hex'), 16)
        FROM (SELECT c.oid::regclass::text, parts.* FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = relnamespace,
            LATERAL (
                SELECT concat_ws(' ', relkind, relowner::regrole, reloptions, relrowsecurity, relforcerowsecurity)
                UNION ALL SELECT unnest(coalesce(relacl, acldefault('r', relowner)))::text
                UNION ALL SELECT concat_ws(' ', row_number() OVER (ORDER BY attnum), attname, format_type(atttypid,
                    atttypmod),
                    attnotnull, attacl) FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped
                UNION ALL SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = c.oid
                UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = c.oid
                    AND contype IN ('c', 'f', 'x')
                UNION ALL SELECT pg_get_indexdef(indexrelid) FROM pg_index WHERE indrelid = c.oid
                UNION ALL SELECT concat(pg_get_triggerdef(oid), tgenabled) FROM pg_trigger WHERE tgrelid = c.oid
                    AND NOT tgisinternal
                UNION ALL SELECT pg_get_ruledef(oid) FROM pg_rewrite WHERE ev_class = c.oid
                UNION ALL SELECT concat(polname, polcmd, ARRAY(SELECT unnest(polroles)::regrole::text COLLATE "C"
                    ORDER BY 1),
                    pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid)) FROM pg_policy
                        WHERE polrelid = c.oid
                UNION ALL SELECT inhrelid::regclass::text FROM pg_inherits WHERE inhparent = c.oid
                UNION ALL SELECT description FROM pg_description WHERE (classoid, objoid) = (c.tableoid, c.oid))
                    AS parts
            WHERE c.oid::regclass::text = ANY (%1$L::text[])
                OR relkind IN ('r', 'p') AND coalesce(nspname = ANY (%2$L::name[]), nspname !~ '^pg_')
                AND EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND atttypid = %3$L::regtype)
                AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (c.tableoid, c.oid, 'e'))
            UNION ALL SELECT oid::regprocedure::text, pg_get_functiondef(oid) FROM pg_proc
                WHERE oid::regprocedure::text = ANY (%1$L::text[])
        ) AS found (name, definition), regexp_replace(definition COLLATE "C", '::[a-z ]+(\[\])?|[()[:space:]]', '',
            'g') AS part
        GROUP BY name$query$, names, schemas, _gkutm_geometry_type());
COMMENT ON FUNCTION _gkutm_schema_digests_sql IS
    'internal: a query that describes the part of the schema that a script is written for';

CREATE OR REPLACE FUNCTION _gkutm_schema_check_sql(inspection _gkutm_inspection) RETURNS text
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 SET DateStyle = ISO
        SET IntervalStyle = postgres SET TimeZone = UTC
    SET quote_all_identifiers = off SET jit = off AS $$
DECLARE
    query text := @extschema@._gkutm_schema_digests_sql(ARRAY(
        SELECT coalesce(rel::text, func::text) COLLATE "C" FROM unnest(inspection.changes) LEFT
            JOIN @extschema@._gkutm_table_tree(tbl) ON true
        UNION SELECT rel::regclass::text FROM unnest(inspection.dependents) ORDER BY 1), (inspection.request).schemas);
    expected text;
BEGIN
    EXECUTE format('SELECT string_agg(format(''(%%L, %%L)'', name, digest), $1 ORDER BY name COLLATE "C") FROM (%s) '
        'AS d (name, digest)', query)
    INTO expected USING E',\n        ';
    RETURN 'DO ' || @extschema@._gkutm_dollar_quoted(format($query$
DECLARE
    differing text;
BEGIN
    SELECT string_agg(name, ', ' ORDER BY name) INTO differing
    FROM (VALUES
        %s) AS expected (name, digest)
    FULL JOIN (%s) AS found (name, digest) USING (name)
    WHERE expected.digest IS DISTINCT FROM found.digest;
    IF differing IS NOT NULL THEN
        RAISE object_not_in_prerequisite_state
            USING MESSAGE = 'this script was written for another schema, or it has run already',
            DETAIL = 'These objects differ: ' || differing,
                HINT = 'Write the script again, from a copy of this database.';
    END IF;
END
$query$, expected, query));
END
$$;
COMMENT ON FUNCTION _gkutm_schema_check_sql IS 'internal: the statement that refuses any other schema than this one';

-- No comment holds a user's text, so none can end a comment early.
CREATE OR REPLACE FUNCTION _gkutm_phase_comment(phase _gkutm_phase, portable boolean) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN '-- ' || CASE phase
        WHEN 'begin' THEN E'A migration written by gkutm. Run it in one transaction, as with: psql -1 -f FILE\n-- '
            || CASE WHEN portable THEN E'It needs only PostGIS. It has NO WAY BACK, so make a backup first. '
                'It screens no rows: swapped\n'
                || E'-- axes or a wrong zone are converted as they are, so read the plan of a fresh copy first.\n-- '
                    ELSE '' END
            || 'Outside a transaction, the first setting makes every change fail.'
        WHEN 'lock' THEN 'Lock the tables and their views.'
        WHEN 'check the schema' THEN 'Stop unless the schema is the one that this script was written for.'
        WHEN 'prepare PostGIS' THEN 'Give PostGIS the parameters, as rows of spatial_ref_sys that are deleted below, '
            'and try them.'
        WHEN 'find contacts' THEN 'Find the vertices that lie on an edge.'
        WHEN 'change functions' THEN 'Give the declared functions the new SRID.'
        WHEN 'drop dependents' THEN 'Drop the objects that depend on the columns.'
        WHEN 'save originals' THEN 'Save the originals, for a revert.'
        WHEN 'prepare columns' THEN 'Detach generated columns from their expressions.'
        WHEN 'convert' THEN 'Convert each table, in one rewrite.'
        WHEN 'finish columns' THEN 'Complete the columns.'
        WHEN 'compute generated' THEN 'Compute the generated columns.'
        WHEN 'restore generated' THEN 'Give the generated columns their expressions back.'
        WHEN 'indexes' THEN 'Build the indexes and keys.'
        WHEN 'attach indexes' THEN 'Attach the indexes of partitions.'
        WHEN 'checks' THEN 'Add the CHECK constraints.'
        WHEN 'views' THEN 'Create the views.'
        WHEN 'attached objects' THEN 'Create the triggers, rules, policies and statistics.'
        WHEN 'settings' THEN 'Restore comments, options and states.'
        WHEN 'privileges' THEN 'Restore the privileges of the views.'
        WHEN 'view columns' THEN 'Restore the settings of their columns.'
        WHEN 'topologies' THEN 'Complete the topologies.'
        WHEN 'clean up' THEN 'Remove what was needed only meanwhile.'
        WHEN 'refresh' THEN 'Renew the statistics and the materialized views.'
        WHEN 'record' THEN 'Record the migration.'
        WHEN 'end' THEN 'End.' END || E'\n';
COMMENT ON FUNCTION _gkutm_phase_comment IS 'internal: the comment before a phase of a script';

-- A default of read only does not touch a transaction that has begun. So it stops just those who forget -1,
-- and would otherwise drop their views and go on after an error.
CREATE OR REPLACE FUNCTION _gkutm_head_steps(inspection _gkutm_inspection) RETURNS _gkutm_step[] LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    request @extschema@._gkutm_request := inspection.request;
    portable boolean := (request.conversion).portable;
    locks record := @extschema@._gkutm_relations_to_lock(inspection.changes);
BEGIN
    RETURN @extschema@._gkutm_steps('begin', 'SET default_transaction_read_only = on'::text || ARRAY(SELECT 'SET LOCAL '
        || unnest(ARRAY[
            format('client_encoding = %L', pg_client_encoding()), 'standard_conforming_strings = on',
                'search_path = pg_catalog, pg_temp',
            'default_tablespace = ''''', 'DateStyle = ISO', 'IntervalStyle = postgres', 'extra_float_digits = 3',
            'quote_all_identifiers = off', 'jit = off'])))
        || @extschema@._gkutm_steps('lock', CASE WHEN portable THEN ARRAY(SELECT @extschema@._gkutm_lock_sql(rel,
            'ACCESS EXCLUSIVE') FROM unnest(locks.exclusive) AS rel)
            ELSE ARRAY[format('SELECT %s()', '@extschema@._gkutm_require_read_committed'), format('SELECT %s(%L, %L)',
                '@extschema@._gkutm_lock', locks.exclusive, locks.shared)] END)
        || @extschema@._gkutm_steps('check the schema', ARRAY['SET LOCAL TimeZone = UTC',
            @extschema@._gkutm_schema_check_sql(inspection), 'SET LOCAL TimeZone TO DEFAULT']
            || ARRAY(SELECT format('SELECT %s(%L, %L)', '@extschema@._gkutm_refuse_second', tbl, columns)
                FROM unnest(inspection.changes)
                WHERE NOT portable AND kind NOT IN ('geometry', 'function'))
            || ARRAY[format('SELECT set_config(''search_path'', %L, true)', request.path),
                'SET LOCAL client_min_messages = warning'])
        || @extschema@._gkutm_steps('end', ARRAY[CASE WHEN NOT portable THEN format('SELECT %s()',
            '@extschema@._gkutm_warn_of_snapshots') END,
            'RESET default_transaction_read_only']);
END
$$;
COMMENT ON FUNCTION _gkutm_head_steps IS 'internal: what a script has before and after the statements of the call';

CREATE OR REPLACE FUNCTION _gkutm_script_database(request _gkutm_request) RETURNS SETOF text
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET standard_conforming_strings = on AS $$
DECLARE
    portable boolean := (request.conversion).portable;
    inspection @extschema@._gkutm_inspection := @extschema@._gkutm_approved(request);
    places @extschema@._gkutm_place[];
    steps @extschema@._gkutm_step[];
BEGIN
    IF portable THEN
        places := (@extschema@._gkutm_places(inspection.changes, false)).places;
        PERFORM @extschema@._gkutm_raise_refusals('write a portable script',
            @extschema@._gkutm_portable_refusals(inspection, places));
        steps := @extschema@._gkutm_portable_steps(inspection.changes, places);
    END IF;
    RETURN QUERY
    SELECT concat(CASE WHEN row_number() OVER (PARTITION BY phase ORDER BY ordinality) = 1
        THEN @extschema@._gkutm_phase_comment(phase, portable) END,
        rtrim(statement, ';'), ';')
    FROM unnest(@extschema@._gkutm_head_steps(inspection) || steps
        || @extschema@._gkutm_script(inspection)) WITH ORDINALITY ORDER BY phase, ordinality;
END
$$;
COMMENT ON FUNCTION _gkutm_script_database IS 'internal: the script of a request, one statement in each row';

CREATE OR REPLACE FUNCTION gkutm_script_database(
    params gkutm_params, to_srid integer DEFAULT NULL, schemas name[] DEFAULT NULL, keep_original boolean DEFAULT true,
    portable boolean DEFAULT false, guard boolean DEFAULT true) RETURNS SETOF text LANGUAGE sql
BEGIN ATOMIC
    SELECT _gkutm_script_database(_gkutm_database_request(params, to_srid, schemas, keep_original, guard, portable,
        _gkutm_callers_path()));
END;
COMMENT ON FUNCTION gkutm_script_database IS
    'the statements that gkutm_migrate_database would run, for psql -1 -f; changes nothing';
