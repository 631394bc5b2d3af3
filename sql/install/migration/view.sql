-- A view that shows a Gauss-Krueger table in UTM, and writes through to it.
--
-- One trigger function serves all such views. Its arguments are the column, the set, the target,
-- gk_zone, ellipsoidal_z, the table's SRIDs and their systems, and perhaps its private SRIDs and what
-- they stand for. Users' views store these arguments, so their order is fixed.

CREATE OR REPLACE FUNCTION _gkutm_view_base(view regclass) RETURNS regclass LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT min(refobjid) FROM pg_rewrite AS r
        JOIN pg_depend ON (classid, objid, refclassid) = (r.tableoid, r.oid, 'pg_class'::regclass)
        WHERE (ev_class, rulename) = (view, '_RETURN')
            AND refobjid <> view
        HAVING count(DISTINCT refobjid) = 1);
COMMENT ON FUNCTION _gkutm_view_base IS 'internal: the one table that a view reads';

CREATE OR REPLACE FUNCTION _gkutm_view_change(view regclass, arguments text[], OUT change _gkutm_change)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    change.tbl := @extschema@._gkutm_view_base(view);
    IF change.tbl IS NULL THEN
        RAISE object_not_in_prerequisite_state
            USING MESSAGE = format('view %s no longer reads one table', view),
            HINT = 'Make it anew with gkutm_create_view, and put joins into a view on top of it.';
    END IF;
    change.columns := ARRAY[arguments[0]];
    change.conversion.params := @extschema@._gkutm_params_in(arguments[1]::cstring);
    change.conversion.to_srid := arguments[2]::integer;
    change.conversion.gk_zone := nullif(arguments[3], '')::integer;
    change.conversion.ellipsoidal_z := arguments[4]::boolean;
    change.conversion.from_srids := arguments[5]::integer[];
    change.conversion.from_systems := arguments[6]::integer[];
    change.conversion.private_srids := arguments[7]::integer[];
    change.conversion.identified_srids := arguments[8]::integer[];
END
$$;
COMMENT ON FUNCTION _gkutm_view_change IS 'internal: a view''s trigger arguments as a change';

CREATE OR REPLACE FUNCTION _gkutm_differing(a record, b record) RETURNS name[]
    AS 'MODULE_PATHNAME', 'gkutm_differing' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION _gkutm_differing IS
    'internal: the columns in which two rows differ; NULL is a row of NULLs';

-- In the statements $1 is the view's new row and $2 its old one. `changed` are the columns that an
-- UPDATE changes, or that an INSERT does not leave NULL.
CREATE OR REPLACE FUNCTION _gkutm_write_sql(
    view regclass, arguments text[], operation text, changed name[], OUT write text, OUT probe text)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
    SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    change @extschema@._gkutm_change := @extschema@._gkutm_view_change(view, arguments);
    col name := change.columns[1];
    shown text := @extschema@._gkutm_call_sql(change.conversion, '_gkutm_forward', ARRAY[quote_ident(col)]);
    back text := @extschema@._gkutm_backward_sql(change.conversion, ARRAY[format('($1).%I', col)],
        CASE WHEN operation <> 'INSERT' THEN ARRAY[quote_ident(col)] END);
    same_row text;
    results text;
    targets text;
    sources text;
    unchanged text;
BEGIN
    IF operation = 'UPDATE' THEN
        -- A client may send the same geometry back with or without its box.
        back := format('CASE WHEN %s(($1).%2$I, ($2).%2$I) THEN %2$I ELSE %3$s END',
            '@extschema@._gkutm_same', col, back);
    END IF;
    -- NULL leaves a column to its default in the table. But if the view has that default too and the
    -- column can be NULL, then the NULL is meant.
    SELECT string_agg(CASE v.attname WHEN col THEN shown || '::' || format_type(v.atttypid, v.atttypmod)
            ELSE quote_ident(v.attname) END, ', ' ORDER BY v.attnum),
        string_agg(quote_ident(v.attname), ', ' ORDER BY v.attnum) FILTER (WHERE written),
        string_agg(CASE v.attname WHEN col THEN back ELSE format('($1).%I', v.attname) END, ', '
            ORDER BY v.attnum)
            FILTER (WHERE written),
        string_agg(CASE v.attname
            WHEN col THEN format(' AND %s(%s, ($2).%I)', '@extschema@._gkutm_same', shown, col)
            ELSE format(' AND pg_catalog.record_image_eq(ROW(%1$I), ROW(($2).%1$I))', v.attname) END, '')
                FILTER (WHERE written)
    INTO results, targets, sources, unchanged
    FROM pg_attribute AS v,
        LATERAL (SELECT v.attname = ANY (changed) OR operation = 'INSERT' AND v.atthasdef
            AND NOT (SELECT attnotnull FROM pg_attribute
                WHERE (attrelid, attname) = (change.tbl, v.attname))) AS w (written)
    WHERE v.attrelid = view AND v.attnum > 0;

    IF operation = 'INSERT' THEN
        write := format('INSERT INTO %s %s RETURNING %s', change.tbl,
            coalesce('(' || targets || ') VALUES (' || sources || ')', 'DEFAULT VALUES'), results);
        RETURN;
    END IF;

    SELECT string_agg(format('%1$I %2$s ($2).%1$I', key.col, equals), ' AND ') INTO same_row
    FROM @extschema@._gkutm_key(change.tbl) AS key;
    IF same_row IS NULL THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('cannot %s through view %s', lower(operation), view),
            DETAIL = format('Table %s has no key to find the row by.', change.tbl),
                HINT = 'Give it a primary key.';
    END IF;
    IF operation = 'DELETE' THEN
        write := format('DELETE FROM %s WHERE %s RETURNING %s', change.tbl, same_row, results);
    ELSIF targets IS NOT NULL THEN
        -- The view's row was read without a lock. Writing over a newer value would lose that.
        write := format('UPDATE %s SET (%s) = ROW(%s) WHERE %s%s RETURNING %s',
            change.tbl, targets, sources, same_row, unchanged, results);
        probe := format('SELECT NOT (true%s) FROM %s WHERE %s', unchanged, change.tbl, same_row);
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_write_sql IS 'internal: the statement that writes a view''s row to its table';

