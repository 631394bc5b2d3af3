-- The plans that users call. They show what an inspection finds, and change nothing.

CREATE OR REPLACE FUNCTION _gkutm_inspect(request _gkutm_request) RETURNS _gkutm_inspection LANGUAGE sql
    RETURN CASE WHEN request.backward THEN _gkutm_inspect_revert(request) ELSE _gkutm_inspect_migration(request) END;
COMMENT ON FUNCTION _gkutm_inspect IS 'internal: inspects a request';

-- An older snapshot is named at the end of the work, when the list of them is complete.
CREATE OR REPLACE FUNCTION _gkutm_approved(request _gkutm_request, OUT inspection _gkutm_inspection) LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    first_refusal @extschema@._gkutm_finding;
BEGIN
    inspection := @extschema@._gkutm_inspect(request);
    SELECT * INTO first_refusal FROM unnest(inspection.findings) WHERE action = 'refuse' LIMIT 1;
    IF first_refusal.topic = 'originals' THEN
        RAISE object_not_in_prerequisite_state USING
            MESSAGE = format('the original of %s is not there', first_refusal.item), DETAIL = first_refusal.detail,
            HINT = 'Pass without_original => true to convert every row back. The last digits will differ.';
    END IF;
    PERFORM @extschema@._gkutm_raise_refusals(@extschema@._gkutm_work_title(request), inspection.findings,
        request.tbl IS NULL);
    PERFORM @extschema@._gkutm_raise_warnings(ARRAY(SELECT f FROM unnest(inspection.findings) AS f
        WHERE topic <> 'snapshots'));
    IF cardinality(inspection.changes) > 0 THEN
        RETURN;
    ELSIF request.backward THEN
        RAISE undefined_object USING MESSAGE = 'there is no migration of the database to undo',
            HINT = 'The table gkutm_migrations lists the migrations. Undo that of a single table with gkutm_revert. '
                'A dump of some schemas has no record, unless you copy its rows too.';
    END IF;
    RAISE object_not_in_prerequisite_state USING
        MESSAGE = format('no geometry column is on datum %s',
            (@extschema@.gkutm_describe((request.conversion).params)).source_datum),
        HINT = 'gkutm_plan_database says why each column is left alone. Check the parameter set and the schemas.';
END
$$;
COMMENT ON FUNCTION _gkutm_approved IS 'internal: inspects a request, and raises what its plan refuses or warns of';

CREATE OR REPLACE FUNCTION _gkutm_possible_changes(request _gkutm_request) RETURNS _gkutm_change[] LANGUAGE sql
    RETURN CASE WHEN request.backward THEN ARRAY(SELECT c FROM _gkutm_recorded_drafts(request) AS c)
        WHEN request.tbl IS NOT NULL THEN ARRAY[_gkutm_requested_change(request)]
        ELSE ARRAY(SELECT draft FROM _gkutm_candidates(request) WHERE action IS NULL)
            || ARRAY(SELECT c FROM _gkutm_declared_drafts(request) AS c) END;
COMMENT ON FUNCTION _gkutm_possible_changes IS
    'internal: the changes that the catalogs do not rule out, before any row is read';

CREATE OR REPLACE FUNCTION _gkutm_plan_table(request _gkutm_request) RETURNS SETOF _gkutm_finding LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    earlier record := @extschema@._gkutm_migration_of(request.tbl, request.columns);
BEGIN
    IF earlier.state IS NOT NULL THEN
        RETURN QUERY
        SELECT line.* FROM @extschema@.gkutm_migrations AS m, @extschema@._gkutm_change_line(earlier.change,
            'migration', @extschema@._gkutm_title(earlier.change),
            CASE state WHEN 'done' THEN 'refuse' ELSE 'resume' END, format('Its migration to SRID %s is %s.', to_srid,
                state), m.row_count) AS line
        WHERE id = (earlier.change).id;
        IF earlier.state <> 'running' THEN
            RETURN;
        END IF;
        request.online := true;
        request.with_originals := (earlier.change).originals.columns IS NOT NULL;
    END IF;
    RETURN QUERY SELECT * FROM unnest((@extschema@._gkutm_inspect(request)).findings);
END
$$;
COMMENT ON FUNCTION _gkutm_plan_table IS 'internal: the plan of one table';

CREATE OR REPLACE FUNCTION gkutm_plan(
    tbl regclass, col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, ellipsoidal_z boolean DEFAULT false)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text) LANGUAGE sql ROWS 20
