-- Inspects a migration. One table, numeric columns and a whole database are lists of different lengths.

-- An unfinished online migration is resumed as it was recorded.
CREATE OR REPLACE FUNCTION _gkutm_requested_change(request _gkutm_request) RETURNS _gkutm_change LANGUAGE sql
    RETURN coalesce((SELECT change FROM _gkutm_migration_of(request.tbl, request.columns) WHERE state = 'running'),
        _gkutm_draft(request, CASE cardinality(request.columns) WHEN 1 THEN 'geometry' ELSE 'position' END, request.tbl,
            request.columns));
COMMENT ON FUNCTION _gkutm_requested_change IS
    'internal: the draft of the one change that a request for a table asks for';

-- A declared change starts from the conversion of all geometries, those of earlier calls included. Its
-- kind also gets the geometry columns of its own table, of which only the earlier ones have an id.
CREATE OR REPLACE FUNCTION _gkutm_inspect_declarations(request _gkutm_request, geometries _gkutm_change[],
    OUT changes _gkutm_change[], OUT lines _gkutm_finding[])
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    conversion @extschema@._gkutm_conversion := request.conversion;
    draft @extschema@._gkutm_change;
    found @extschema@._gkutm_declared_change[];
BEGIN
    conversion.to_srid := coalesce((geometries[1]).conversion.to_srid, conversion.to_srid);
    FOR draft IN SELECT * FROM @extschema@._gkutm_declared_drafts(request) LOOP
        EXIT WHEN conversion.to_srid IS NULL;
        IF conversion.from_srids IS NULL THEN
            geometries := geometries || ARRAY(SELECT change FROM @extschema@._gkutm_in_force(NULL)
                WHERE (change).kind = 'geometry' AND (change).conversion.to_srid = conversion.to_srid AND NOT reloaded);
            conversion.from_srids := @extschema@._gkutm_srids_in_use(geometries, false);
            conversion.from_systems := '{}';
        END IF;
        draft.conversion := conversion;
        IF EXISTS (SELECT FROM @extschema@._gkutm_unreadable(draft.tbl)) THEN
            lines := lines || @extschema@._gkutm_unreadable_lines(draft);
            CONTINUE;
        END IF;
        BEGIN
            EXECUTE format('SELECT ARRAY[%s.%I($1, $2)]', '@extschema@', '_gkutm_inspect_' || draft.kind)
            INTO found USING draft, ARRAY(SELECT g FROM unnest(geometries) AS g WHERE tbl = draft.tbl);
        -- A new value does not fit its column, or the table has changed since the declaration.
        EXCEPTION WHEN data_exception OR integrity_constraint_violation OR undefined_column OR undefined_function
            OR cannot_coerce THEN
            lines := lines || @extschema@._gkutm_column_line(draft, 'refuse',
                format('It cannot be converted as it was declared (%s): %s.', draft.kind, SQLERRM));
            CONTINUE;
        END;
        changes := changes || ARRAY(SELECT change FROM unnest(found) WHERE (change).kind IS NOT NULL);
        lines := lines || (found[1]).findings;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_declarations IS 'internal: lets each kind make a change of its declarations';

-- The originals of a whole database go to side tables, so that its tables keep their shape. Those
-- of one table go to a column of that table, unless a view would then show them in its whole rows.
CREATE OR REPLACE FUNCTION _gkutm_completed_changes(request _gkutm_request, drafts _gkutm_change[],
    dependents _gkutm_dependent[], places _gkutm_place[])
    RETURNS SETOF _gkutm_change LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    taken name[] := ARRAY(SELECT relname FROM pg_class WHERE relnamespace = to_regnamespace('gkutm_originals'));
    guards jsonb[] := CASE WHEN request.guard THEN @extschema@._gkutm_guard_options(drafts, places) END;
    changing jsonb := (SELECT jsonb_object_agg(tbl, cols) FROM (
        SELECT tbl::oid, jsonb_agg(col) FROM unnest(drafts), unnest(columns) AS col GROUP BY 1) AS t (tbl, cols));
    n integer := 0;
    change @extschema@._gkutm_change;
    source record;
BEGIN
    FOREACH change IN ARRAY drafts LOOP
        n := n + 1;
        change.options := nullif(coalesce(change.options, '{}') || coalesce(guards[n], '{}'), '{}');
        SELECT nspname, relname, relpersistence INTO source
        FROM pg_class JOIN pg_namespace AS s ON s.oid = relnamespace WHERE pg_class.oid = change.tbl;
        IF NOT FOUND OR NOT request.with_originals THEN
            NULL;
        ELSIF request.tbl IS NULL OR NOT change.online AND change.kind = 'geometry' AND source.relpersistence <> 't'
            AND EXISTS (SELECT FROM unnest(dependents) WHERE whole_row AND kind LIKE '%view')
            AND @extschema@._gkutm_side_table_obstacle(change.tbl) IS NULL
        THEN
            taken := array_append(taken, @extschema@._gkutm_free_name(concat_ws('_', source.nspname, source.relname,
                change.columns[1]), '', taken));
            change.originals := ROW(format('gkutm_originals.%I', taken[cardinality(taken)]), change.columns,
                @extschema@._gkutm_row_identity(change.tbl,
                    ARRAY(SELECT jsonb_array_elements_text(changing -> change.tbl::oid::text)::name)))::@extschema@._gkutm_store;
        ELSE
            change.originals := ROW(NULL, @extschema@._gkutm_kept_names(change.tbl, change.columns),
                NULL)::@extschema@._gkutm_store;
        END IF;
        RETURN NEXT change;
    END LOOP;