CREATE OR REPLACE FUNCTION _gkutm_write_through() RETURNS trigger LANGUAGE plpgsql AS $$
-- Runs under the caller's search_path, which the table's own triggers may need.
DECLARE
    statements record;
    written bigint;
    overtaken boolean;
BEGIN
    statements := @extschema@._gkutm_write_sql(TG_RELID, TG_ARGV, TG_OP,
        @extschema@._gkutm_differing(NEW, OLD));
    IF statements.write IS NULL THEN
        RETURN NEW;
    END IF;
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
COMMENT ON FUNCTION _gkutm_write_through IS 'internal: writes a row of a UTM view to its table';

CREATE OR REPLACE FUNCTION _gkutm_view_name(tbl regclass, view_name text, OUT schema regnamespace, OUT name name)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    bare text;
BEGIN
    SELECT oid, substr(view_name, length(nspname) + 2) INTO schema, bare
    FROM pg_namespace WHERE view_name ^@ (nspname || '.') ORDER BY length(nspname) DESC LIMIT 1;
    IF NOT FOUND THEN
        SELECT relnamespace, view_name INTO schema, bare FROM pg_class WHERE oid = tbl;
    END IF;
    name := bare;
    IF (name::text = bare AND bare <> '') IS NOT TRUE THEN
        RAISE invalid_name USING MESSAGE =
            format('view_name must have 1 to %s bytes', current_setting('max_identifier_length'));
    END IF;
END
$$;
COMMENT ON FUNCTION _gkutm_view_name IS 'internal: where a new view goes; by default beside its table';

CREATE OR REPLACE FUNCTION _gkutm_view_indexes(view regclass) RETURNS SETOF regclass
    LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp SET quote_all_identifiers = off ROWS 1
BEGIN ATOMIC
    SELECT indexrelid::regclass
    FROM _gkutm_table_tree(_gkutm_view_base(view)) JOIN pg_index ON indrelid = rel,
        pg_get_expr(indexprs, indrelid) AS expression
    WHERE obj_description(indexrelid, 'pg_class') = 'serves a view of gkutm_create_view'
        -- The view writes the column with its table, and the index without.
        AND strpos(regexp_replace(pg_get_viewdef(view),
            '(?<=_gkutm_(?:forward|relabel)[(])("([^"]|"")+"|[^".,(]+)[.](?!_gkutm_relabel)', ''), expression) > 0;
END;
COMMENT ON FUNCTION _gkutm_view_indexes IS 'internal: the indexes that were made for a view';

CREATE OR REPLACE FUNCTION _gkutm_create_view(request _gkutm_request, view_name text) RETURNS regclass
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
DECLARE
    change @extschema@._gkutm_change := @extschema@._gkutm_draft(request, 'geometry', request.tbl, request.columns);
    path text := request.path;
    col name := change.columns[1];
    place record := @extschema@._gkutm_view_name(change.tbl, view_name);
    view text := format('%s.%I', place.schema, place.name);
    secured boolean := (SELECT relrowsecurity FROM pg_class WHERE oid = change.tbl);
    survey @extschema@._gkutm_survey;
    shown text;
    child record;
    index name;