BEGIN ATOMIC
    SELECT topic, item, row_count, action, detail FROM _gkutm_plan_table(_gkutm_table_request(
        tbl, ARRAY[col], params, to_srid, keep_original, batch_size, gk_zone, ellipsoidal_z, NULL,
            _gkutm_callers_path()));
END;
COMMENT ON FUNCTION gkutm_plan IS 'what gkutm_migrate would do or refuse; changes nothing';

-- A released function keeps its arguments, so from_srid needs an overload. If the two differed only
-- in a last argument with a default, every call without it would be ambiguous. So easting_col is a
-- text here, which the server prefers to a name.
CREATE OR REPLACE FUNCTION gkutm_plan_columns(
    tbl regclass, easting_col text, northing_col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, height_col name DEFAULT NULL, from_srid integer DEFAULT NULL)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text) LANGUAGE sql ROWS 20
BEGIN ATOMIC
    SELECT topic, item, row_count, action, detail FROM _gkutm_plan_table(_gkutm_table_request(
        tbl, _gkutm_coordinate_columns(easting_col::name, northing_col, height_col), params, to_srid,
        keep_original, batch_size, gk_zone, height_col IS NOT NULL, from_srid, _gkutm_callers_path()));
END;
COMMENT ON FUNCTION gkutm_plan_columns(regclass, text, name, gkutm_params, integer, boolean, integer, integer, name,
    integer) IS
    'what gkutm_migrate_columns would do or refuse; changes nothing';

CREATE OR REPLACE FUNCTION gkutm_plan_columns(
    tbl regclass, easting_col name, northing_col name, params gkutm_params, to_srid integer DEFAULT NULL,
    keep_original boolean DEFAULT true, batch_size integer DEFAULT NULL,
    gk_zone integer DEFAULT NULL, height_col name DEFAULT NULL)
    RETURNS TABLE (topic text, item text, row_count bigint, action text, detail text) LANGUAGE sql ROWS 20
BEGIN ATOMIC
    SELECT * FROM gkutm_plan_columns(tbl, easting_col::text, northing_col, params, to_srid, keep_original, batch_size,
        gk_zone, height_col, NULL::integer);
END;
COMMENT ON FUNCTION gkutm_plan_columns(regclass, name, name, gkutm_params, integer, boolean, integer, integer, name) IS
    'the same without from_srid';

-- What takes too long for the call itself, or would only be advice there.
CREATE OR REPLACE FUNCTION _gkutm_plan_only_lines(inspection _gkutm_inspection) RETURNS _gkutm_finding[]
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    changes @extschema@._gkutm_change[] := inspection.changes;
    covered jsonb := (SELECT jsonb_object_agg(outer_n, tables) FROM (
        SELECT outer_n, jsonb_agg((changes[inner_n]).tbl::oid) AS tables
            FROM @extschema@._gkutm_covered_changes(changes) GROUP BY outer_n) AS c);
BEGIN
    IF NOT (inspection.request).backward THEN
        RETURN CASE WHEN NOT EXISTS (SELECT FROM unnest(inspection.findings) WHERE (topic, action) = ('rows', 'refuse'))
            THEN ARRAY(SELECT line FROM @extschema@._gkutm_contact_lines(changes) AS line) END;
    END IF;
    -- Without dependents' findings the inspection has ended early, and the rows may not be readable.
    RETURN ARRAY(SELECT unnest(@extschema@._gkutm_row_count_lines(changes, n, covered))
        FROM generate_subscripts(changes, 1) AS n
        WHERE (changes[n]).tbl IS NOT NULL AND EXISTS (SELECT FROM unnest(inspection.findings) WHERE (topic,
            action) = ('column', 'convert')));
END
$$;
COMMENT ON FUNCTION _gkutm_plan_only_lines IS 'internal: the contacts of a migration, or the counts of a revert';

CREATE OR REPLACE FUNCTION _gkutm_summary_lines(changes _gkutm_change[], findings _gkutm_finding[])
    RETURNS _gkutm_finding[] LANGUAGE sql STABLE
    RETURN ARRAY(
        SELECT _gkutm_line(NULL, NULL, 'summary', item, NULL, detail, number)
        FROM (SELECT count(*) FILTER (WHERE action = 'refuse'), count(*) FILTER (WHERE action = 'warn')
            FROM unnest(findings)) AS f (refusals, warnings),
            (SELECT coalesce(sum(most), 0)::bigint FROM (SELECT max(n) FROM (SELECT tbl, sum(row_count)
                FROM unnest(findings)
                WHERE topic = 'rows' AND action IN ('convert', 'restore') GROUP BY tbl, col) AS c (tbl, n) GROUP BY tbl)
                    AS t (most)) AS r (total),
            LATERAL (VALUES ('verdict', NULL, CASE WHEN refusals > 0 THEN 'It cannot run.'
                WHEN coalesce(cardinality(changes), 0) = 0
                    THEN 'There is nothing to do.' ELSE 'It can run.' END),
                ('tables', (SELECT count(DISTINCT tbl) FROM unnest(changes)), NULL), ('rows', total, NULL),
                ('refusals', refusals, NULL), ('warnings', warnings, NULL)) AS summary (item, number, detail));
