-- The trigger that writes a row of a view to its table. In the statements that it runs, $1 is the
-- view's new row and $2 its old one.

CREATE OR REPLACE FUNCTION _gkutm_differing(a record, b record) RETURNS name[]
    AS 'MODULE_PATHNAME', 'gkutm_differing' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_differing IS
    'internal: the columns in which two rows differ; NULL is a row of NULLs';

-- src/pg/view/vertices.c explains these two.
CREATE OR REPLACE FUNCTION _gkutm_note_vertices(view oid, shown geometry, stored geometry, ellipsoidal_z boolean)
    RETURNS void AS 'MODULE_PATHNAME', 'gkutm_note_vertices' LANGUAGE c VOLATILE STRICT;
COMMENT ON FUNCTION _gkutm_note_vertices IS 'internal: notes for this connection which stored vertices a view shows';

CREATE OR REPLACE FUNCTION _gkutm_restore_vertices(view oid, shown geometry, stored geometry, ellipsoidal_z boolean)
    RETURNS geometry AS 'MODULE_PATHNAME', 'gkutm_restore_vertices' LANGUAGE c VOLATILE STRICT;
COMMENT ON FUNCTION _gkutm_restore_vertices IS 'internal: gives the noted vertices of a geometry their stored bits';

-- The rows whose box holds a vertex of the new geometry, as the view's index finds them. Merging and
-- snapping take vertices from those.
CREATE OR REPLACE FUNCTION _gkutm_neighbours_sql(shown text, col name) RETURNS text
    LANGUAGE sql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
    RETURN (SELECT format('%s OPERATOR(%s.&&) ANY (ARRAY(SELECT (%2$s.st_dumppoints(($1).%I)).geom))',
            shown, extnamespace::regnamespace, col)
        FROM pg_extension WHERE extname = 'postgis');
COMMENT ON FUNCTION _gkutm_neighbours_sql IS 'internal: the condition for rows that may share a vertex with a new one';

-- To split or to copy a feature, QGIS inserts the values of the old row again. On a table it first
-- reads in the catalogs which columns cannot take them: it leaves out generated columns, gives a
-- unique column its default if the value is taken, and overrides identity columns. The catalogs say
-- none of that about a view, so the trigger does it for QGIS. Other clients get the table's errors.
--
-- Newer versions connect under the name of the script or the program that embeds them. But all
-- insert through a prepared statement of one name.
CREATE OR REPLACE FUNCTION _gkutm_client_is_qgis() RETURNS boolean LANGUAGE sql STABLE
    RETURN starts_with(current_setting('application_name'), 'QGIS')
        OR EXISTS (SELECT FROM pg_prepared_statements WHERE name = 'addfeatures');
COMMENT ON FUNCTION _gkutm_client_is_qgis IS 'internal: whether the connection is one of QGIS';

CREATE OR REPLACE FUNCTION _gkutm_taken_values_sql(tbl regclass, given name[]) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN 'SELECT ARRAY[' || string_agg(
        format('(SELECT %1$L FROM %2$s WHERE %1$I OPERATOR(%3$s.%4$s) ($1).%1$I LIMIT 1)',
            attname, tbl, oprnamespace::regnamespace, oprname), ', ') || ']'
        FROM pg_index
        JOIN pg_attribute ON (attrelid, attnum) = (indrelid, indkey[0])
        JOIN pg_opclass AS class ON class.oid = indclass[0]
        JOIN pg_amop ON (amopfamily, amoplefttype, amoprighttype, amopstrategy)
            = (opcfamily, opcintype, opcintype, 3) -- a B-tree's equality
        JOIN pg_operator AS op ON op.oid = amopopr
        WHERE indrelid = tbl AND indisunique AND indnatts = 1 AND attname = ANY (given)
            AND (atthasdef OR attidentity <> '');
END
$$;
COMMENT ON FUNCTION _gkutm_taken_values_sql IS
    'internal: a query for the unique columns with defaults whose new value some row has; NULL if there are none';