END
$$;
COMMENT ON FUNCTION _gkutm_completed_changes IS
    'internal: gives each change the store for its originals, and its guard';

CREATE OR REPLACE FUNCTION _gkutm_inspect_migration(request _gkutm_request, OUT inspection _gkutm_inspection)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    whole_database boolean := request.tbl IS NULL;
    surveys @extschema@._gkutm_survey[] := ARRAY[]::@extschema@._gkutm_survey[];
    changes @extschema@._gkutm_change[];
    declared record;
    dependents @extschema@._gkutm_dependent[];
    sample record;
    lines @extschema@._gkutm_finding[];
    left_alone @extschema@._gkutm_finding[];
BEGIN
    IF whole_database THEN
        SELECT * INTO declared FROM @extschema@._gkutm_survey_database(request);
        surveys := declared.taken;
        left_alone := declared.lines || @extschema@._gkutm_orphan_lines();
    ELSE
        left_alone := @extschema@._gkutm_unreadable_lines(@extschema@._gkutm_requested_change(request));
        IF cardinality(left_alone) = 0 THEN
            surveys := ARRAY[@extschema@._gkutm_survey_rows(@extschema@._gkutm_requested_change(request))];
        END IF;
    END IF;
    surveys := ARRAY(SELECT s FROM @extschema@._gkutm_with_one_target(surveys) AS s);
    changes := ARRAY(SELECT @extschema@._gkutm_surveyed_change(s, false) FROM unnest(surveys) AS s);
    lines := @extschema@._gkutm_source_lines(surveys) || ARRAY(SELECT unnest(@extschema@._gkutm_row_lines(s, false,
        whole_database)) FROM unnest(surveys) AS s);
    IF whole_database THEN
        SELECT * INTO declared FROM @extschema@._gkutm_inspect_declarations(request, changes);
        changes := changes || declared.changes;
        lines := lines || declared.lines;
    END IF;
    inspection := ROW(request, changes, '{}', lines || left_alone);
    IF cardinality(changes) = 0 THEN
        RETURN;
    END IF;

    dependents := ARRAY(SELECT d FROM @extschema@._gkutm_dependents(changes, false) AS d);
    sample := @extschema@._gkutm_places(changes, false);
    changes := ARRAY(SELECT c FROM @extschema@._gkutm_completed_changes(request, changes, dependents,
        sample.places) AS c);
    IF NOT @extschema@._gkutm_any_refusal(lines) THEN
        lines := lines || ARRAY(SELECT unnest(@extschema@._gkutm_height_refusals(c, false)) FROM unnest(changes) AS c
            WHERE options ? 'model');
    END IF;
    IF NOT @extschema@._gkutm_any_refusal(lines) THEN
        lines := lines || ARRAY(SELECT line FROM unnest(surveys) WITH ORDINALITY AS s,
            @extschema@._gkutm_validity_lines(changes[ordinality], whole_database) AS line WHERE has_fragile);
    END IF;
    lines := lines || @extschema@._gkutm_area_lines(changes, sample.numbers, sample.places)
        || @extschema@._gkutm_target_lines(request, changes, dependents, sample.places)
            || @extschema@._gkutm_earlier_migration_lines((changes[1]).conversion)
        || @extschema@._gkutm_accuracy_lines(changes, sample.places)
        || @extschema@._gkutm_measure_lines(sample.places) || @extschema@._gkutm_gap_lines(surveys, sample.numbers,
            sample.places)
        || ARRAY(SELECT unnest(@extschema@._gkutm_column_lines(c)) FROM unnest(changes) AS c)
        || @extschema@._gkutm_contact_refusals(changes) || CASE WHEN request.guard
            THEN @extschema@._gkutm_guard_lines(changes) END
        || @extschema@._gkutm_reloaded_lines(request) || left_alone;
    inspection := ROW(request, changes, dependents, lines || @extschema@._gkutm_common_lines(request, changes,
        dependents, sample.places, lines)
        || @extschema@._gkutm_function_warnings(request, changes, dependents));
END
$$;
COMMENT ON FUNCTION _gkutm_inspect_migration IS
    'internal: the changes of a migration, what depends on them, and its findings';