COMMENT ON FUNCTION _gkutm_summary_lines IS 'internal: the first lines of the plan of a database';

CREATE OR REPLACE FUNCTION _gkutm_plan_database(request _gkutm_request) RETURNS SETOF _gkutm_finding LANGUAGE plpgsql
    SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    lines @extschema@._gkutm_finding[] :=
        @extschema@._gkutm_lock_table_lines(@extschema@._gkutm_possible_changes(request), request.with_originals);
    inspection @extschema@._gkutm_inspection;
BEGIN
    -- Reading the tables takes locks too, though far fewer.
    BEGIN
        inspection := @extschema@._gkutm_inspect(request);
        lines := lines || inspection.findings || @extschema@._gkutm_plan_only_lines(inspection);
    EXCEPTION WHEN out_of_memory THEN
        IF cardinality(lines) = 0 THEN
            RAISE;
        END IF;
    END;
    -- After the summary come the refusals, then the warnings, then what concerns the whole, and then each table.
    RETURN QUERY SELECT * FROM unnest(@extschema@._gkutm_summary_lines(inspection.changes, lines));
    RETURN QUERY
    SELECT tbl, col, topic, item, row_count, action, detail, fix FROM unnest(lines) WITH ORDINALITY
    ORDER BY array_position(ARRAY['refuse', 'warn'], action), tbl::text COLLATE "C" NULLS FIRST, col, ordinality;
END
$$;
COMMENT ON FUNCTION _gkutm_plan_database IS 'internal: the plan of a whole database, in the order in which to read it';

CREATE OR REPLACE FUNCTION gkutm_plan_database(
    params gkutm_params, to_srid integer DEFAULT NULL, schemas name[] DEFAULT NULL, keep_original boolean DEFAULT true)
    RETURNS TABLE (tbl regclass, col name, topic text, item text, row_count bigint, action text, detail text)
    LANGUAGE sql
BEGIN ATOMIC
    SELECT tbl, col, topic, item, row_count, action, detail FROM _gkutm_plan_database(
        _gkutm_database_request(params, to_srid, schemas, keep_original, true, false, _gkutm_callers_path()));
END;
COMMENT ON FUNCTION gkutm_plan_database IS 'what gkutm_migrate_database would do or refuse; changes nothing';

CREATE OR REPLACE FUNCTION gkutm_plan_revert(schemas name[] DEFAULT NULL, without_original boolean DEFAULT false)
    RETURNS TABLE (tbl regclass, col name, topic text, item text, row_count bigint, action text, detail text)
    LANGUAGE sql
BEGIN ATOMIC
    SELECT tbl, col, topic, item, row_count, action, detail
    FROM _gkutm_plan_database(_gkutm_revert_request(NULL, NULL, schemas, without_original, _gkutm_callers_path()));
END;
COMMENT ON FUNCTION gkutm_plan_revert IS 'what gkutm_revert_database would do or refuse; changes nothing';

-- The two columns of a position have one statement, which is listed once.
CREATE OR REPLACE FUNCTION gkutm_fixes(params gkutm_params, to_srid integer DEFAULT NULL, schemas name[] DEFAULT NULL)
    RETURNS TABLE (object text, reason text, statement text) LANGUAGE sql
BEGIN ATOMIC
    SELECT (array_agg(CASE WHEN topic IN ('rows', 'column') THEN format('column %s.%I', tbl, col) ELSE item END
        ORDER BY ordinality))[1],
        (array_agg(CASE topic WHEN 'rows'
            THEN format('%s of its rows do not convert: %s. The fix leaves the column out.', row_count, item)
            ELSE replace(detail, ': ' || fix, ' this statement.') END ORDER BY ordinality))[1], fix
    FROM _gkutm_plan_database(_gkutm_database_request(params, to_srid, schemas, true, true, false,
        _gkutm_callers_path())) WITH ORDINALITY
    WHERE fix IS NOT NULL GROUP BY fix ORDER BY min(ordinality);
END;
COMMENT ON FUNCTION gkutm_fixes IS 'for each finding of the plan that a statement can settle, that statement';