BEGIN
    PERFORM @extschema@._gkutm_require_owner(change.tbl);
    survey := @extschema@._gkutm_with_one_target(ARRAY[@extschema@._gkutm_survey_rows(change)]);
    PERFORM @extschema@._gkutm_raise_refusals('make a view of ' || @extschema@._gkutm_title(change),
        @extschema@._gkutm_row_lines(survey, true));
    change := @extschema@._gkutm_surveyed_change(survey, true);
    shown := (@extschema@._gkutm_new_values(change, false, ARRAY[quote_ident(col)])).expressions[1];

    PERFORM @extschema@._gkutm_run(ARRAY[
        format('CREATE VIEW %s %s AS SELECT %s FROM %s', view,
            CASE WHEN secured THEN 'WITH (security_invoker)' END,
            (SELECT string_agg(concat(CASE attname WHEN col THEN shown || ' AS ' END, quote_ident(attname)),
                ', ' ORDER BY attnum)
                FROM pg_attribute WHERE attrelid = change.tbl AND attnum > 0 AND NOT attisdropped), change.tbl),
        format('CREATE TRIGGER write_through INSTEAD OF INSERT OR UPDATE OR DELETE ON %s '
                'FOR EACH ROW EXECUTE FUNCTION %s(%L, %L, %L, %L, %L, %L, %L%s)',
            view, '@extschema@._gkutm_write_through', col, (change.conversion).params, (change.conversion).to_srid,
            concat((change.conversion).gk_zone), (change.conversion).ellipsoidal_z, (change.conversion).from_srids,
                (change.conversion).from_systems,
            ', ' || quote_literal((change.conversion).private_srids) || ', '
                || quote_literal((change.conversion).identified_srids))]
        || ARRAY(SELECT format('ALTER VIEW %s ALTER %I SET DEFAULT %s', view, attname,
            pg_get_expr(adbin, adrelid))
            FROM pg_attribute JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
            WHERE attrelid = change.tbl AND attname <> col AND attgenerated = ''), path);

    -- Partitions get their parent's index, but children do not.
    FOR child IN
        SELECT rel, relnamespace::regnamespace AS schema
        FROM @extschema@._gkutm_table_tree(change.tbl) JOIN pg_class ON oid = rel
        WHERE (depth = 0 OR kind = 'r' AND NOT relispartition) AND rel NOT IN (
            SELECT indrelid FROM pg_index
            WHERE indexrelid IN (SELECT @extschema@._gkutm_view_indexes(view::regclass)))
    LOOP
        index := @extschema@._gkutm_free_name(place.name, '_idx',
            ARRAY(SELECT relname FROM pg_class WHERE relnamespace = child.schema));
        PERFORM @extschema@._gkutm_run(ARRAY[
            format('CREATE INDEX %I ON %s USING gist ((%s))', index, child.rel, shown),
            format('COMMENT ON INDEX %s.%I IS ''serves a view of gkutm_create_view''', child.schema, index),
            format('ANALYZE %s', child.rel)], path);
    END LOOP;
    IF NOT EXISTS (SELECT FROM @extschema@._gkutm_key(change.tbl)) THEN
        RAISE NOTICE USING MESSAGE =
            format('table %s has no key, so the view cannot update or delete', change.tbl);
    END IF;
    RETURN view;
END
$$;
COMMENT ON FUNCTION _gkutm_create_view IS 'internal: makes a UTM view, its trigger and its index';

CREATE OR REPLACE FUNCTION gkutm_create_view(
    tbl regclass, col name, view_name text, params gkutm_params, to_srid integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false) RETURNS regclass LANGUAGE sql
    RETURN _gkutm_create_view(
        _gkutm_table_request(tbl, ARRAY[col], params, to_srid, false, NULL, gk_zone, ellipsoidal_z, NULL,
            _gkutm_callers_path()), view_name);
COMMENT ON FUNCTION gkutm_create_view IS 'makes an indexed, writable view that shows a table in UTM';

CREATE OR REPLACE FUNCTION gkutm_drop_view(view regclass) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    views oid[] := ARRAY(SELECT tgrelid FROM pg_trigger
        WHERE tgfoid = '@extschema@._gkutm_write_through'::regproc);
BEGIN
    IF (view = ANY (views)) IS NOT TRUE THEN
        RAISE wrong_object_type
            USING MESSAGE = format('%s is not a view of gkutm_create_view', coalesce(view::text, 'NULL'));
    END IF;
    PERFORM @extschema@._gkutm_run(format('DROP VIEW %s', view) || ARRAY(
        SELECT format('DROP INDEX %s', index) FROM @extschema@._gkutm_view_indexes(view) AS index
        WHERE index NOT IN (SELECT @extschema@._gkutm_view_indexes(other)
            FROM unnest(views) AS other WHERE other <> view)),
        'pg_catalog');
END
$$;
COMMENT ON FUNCTION gkutm_drop_view IS
    'drops a view of gkutm_create_view, and its index unless another view uses it';