-- `changed` are the columns that an UPDATE changes, or that an INSERT does not leave NULL. Those that
-- are `taken` get their default. `notes` run before `write`. If that writes nothing, `probe` tells
-- whether another transaction has changed the row.
CREATE OR REPLACE FUNCTION _gkutm_write_statements(
    view regclass, tbl regclass, arguments text[], operation text, changed name[], taken name[],
    OUT notes text[], OUT write text, OUT probe text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    col name := arguments[1];
    for_qgis boolean := @extschema@._gkutm_client_is_qgis();
    conversions record := @extschema@._gkutm_view_conversions(arguments, operation <> 'INSERT');
    shown text := (SELECT conversions.shown || '::' || format_type(atttypid, atttypmod)
        FROM pg_attribute WHERE (attrelid, attname) = (view, col));
    stored text := format('%s(%L, ($1).%I, %s, %L)',
        '@extschema@._gkutm_restore_vertices', view::oid, col, conversions.stored, arguments[5]);
    note text := format('SELECT %s(%L, %s, %I, %L) FROM %s WHERE ',
        '@extschema@._gkutm_note_vertices', view::oid, shown, col, arguments[5], tbl);
    same_row text;
    results text;
    targets text;
    sources text;
    unchanged text;
BEGIN
    IF operation = 'UPDATE' THEN
        -- A client may send the same geometry back with or without its box.
        stored := format('CASE WHEN %s(($1).%2$I, ($2).%2$I) THEN %2$I ELSE %3$s END',
            '@extschema@._gkutm_same', col, stored);
    END IF;
    -- NULL leaves a column to its default in the table. But if the view has that default too and the
    -- column can be NULL, then the NULL is meant.
    SELECT string_agg(CASE v.attname WHEN col THEN shown ELSE quote_ident(v.attname) END, ', ' ORDER BY v.attnum),
        string_agg(quote_ident(v.attname), ', ' ORDER BY v.attnum) FILTER (WHERE written),
        string_agg(CASE WHEN v.attname = col THEN stored WHEN v.attname = ANY (taken) THEN 'DEFAULT'
            ELSE format('($1).%I', v.attname) END, ', ' ORDER BY v.attnum) FILTER (WHERE written),
        string_agg(CASE v.attname
            WHEN col THEN format(' AND %s(%s, ($2).%I)', '@extschema@._gkutm_same', shown, col)
            ELSE format(' AND pg_catalog.record_image_eq(ROW(%1$I), ROW(($2).%1$I))', v.attname) END, '')
                FILTER (WHERE written)
    INTO results, targets, sources, unchanged
    FROM pg_attribute AS v
    LEFT JOIN pg_attribute AS t ON (t.attrelid, t.attname) = (tbl, v.attname),
        LATERAL (SELECT (v.attname = ANY (changed) OR operation = 'INSERT' AND v.atthasdef AND NOT t.attnotnull)
            AND (for_qgis AND t.attgenerated <> '') IS NOT TRUE) AS w (written)
    WHERE v.attrelid = view AND v.attnum > 0;

    notes := ARRAY[]::text[];
    IF col = ANY (changed) AND operation <> 'DELETE' THEN
        notes := ARRAY[note || @extschema@._gkutm_neighbours_sql(shown, col)];
    END IF;
    IF operation = 'INSERT' THEN
        write := format('INSERT INTO %s %s RETURNING %s', tbl,
            CASE WHEN targets IS NULL THEN 'DEFAULT VALUES' ELSE format('(%s) %s VALUES (%s)',
                targets, CASE WHEN for_qgis THEN 'OVERRIDING SYSTEM VALUE' END, sources) END,
            results);
        RETURN;
    END IF;

    SELECT string_agg(format('%1$I %2$s ($2).%1$I', key.col, equals), ' AND ') INTO same_row
    FROM @extschema@._gkutm_key(tbl) AS key;
    IF same_row IS NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('cannot %s through view %s', lower(operation), view),
            DETAIL = format('Table %s has no key to find the row by.', tbl),
            HINT = 'Give it a primary key.';
    END IF;
    -- The row's own vertices come last, so that they count where a neighbour's differ by a bit.
    IF col = ANY (changed) THEN
        notes := notes || (note || same_row);
    END IF;
    IF operation = 'DELETE' THEN
        write := format('DELETE FROM %s WHERE %s RETURNING %s', tbl, same_row, results);
    ELSIF targets IS NOT NULL THEN
        -- The view's row was read without a lock. Writing over a newer value would lose that.
        write := format('UPDATE %s SET (%s) = ROW(%s) WHERE %s%s RETURNING %s',
            tbl, targets, sources, same_row, unchanged, results);
        probe := format('SELECT NOT (true%s) FROM %s WHERE %s', unchanged, tbl, same_row);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_write_statements IS 'internal: the statements that write a view''s row to its table';

CREATE OR REPLACE FUNCTION _gkutm_write_through() RETURNS trigger LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path, which the table's own triggers may need.
DECLARE
    tbl pg_catalog.regclass := @extschema@._gkutm_view_base(TG_RELID);
    changed pg_catalog.name[] := @extschema@._gkutm_differing(NEW, OLD);
    taken pg_catalog.name[];
    query pg_catalog.text;
    statements record;
    written bigint;
    overtaken boolean;
BEGIN
    IF tbl IS NULL THEN
        RAISE object_not_in_prerequisite_state
            USING MESSAGE = pg_catalog.format('view %I.%I no longer reads one table', TG_TABLE_SCHEMA, TG_TABLE_NAME),
            HINT = 'Make it anew with gkutm_create_view, and put joins into a view on top of it.';
    END IF;
    IF TG_OP OPERATOR(pg_catalog.=) 'INSERT' AND @extschema@._gkutm_client_is_qgis() THEN
        query := @extschema@._gkutm_taken_values_sql(tbl, changed);
        IF query IS NOT NULL THEN
            EXECUTE query INTO taken USING NEW;
        END IF;
    END IF;
    -- TG_ARGV counts from 0, and a slice from 1.
    statements := @extschema@._gkutm_write_statements(TG_RELID, tbl, TG_ARGV[:], TG_OP, changed, taken);
    IF statements.write IS NULL THEN
        RETURN NEW;
    END IF;
    FOREACH query IN ARRAY statements.notes LOOP
        EXECUTE query USING NEW, OLD;
    END LOOP;
    BEGIN
        PERFORM 'PRAGMA:disable:check'; -- plpgsql_check cannot know the row type
        EXECUTE statements.write INTO NEW USING NEW, OLD;
    END;
    GET DIAGNOSTICS written = ROW_COUNT;
    IF written OPERATOR(pg_catalog.=) 1 THEN
        RETURN NEW;
    ELSIF written OPERATOR(pg_catalog.>) 1 THEN
        RAISE cardinality_violation
            USING MESSAGE = 'key of the row is not unique among the table and its children',
            HINT = 'Write to the table that holds the row.';
    ELSIF statements.probe IS NOT NULL THEN
        EXECUTE statements.probe INTO overtaken USING NEW, OLD;
    END IF;
    IF overtaken THEN
        RAISE serialization_failure
            USING MESSAGE = 'row was changed while it was being updated through the view',
            HINT = 'Repeat the transaction, or lock the row first with SELECT ... FOR UPDATE.';
    END IF;
    RETURN NULL;
END
$$;
COMMENT ON FUNCTION _gkutm_write_through IS 'internal: writes a row of a view to its table';
